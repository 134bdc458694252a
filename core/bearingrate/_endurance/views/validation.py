"""Methods against endurance tests: the ranking first."""

import math
from collections.abc import Iterator
from typing import Any

from attrs import asdict

from bearingrate._endurance.calculation.validation import Bounds, Score, Validation, Verdict
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.quantities.notices import without_routine
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import (
    Block,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    bullets,
    full_output_hint,
    section,
)
from bearingrate._report.records import Row

_NAMES = {
    "load": "load",
    "elements_per_row": "element count",
    "element_diameter": "diameter",
    "roller_length": "roller length",
}
_MOST_PLOTS = 6
_KEY = (
    "Bias is the geometric mean of a method's rating over the one that a test demonstrates, and "
    "scatter its geometric standard deviation; both are weighted by count, with 90 % bounds. A "
    "constant can mend a bias, so the rank goes by the scatter, taken in life so that a high "
    "load-life exponent gains nothing. A method that states no life has no bias."
)


def _verdict_data(verdict: Verdict) -> dict[str, Any]:
    return asdict(verdict, recurse=False) | {
        "shared": verdict.shared and verdict.shared._asdict(),
        "makers": {name: score._asdict() for name, score in verdict.makers.items()},
        "held_out": [asdict(each) for each in verdict.held_out],
        "lives": [
            {"test": n, "observed": o, "predicted": p} for n, (o, p) in verdict.lives.items()
        ],
    }


def data(done: Validation) -> dict[str, Any]:
    return {
        **{key: getattr(done, key) for key in ("tests", "bearings", "shared")},
        "methods": list(map(_verdict_data, done.methods)),
        "exponents": {name: each._asdict() for name, each in done.exponents.items()},
        "no_exponents": done.no_exponents or None,
        "assumptions": list(done.assumptions),
    }


def _own(verdict: Verdict) -> Score:
    return Score(*(getattr(verdict, name) for name in Score._fields))


def rows(done: Validation) -> Iterator[Row]:
    """A row for each method on all its tests, on the shared ones, and on each maker's."""
    for verdict in done.methods:
        scores = {"all": _own(verdict), "shared": verdict.shared}
        scores |= {f"maker {name}": score for name, score in verdict.makers.items()}
        held = {f"maker {each.maker}": each.bias for each in verdict.held_out}
        for on, score in ((on, score) for on, score in scores.items() if score):
            row: dict[str, Any] = {
                "method": verdict.method,
                "rank": verdict.rank,
                "on": on,
                "tests": score.tests,
            }
            for name in ("bias", "scatter"):
                low, high = getattr(score, f"{name}_bounds") or (None, None)
                row |= {name: getattr(score, name), f"{name}_lower": low, f"{name}_upper": high}
            row["life_scatter"] = score.life_scatter
            row |= {f"exponent_of_{name}": verdict.exponents.get(name) for name in _NAMES}
            yield row | {"held_out_bias": held.get(on), "left_out": verdict.left_out}


def _figure(value: float | None, bounds: Bounds = None) -> str:
    span = " ({:.2f} to {:.2f})".format(*bounds) if bounds else ""
    return "-" if value is None else f"{value:.3f}{span}"


def _summary(done: Validation) -> str:
    lead = f"{count_text(done.tests, 'test')} of {count_text(done.bearings, 'bearing')}."
    ranked = [(each.method, each.shared) for each in done.methods if each.shared]
    if not ranked:
        return f"{lead} No method can be ranked on them; the reasons are below."
    name, best = ranked[0]
    scatter, in_life = best.scatter or 1, best.life_scatter or 1
    said = (
        f"{lead} On the {done.shared:,} that the ranked methods share, {name} predicts the lives "
        f"with the least scatter. Its ratings have a scatter of {scatter:.2f}"
        + (f", and a bias of {best.bias:.2f}." if best.bias else ".")
    )
    widest = (best.scatter_bounds or (1, 1))[1]
    most = in_life ** (math.log(widest) / math.log(scatter)) if scatter > 1 else 1
    level = [name for name, score in ranked[1:] if (score.life_scatter or 1) <= most]
    return said + (f" Within its bounds, so as good: {join_words(level)}." if level else "")


def _ranking(done: Validation) -> list[Block]:
    body = [
        (
            str(each.rank),
            each.method,
            _figure(each.shared.bias, each.shared.bias_bounds),
            _figure(each.shared.scatter, each.shared.scatter_bounds),
            _figure(each.shared.life_scatter),
            *(f"{each.tests:,}", _figure(each.bias), _figure(each.scatter)),
        )
        for each in done.methods
        if each.shared
    ]
    head = [
        "rank",
        "method",
        "bias",
        "scatter",
        "in life",
        "all its tests",
        "bias on all",
        "scatter on all",
    ]
    count = 8 if any(each.tests > done.shared for each in done.methods if each.shared) else 5
    grid = Grid(head[:count], [row[:count] for row in body], "rlllrrrr"[:count])
    notes = [(e.method, f"not ranked: {e.dropped}") for e in done.methods if e.dropped]
    notes += [(e.method, e.left_out) for e in done.methods if e.left_out and not e.dropped]
    if any(message_kind(each.left_out) is MessageKind.LACKS_INPUT for each in done.methods):
        notes.append(("", "--estimate-geometry, --speed and --fill give what the sheet lacks"))
    table: list[Block] = [grid, Paragraph(_KEY)] if body else []
    return [*table, *section("Left out", Notes(notes))]


def _exponents(done: Validation) -> list[Block]:
    names = [
        n for n in _NAMES if n in done.exponents or any(n in e.exponents for e in done.methods)
    ]
    found = (done.exponents.get(name) for name in names)
    body = [["the tests", *(f"{e.value:.2f} +/- {e.error:.2f}" if e else "-" for e in found)]]
    for each in (each for each in done.methods if each.exponents):
        body.append(
            [
                each.method,
                *(f"{each.exponents[n]:.2f}" if n in each.exponents else "-" for n in names),
            ]
        )
    key = (
        "They are those of L10 = (k Z^a Dw^b / load)^p, with a k for each maker and design, and "
        "one standard error. A method's are those that its ratings follow over these tests."
    )
    lack = f" Some or all are lacking, as {done.no_exponents}." if done.no_exponents else ""
    grid = Grid(["", *(_NAMES[name] for name in names)], body, "l" + "r" * len(names))
    return [Heading("Exponents"), *([grid] if names else []), Paragraph(key + lack)]


def _makers(done: Validation) -> list[Block]:
    body = []
    for each in (each for each in done.methods if len(each.makers) > 1):
        held = {maker.maker: maker.bias for maker in each.held_out}
        for number, (maker, score) in enumerate(each.makers.items()):
            bias, scatter = _figure(score.bias, score.bias_bounds), _figure(score.scatter)
            error = f"{100 * (held[maker] - 1):+.0f}%" if maker in held else "-"
            body.append(
                ("" if number else each.method, maker, f"{score.tests:,}", bias, scatter, error)
            )
    head = ["method", "maker", "tests", "bias", "scatter", "held out"]
    key = Paragraph(
        "Held out is the error on that maker of a constant that is fitted on the others."
    )
    found = section("By maker", Grid(head, body, "llrlrr"))
    return [*found, key] if found else []


def _assumptions(done: Validation, routine: bool = True) -> list[Block]:
    said: dict[str, list[str]] = {}
    for each in done.methods:
        for text in each.assumptions if routine else without_routine(each.assumptions):
            said.setdefault(text, []).append(each.method)
    own = (f"{', '.join(methods)}: {text}" for text, methods in said.items())
    return section("Assumptions", bullets([*done.assumptions, *own]))


def _answer(done: Validation) -> list[Block]:
    title = Heading("Methods against endurance tests", 1)
    return [title, Paragraph(_summary(done)), *_ranking(done)]


def blocks(done: Validation) -> list[Block]:
    return [*_answer(done), *_exponents(done), *_makers(done), *_assumptions(done)]


def brief(done: Validation) -> list[Block]:
    said = _assumptions(done, routine=False)
    rest = {
        "the exponents": True,
        "the figures by maker": _makers(done),
        "routine assumptions": said != _assumptions(done),
    }
    return [*_answer(done), *said, *full_output_hint(rest)]


def page(done: Validation) -> list[PageBlock]:
    from bearingrate._report.plotting import BLUE, INK, log_axis, plot

    def figure(verdict: Verdict) -> PageBlock:
        observed, predicted = (
            [life / 1e6 for life in s] for s in zip(*verdict.lives.values(), strict=True)
        )
        ends = [min(*observed, *predicted), max(*observed, *predicted)]

        def draw(axes: Any) -> None:
            axes.plot(observed, predicted, "o", color=BLUE, markersize=4, alpha=0.6)
            axes.plot(ends, ends, color=INK, lw=1)
            axes.set(xlabel="observed L10, million rev", ylabel="predicted L10, million rev")
            log_axis(axes, "x")
            log_axis(axes, "y")

        power = (
            f", by an exponent of {format_number(p, 3)}"
            if (p := verdict.exponents.get("load"))
            else ""
        )
        return plot(
            f"{verdict.method}{power}: above the line it promises too long a life.", 3.2, draw
        )

    plots = [figure(each) for each in [e for e in done.methods if e.lives][:_MOST_PLOTS]]
    rest = [*_exponents(done), *_makers(done), *_assumptions(done)]
    return [
        *_answer(done),
        *([Heading("Predicted against observed"), *plots] if plots else []),
        *rest,
    ]
