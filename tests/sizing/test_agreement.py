"""Random questions get one answer however they are asked, and no load is dropped in silence."""

import math
import os

import attrs
import numpy as np
import pytest

import bearingrate
from bearingrate import InputError
from bearingrate._kernel.model.fields import LOAD_LIKE
from bearingrate._sizing.calculation.account import LIFE, STATIC_SAFETY, LeftOut

from support import questions

# Other questions can be tried with, for example, BEARINGRATE_TEST_SEEDS=1000:2000.
SEEDS = range(*map(int, os.environ.get("BEARINGRATE_TEST_SEEDS", "0:60").split(":")))
FIGURES = {
    LIFE: ("l10_revolutions", "modified_revolutions"),
    STATIC_SAFETY: ("static_safety", "stress_safety"),
}


def answer(ask, asked, folder):
    """None if the question is refused."""
    try:
        return ask(asked, folder)
    except InputError:
        return None


def numbers_of(life):
    values = attrs.asdict(life, recurse=False)
    return {name: value for name, value in values.items() if isinstance(value, float)}


def flags_of(life):
    return [(flag.rule, flag.severity, flag.verdict, flag.message) for flag in life.flags]


def check_columns(asked, columns, life):
    for name in ("l10_revolutions", "modified_revolutions"):
        lives = columns.get(name, columns["l10_revolutions"])
        assert questions.summed(asked, lives) == pytest.approx(getattr(life, name))
    safety = float(np.min(columns["static_safety"]))
    assert (safety if math.isfinite(safety) else None) == pytest.approx(life.static_safety)
    marked = {name for name, rows in columns.items() if name.startswith("outside ") and rows.any()}
    broken = {f"outside {flag.rule}" for flag in life.flags if flag.verdict == "outside"}
    assert marked == broken - {"outside duty-shares"}


@pytest.mark.parametrize("seed", SEEDS)
def test_life_files_select_and_columns_agree(seed, tmp_path):
    asked = questions.question(seed)
    life, from_files, selected, columns = (
        answer(ask, asked, tmp_path)
        for ask in (
            questions.by_life,
            questions.by_files,
            questions.by_select,
            questions.by_columns,
        )
    )
    if life is None:
        assert from_files is None
        assert selected is None or selected[0].failures
        assert columns is None or np.isnan(columns["l10_revolutions"]).any()
        return
    candidate, selection = selected
    for other in (from_files, candidate.life):
        assert numbers_of(other) == pytest.approx(numbers_of(life), rel=1e-9, abs=1e-12)
        assert flags_of(other) == flags_of(life)
    is_ruled_out = any(f.severity == "error" or f.rule.startswith("no-mod") for f in life.flags)
    if life.l10_revolutions and life.l10_revolutions > 1000:
        assert bool(candidate.failures) == is_ruled_out
    if not candidate.failures:
        headline = " ".join(bearingrate.render(selection, "markdown").split("\n## ")[0].split())
        left_out = [flag for flag in life.flags if isinstance(flag, LeftOut)]
        assert all(flag.statement[1:30] in headline for flag in left_out)
    if asked.conditions.keys() <= questions.OF_COLUMNS:
        check_columns(asked, columns, life)


def has_changed(result, before, after):
    if after is None:  # so much of it leaves the bearing no life
        return True
    old, new = ([getattr(life, name) or 0 for name in FIGURES[result]] for life in (before, after))
    return new != pytest.approx(old, rel=1e-9)


def is_flagged(life, result, name):
    """By the account of inputs, or by a limit with which a rule says so itself."""
    word = "thrust" if name == "axial" else name
    for flag in (flag for flag in life.flags if isinstance(flag, LeftOut)):
        if result in flag.results and (name in flag.statement or word in flag.statement):
            return True
    return False


def is_below_threshold(asked, life, result, name, folder):
    """Whether a result rightly stays the same for twice the input, but not for much more.

    By the standards a small thrust counts for nothing. And if a thrust unloads one of two rows,
    their preload or clearance makes no difference until it is tight enough to load that row.
    """
    has_row_unloaded = life.element_loads and name in ("preload", "clearance")
    if not (name in ("radial", "axial") or has_row_unloaded):
        return False
    much_more = asked.scaled(name, -16 if name == "clearance" else 64)
    return has_changed(result, life, answer(questions.by_life, much_more, folder))


@pytest.mark.parametrize("seed", SEEDS)
def test_doubling_a_load_changes_each_result_or_flags_it(seed, tmp_path):
    asked = questions.question(seed)
    life = answer(questions.by_life, asked, tmp_path)
    given = [name for name in LOAD_LIKE if life and asked.given(name)]
    for name in given:
        doubled = answer(questions.by_life, asked.scaled(name, 2), tmp_path)
        for result, figures in FIGURES.items():
            if getattr(life, figures[0]) is None:
                continue
            changed = has_changed(result, life, doubled)
            if not changed and not is_flagged(life, result, name):
                assert is_below_threshold(asked, life, result, name, tmp_path), (result, name)
            own = [flag for flag in life.flags if flag.rule in (name, f"static-{name}")]
            if doubled and any(result in getattr(flag, "results", ()) for flag in own):
                assert not changed, f"the {result} is flagged, but it depends on the {name}"


def test_the_questions_are_varied_and_mostly_have_an_answer(tmp_path):
    asked = [questions.question(seed) for seed in range(60)]
    lives = [answer(questions.by_life, each, tmp_path) for each in asked]
    answered = [each for each, life in zip(asked, lives, strict=True) if life]
    assert len(answered) > 40
    assert {each.model for each in answered} == {None, *questions.MODELS}
    assert {rule for each in answered for rule in each.rules} == set(questions.USER_RULES)
    assert all(any(each.given(name) for each in answered) for name in LOAD_LIKE)
