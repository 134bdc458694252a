"""A Weibull fit, and the rating that it demonstrates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bearingrate._endurance.calculation.weibull import (
    Bounds,
    Demonstration,
    Lives,
    WeibullFit,
    lives_of,
)
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import (
    Block,
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    bullets,
    section,
)

_NAMES = {"shape": "shape (slope)", "scale": "scale", "l10": "L10", "l50": "L50", "mean": "mean"}
_VERDICTS = {
    "demonstrated": "is demonstrated, as it is below the lower bound",
    "refuted": "is refuted, as it is above the upper bound",
    "open": "is neither demonstrated nor refuted by so small a test",
}
_MOST_POINTS = 500


def rows(fit: WeibullFit) -> list[dict[str, Any]]:
    found = [(n, getattr(fit, n), fit.bounds[n], fit.unit * (n != "shape")) for n in _NAMES]
    if fit.load:
        found += [("load", fit.load.value, (None, None), fit.load.unit)]
        found += [("load_exponent", fit.load_exponent, fit.bounds["load_exponent"], "")]
    if shown := fit.demonstration:
        found += [("rating", shown.rating, shown.bounds, shown.unit)]
        found += [
            (n, getattr(shown, n), (None, None), shown.unit) for n in ("claimed", "test_load")
        ]
    return [
        {"quantity": name, "estimate": value, "lower": low, "upper": high, "unit": unit}
        for name, value, (low, high), unit in found
    ]


def _bounds(bounds: Bounds) -> dict[str, float | None]:
    return {"lower": bounds[0], "upper": bounds[1]}


def data(fit: WeibullFit) -> dict[str, Any]:
    keys = (*_NAMES, "unit", "failures", "suspensions", "confidence", "assumptions")
    shown = fit.demonstration
    return {
        **{key: getattr(fit, key) for key in keys},
        "load": fit.load and str(fit.load),
        "load_exponent": fit.load_exponent,
        "bounds": {name: _bounds(bounds) for name, bounds in fit.bounds.items()},
        "demonstration": shown
        and {
            key: getattr(shown, key)
            for key in ("rating", "unit", "claimed", "verdict", "test_load")
        }
        | {"basis": str(shown.basis), "bounds": _bounds(shown.bounds)},
    }


def _span(bounds: Bounds) -> str:
    low, high = (bound and format_number(bound) for bound in bounds)
    return (
        f"{low} to {high}"
        if low and high
        else f"at least {low}"
        if low
        else f"at most {high}"
        if high
        else "none"
    )


def _demonstration(shown: Demonstration) -> Iterator[str]:
    if shown.rating or shown.bounds[0]:
        rating = (
            f"{format_number(shown.rating)} {shown.unit} ({_span(shown.bounds)})"
            if shown.rating
            else f"{_span(shown.bounds)} {shown.unit}"
        )
        yield f"The test shows a rating of {rating} on {shown.basis}."
    if shown.claimed and shown.verdict:
        times = (
            f", {format_number(shown.claimed / shown.rating, 3)} times that,"
            if shown.rating
            else ""
        )
        yield (
            f"The claim of {format_number(shown.claimed)} {shown.unit}{times} {_VERDICTS[shown.verdict]}."
        )
    if shown.test_load:
        by = "claimed" if shown.claimed else "demonstrated"
        yield (
            f"By the {by} rating, test at {format_number(shown.test_load)} {shown.unit} for the "
            "target life."
        )


def blocks(fit: WeibullFit) -> list[Block]:
    level = f"{format_number(100 * fit.confidence)} % bounds"
    l10 = (
        f"{format_number(fit.l10)} {fit.unit} ({level}: {_span(fit.bounds['l10'])})"
        if fit.l10
        else f"{_span(fit.bounds['l10'])} {fit.unit}"
    )
    tested = f"{count_text(fit.failures, 'failure')} and {fit.suspensions:,} suspended."
    said = [tested, f"{f'At {fit.load}, ' if fit.load else ''}L10 is {' '.join(l10.split())}."]
    if fit.load_exponent:
        own = f"{format_number(fit.load_exponent, 3)} ({_span(fit.bounds['load_exponent'])})"
        said.append(f"By themselves the lives give a load-life exponent of {own}.")
    said += _demonstration(fit.demonstration) if fit.demonstration else ()
    body = [
        (
            title,
            format_number(value, 5) if (value := getattr(fit, name)) else "-",
            _span(fit.bounds[name]),
            fit.unit * (name != "shape"),
        )
        for name, title in _NAMES.items()
    ]
    return [
        Heading("Weibull fit", 1),
        Paragraph(" ".join(said)),
        *section(
            "Maximum-likelihood estimates",
            Grid(["", "estimate", level, "unit" if fit.unit else ""], body, "lrrl"),
        ),
        *section("Assumptions", bullets(fit.assumptions)),
    ]


def plotting_positions(lives: Lives) -> Iterator[tuple[float, float]]:
    """Each failure's share failed, by Johnson's adjusted ranks and Benard's approximation."""
    total = left = int(lives.count.sum())
    rank = 0.0
    for at in np.lexsort((~lives.failed, lives.life)):
        if lives.failed[at]:
            rank += lives.count[at] * (total + 1 - rank) / (left + 1)
            yield float(lives.life[at]), (rank - 0.3) / (total + 0.4)
        left -= int(lives.count[at])


def page(fit: WeibullFit) -> list[PageBlock]:
    from bearingrate._report.plotting import AMBER, BLUE, INK, legend, log_axis, plot

    points = np.array(list(plotting_positions(lives_of(fit))))
    points = points[:: 1 + len(points) // _MOST_POINTS]

    def height(share: Any) -> Any:
        return np.log(-np.log1p(-np.asarray(share)))

    def draw(axes: Any) -> None:
        ends = height([min(0.05, 0.6 * points[0, 1]), max(0.9, 0.5 + points[-1, 1] / 2)])
        handles = axes.plot(points[:, 0], height(points[:, 1]), "o", color=BLUE, markersize=5)
        handles += axes.plot(fit.scale * np.exp(ends / fit.shape), ends, color=INK)
        for name, share in (("l10", 0.1), ("l50", 0.5)):
            if all(fit.bounds[name]):
                handles[2:] = axes.plot(
                    fit.bounds[name], height([share] * 2), "|-", color=AMBER, markersize=9
                )
        ticks = [
            t
            for t in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 80, 95, 99)
            if ends[0] <= height(t / 100) <= ends[1]
        ]
        axes.set_yticks(height(np.array(ticks) / 100), map(format_number, ticks))
        axes.set(xlabel=f"life, {fit.unit}".rstrip(", "), ylabel="failed, %")
        log_axis(axes, "x")
        axes.grid(True)
        legend(axes, handles, ["failures", "fit", "bounds on L10, L50"][: len(handles)])

    caption = (
        "Weibull probability plot. Points near the line mean that the distribution suits the lives."
    )
    title, summary, *rest = blocks(fit)
    return [title, summary, *([plot(caption, 4.2, draw)] if len(points) else []), *rest]
