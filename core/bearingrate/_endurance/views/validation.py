"""The view of a `Validation`: the ranking of the methods, their exponents, and scores by maker.

`_report/render.py` calls these functions by name: `data` for JSON, `rows` for CSV, `blocks` for a
full document, `brief` for the terminal and `page` for HTML. `calculation/validation.py` explains
the words bias, scatter and shared.
"""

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

_EXPONENT_TITLES = {
    "load": "load",
    "elements_per_row": "element count",
    "element_diameter": "diameter",
    "roller_length": "roller length",
}
_MAX_PLOTS = 6
_RANKING_LEGEND = (
    "Bias is the geometric mean of a method's rating over the one that a test demonstrates, and "
    "scatter its geometric standard deviation; both are weighted by count, with 90 % bounds. A "
    "constant can mend a bias, so the rank goes by the scatter, taken in life so that a high "
    "load-life exponent gains nothing. A method that states no life has no bias."
)


def _verdict_data(verdict: Verdict) -> dict[str, Any]:
    """Return one method's verdict as JSON data."""
    return asdict(verdict, recurse=False) | {
        "shared": verdict.shared and verdict.shared._asdict(),
        "makers": {name: score._asdict() for name, score in verdict.makers.items()},
        "held_out": [asdict(held_out) for held_out in verdict.held_out],
        "lives": [
            {"test": test, "observed": observed, "predicted": predicted}
            for test, (observed, predicted) in verdict.lives.items()
        ],
    }


def data(validation: Validation) -> dict[str, Any]:
    """Return the validation as JSON data."""
    return {
        **{key: getattr(validation, key) for key in ("tests", "bearings", "shared")},
        "methods": list(map(_verdict_data, validation.methods)),
        "exponents": {name: each._asdict() for name, each in validation.exponents.items()},
        "no_exponents": validation.no_exponents or None,
        "assumptions": list(validation.assumptions),
    }


def _overall_score(verdict: Verdict) -> Score:
    """Return a method's score on all the tests that it rates."""
    return Score(*(getattr(verdict, name) for name in Score._fields))


def rows(validation: Validation) -> Iterator[Row]:
    """Yield CSV rows for each method: on all its tests, on the shared ones, and on each maker's."""
    for verdict in validation.methods:
        scores = {"all": _overall_score(verdict), "shared": verdict.shared}
        scores |= {f"maker {name}": score for name, score in verdict.makers.items()}
        held_out_biases = {f"maker {each.maker}": each.bias for each in verdict.held_out}
        for subset, score in scores.items():
            if not score:
                continue
            row: dict[str, Any] = {
                "method": verdict.method,
                "rank": verdict.rank,
                "on": subset,
                "tests": score.tests,
            }
            for name in ("bias", "scatter"):
                low, high = getattr(score, f"{name}_bounds") or (None, None)
                row |= {name: getattr(score, name), f"{name}_lower": low, f"{name}_upper": high}
            row["life_scatter"] = score.life_scatter
            row |= {f"exponent_of_{name}": verdict.exponents.get(name) for name in _EXPONENT_TITLES}
            yield row | {"held_out_bias": held_out_biases.get(subset), "left_out": verdict.left_out}


def _number_text(value: float | None, bounds: Bounds = None) -> str:
    """Return a number, with its bounds in brackets if there are any; or "-" for None."""
    span = " ({:.2f} to {:.2f})".format(*bounds) if bounds else ""
    return "-" if value is None else f"{value:.3f}{span}"


def _summary_text(validation: Validation) -> str:
    """Return the paragraph that names the best method, and those that may be as good."""
    text = (
        f"{count_text(validation.tests, 'test')} of {count_text(validation.bearings, 'bearing')}."
    )
    ranked = [(verdict.method, verdict.shared) for verdict in validation.methods if verdict.shared]
    if not ranked:
        return f"{text} No method can be ranked on them; the reasons are below."
    best_method, best = ranked[0]
    scatter, life_scatter = best.scatter or 1, best.life_scatter or 1
    text += (
        f" On the {validation.shared:,} that the ranked methods share, {best_method} predicts the "
        f"lives with the least scatter. Its ratings have a scatter of {scatter:.2f}"
    )
    text += f", and a bias of {best.bias:.2f}." if best.bias else "."
    # Convert the upper bound of the best method's scatter from loads to lives.
    _, load_bound = best.scatter_bounds or (1, 1)
    life_bound = life_scatter ** (math.log(load_bound) / math.log(scatter)) if scatter > 1 else 1
    as_good = [method for method, score in ranked[1:] if (score.life_scatter or 1) <= life_bound]
    if as_good:
        text += f" Within its bounds, so as good: {join_words(as_good)}."
    return text


def _ranking_blocks(validation: Validation) -> list[Block]:
    """Return the table of the ranked methods, and the section on what was left out."""
    verdicts = validation.methods
    head = ["rank", "method", "bias", "scatter", "in life"]
    rates_more_than_shared = any(
        verdict.tests > validation.shared for verdict in verdicts if verdict.shared
    )
    if rates_more_than_shared:
        head += ["all its tests", "bias on all", "scatter on all"]
    body = []
    for verdict in verdicts:
        if score := verdict.shared:
            row = (
                str(verdict.rank),
                verdict.method,
                _number_text(score.bias, score.bias_bounds),
                _number_text(score.scatter, score.scatter_bounds),
                _number_text(score.life_scatter),
                f"{verdict.tests:,}",
                _number_text(verdict.bias),
                _number_text(verdict.scatter),
            )
            body.append(row[: len(head)])
    table: list[Block] = []
    if body:
        table = [Grid(head, body, "rlllrrrr"[: len(head)]), Paragraph(_RANKING_LEGEND)]

    notes = [(each.method, f"not ranked: {each.dropped}") for each in verdicts if each.dropped]
    notes += [
        (each.method, each.left_out) for each in verdicts if each.left_out and not each.dropped
    ]
    if any(message_kind(verdict.left_out) is MessageKind.LACKS_INPUT for verdict in verdicts):
        notes.append(("", "--estimate-geometry, --speed and --fill give what the sheet lacks"))
    return [*table, *section("Left out", Notes(notes))]


def _exponents_section(validation: Validation) -> list[Block]:
    """Return the section that sets the exponents of the tests beside those of each method."""
    verdicts = [verdict for verdict in validation.methods if verdict.exponents]
    names = [
        name
        for name in _EXPONENT_TITLES
        if name in validation.exponents or any(name in verdict.exponents for verdict in verdicts)
    ]
    tests_row = ["the tests"]
    for name in names:
        exponent = validation.exponents.get(name)
        tests_row.append(f"{exponent.value:.2f} +/- {exponent.error:.2f}" if exponent else "-")
    body = [tests_row]
    for verdict in verdicts:
        exponents = verdict.exponents
        cells = (f"{exponents[name]:.2f}" if name in exponents else "-" for name in names)
        body.append([verdict.method, *cells])
    legend = (
        "They are those of L10 = (k Z^a Dw^b / load)^p, with a k for each maker and design, and "
        "one standard error. A method's are those that its ratings follow over these tests."
    )
    if validation.no_exponents:
        legend += f" Some or all are lacking, as {validation.no_exponents}."
    if not names:
        return [Heading("Exponents"), Paragraph(legend)]
    head = ["", *(_EXPONENT_TITLES[name] for name in names)]
    return [Heading("Exponents"), Grid(head, body, "l" + "r" * len(names)), Paragraph(legend)]


def _makers_section(validation: Validation) -> list[Block]:
    """Return the section with each method's score by maker; nothing if there is only one maker."""
    body = []
    for verdict in validation.methods:
        if len(verdict.makers) < 2:
            continue
        held_out_biases = {maker.maker: maker.bias for maker in verdict.held_out}
        for number, (maker, score) in enumerate(verdict.makers.items()):
            bias, scatter = _number_text(score.bias, score.bias_bounds), _number_text(score.scatter)
            error = (
                f"{100 * (held_out_biases[maker] - 1):+.0f}%" if maker in held_out_biases else "-"
            )
            body.append(
                (
                    verdict.method if number == 0 else "",
                    maker,
                    f"{score.tests:,}",
                    bias,
                    scatter,
                    error,
                )
            )
    head = ["method", "maker", "tests", "bias", "scatter", "held out"]
    legend = Paragraph(
        "Held out is the error on that maker of a constant that is fitted on the others."
    )
    table = section("By maker", Grid(head, body, "llrlrr"))
    return [*table, legend] if table else []


def _assumptions_section(validation: Validation, routine: bool = True) -> list[Block]:
    """Return the section Assumptions. Without `routine`, omit the methods' routine ones."""
    methods_by_text: dict[str, list[str]] = {}
    for verdict in validation.methods:
        texts = verdict.assumptions if routine else without_routine(verdict.assumptions)
        for text in texts:
            methods_by_text.setdefault(text, []).append(verdict.method)
    of_methods = (f"{', '.join(methods)}: {text}" for text, methods in methods_by_text.items())
    return section("Assumptions", bullets([*validation.assumptions, *of_methods]))


def _summary_and_ranking(validation: Validation) -> list[Block]:
    """Return the opening of every document: the heading, the summary and the ranking."""
    title = Heading("Methods against endurance tests", level=1)
    return [title, Paragraph(_summary_text(validation)), *_ranking_blocks(validation)]


def blocks(validation: Validation) -> list[Block]:
    """Return the full document."""
    return [
        *_summary_and_ranking(validation),
        *_exponents_section(validation),
        *_makers_section(validation),
        *_assumptions_section(validation),
    ]


def brief(validation: Validation) -> list[Block]:
    """Return the short document for a terminal, with a hint of what `--full` would add."""
    assumptions = _assumptions_section(validation, routine=False)
    omitted = {
        "the exponents": True,
        "the figures by maker": _makers_section(validation),
        "routine assumptions": assumptions != _assumptions_section(validation),
    }
    return [*_summary_and_ranking(validation), *assumptions, *full_output_hint(omitted)]


def _prediction_plot(verdict: Verdict) -> PageBlock:
    """Return a plot of the L10 that a method predicts for each test, against the observed one."""
    from bearingrate._report.plotting import BLUE, INK, log_axis, plot

    observed = [life / 1e6 for life, _ in verdict.lives.values()]
    predicted = [life / 1e6 for _, life in verdict.lives.values()]
    ends = [min(*observed, *predicted), max(*observed, *predicted)]

    def draw(axes: Any) -> None:
        axes.plot(observed, predicted, "o", color=BLUE, markersize=4, alpha=0.6)
        axes.plot(ends, ends, color=INK, lw=1)
        axes.set(xlabel="observed L10, million rev", ylabel="predicted L10, million rev")
        log_axis(axes, "x")
        log_axis(axes, "y")

    subject = verdict.method
    if exponent := verdict.exponents.get("load"):
        subject += f", by an exponent of {format_number(exponent, 3)}"
    return plot(f"{subject}: above the line it promises too long a life.", height=3.2, draw=draw)


def page(validation: Validation) -> list[PageBlock]:
    """Return the HTML page: the full document, with a plot for each of the best methods."""
    with_lives = [verdict for verdict in validation.methods if verdict.lives]
    plots = [_prediction_plot(verdict) for verdict in with_lives[:_MAX_PLOTS]]
    if plots:
        plots.insert(0, Heading("Predicted against observed"))
    return [
        *_summary_and_ranking(validation),
        *plots,
        *_exponents_section(validation),
        *_makers_section(validation),
        *_assumptions_section(validation),
    ]
