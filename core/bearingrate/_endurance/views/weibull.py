"""The view of a `WeibullFit`: the estimates, their bounds, and the rating that they demonstrate.

`_report/render.py` calls these functions by name: `data` for JSON, `rows` for CSV, `blocks` for a
document, and `page` for HTML, which adds a probability plot.
"""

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

# The title of each estimate, by its attribute in the fit.
_TITLES = {"shape": "shape (slope)", "scale": "scale", "l10": "L10", "l50": "L50", "mean": "mean"}
_VERDICTS = {
    "demonstrated": "is demonstrated, as it is below the lower bound",
    "refuted": "is refuted, as it is above the upper bound",
    "open": "is neither demonstrated nor refuted by so small a test",
}
_MAX_PLOTTED_POINTS = 500
_PER_CENT_TICKS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 80, 95, 99)


def _unit_of(fit: WeibullFit, name: str) -> str:
    """Return the unit of an estimate. All but the shape are lives."""
    return "" if name == "shape" else fit.unit


def _bounds_data(bounds: Bounds) -> dict[str, float | None]:
    """Return bounds by their keys in JSON and CSV."""
    lower, upper = bounds
    return {"lower": lower, "upper": upper}


def rows(fit: WeibullFit) -> list[dict[str, Any]]:
    """Return a CSV row for each estimate, and for the loads and ratings if there are any."""

    def row(
        name: str, value: float | None, unit: str, bounds: Bounds = (None, None)
    ) -> dict[str, Any]:
        return {"quantity": name, "estimate": value, **_bounds_data(bounds), "unit": unit}

    table = [
        row(name, getattr(fit, name), _unit_of(fit, name), fit.bounds[name]) for name in _TITLES
    ]
    if fit.load:
        table.append(row("load", fit.load.value, fit.load.unit))
        table.append(row("load_exponent", fit.load_exponent, "", fit.bounds["load_exponent"]))
    if demonstration := fit.demonstration:
        table.append(row("rating", demonstration.rating, demonstration.unit, demonstration.bounds))
        table.append(row("claimed", demonstration.claimed, demonstration.unit))
        table.append(row("test_load", demonstration.test_load, demonstration.unit))
    return table


def _demonstration_data(demonstration: Demonstration) -> dict[str, Any]:
    """Return the demonstrated rating as JSON data."""
    keys = ("rating", "unit", "claimed", "verdict", "test_load")
    return {
        **{key: getattr(demonstration, key) for key in keys},
        "basis": str(demonstration.basis),
        "bounds": _bounds_data(demonstration.bounds),
    }


def data(fit: WeibullFit) -> dict[str, Any]:
    """Return the fit as JSON data."""
    keys = (*_TITLES, "unit", "failures", "suspensions", "confidence", "assumptions")
    return {
        **{key: getattr(fit, key) for key in keys},
        "load": fit.load and str(fit.load),
        "load_exponent": fit.load_exponent,
        "bounds": {name: _bounds_data(bounds) for name, bounds in fit.bounds.items()},
        "demonstration": fit.demonstration and _demonstration_data(fit.demonstration),
    }


def _bounds_text(bounds: Bounds) -> str:
    """Return bounds in words, such as "3 to 5" or "at least 3"."""
    low, high = bounds
    if low and high:
        return f"{format_number(low)} to {format_number(high)}"
    if low:
        return f"at least {format_number(low)}"
    if high:
        return f"at most {format_number(high)}"
    return "none"


def _demonstration_sentences(demonstration: Demonstration) -> Iterator[str]:
    """Yield sentences on the demonstrated rating, on the claim, and on the load to test at."""
    rating, claimed, unit = demonstration.rating, demonstration.claimed, demonstration.unit
    lower_bound, _ = demonstration.bounds
    if rating or lower_bound:
        bounds = _bounds_text(demonstration.bounds)
        text = f"{format_number(rating)} {unit} ({bounds})" if rating else f"{bounds} {unit}"
        yield f"The test shows a rating of {text} on {demonstration.basis}."
    if claimed and demonstration.verdict:
        times = f", {format_number(claimed / rating, 3)} times that," if rating else ""
        verdict = _VERDICTS[demonstration.verdict]
        yield f"The claim of {format_number(claimed)} {unit}{times} {verdict}."
    if demonstration.test_load:
        which = "claimed" if claimed else "demonstrated"
        test_load = format_number(demonstration.test_load)
        yield f"By the {which} rating, test at {test_load} {unit} for the target life."


def _bounds_title(fit: WeibullFit) -> str:
    """Return a title such as "90 % bounds"."""
    return f"{format_number(100 * fit.confidence)} % bounds"


def _summary_sentences(fit: WeibullFit) -> Iterator[str]:
    """Yield the sentences that give the answer."""
    yield f"{count_text(fit.failures, 'failure')} and {fit.suspensions:,} suspended."
    l10_bounds = _bounds_text(fit.bounds["l10"])
    if fit.l10:
        l10 = f"{format_number(fit.l10)} {fit.unit} ({_bounds_title(fit)}: {l10_bounds})"
    else:
        l10 = f"{l10_bounds} {fit.unit}"
    l10 = " ".join(l10.split())  # an empty unit leaves a spare space
    yield f"At {fit.load}, L10 is {l10}." if fit.load else f"L10 is {l10}."
    if fit.load_exponent:
        exponent = format_number(fit.load_exponent, 3)
        bounds = _bounds_text(fit.bounds["load_exponent"])
        yield f"By themselves the lives give a load-life exponent of {exponent} ({bounds})."
    if fit.demonstration:
        yield from _demonstration_sentences(fit.demonstration)


def blocks(fit: WeibullFit) -> list[Block]:
    """Return the document: a summary, the table of estimates, and the assumptions."""
    head = ["", "estimate", _bounds_title(fit), "unit" if fit.unit else ""]
    body = []
    for name, title in _TITLES.items():
        value = getattr(fit, name)
        estimate = format_number(value, 5) if value else "-"
        body.append((title, estimate, _bounds_text(fit.bounds[name]), _unit_of(fit, name)))
    return [
        Heading("Weibull fit", level=1),
        Paragraph(" ".join(_summary_sentences(fit))),
        *section("Maximum-likelihood estimates", Grid(head, body, "lrrl")),
        *section("Assumptions", bullets(fit.assumptions)),
    ]


def plotting_positions(lives: Lives) -> Iterator[tuple[float, float]]:
    """Yield each failure's life, and the share of the bearings that have failed by then.

    The share is by Johnson's adjusted ranks and Benard's approximation.
    """
    total = still_running = int(lives.count.sum())
    rank = 0.0
    # In order of life. At equal lives, failures come before suspensions.
    for index in np.lexsort((~lives.failed, lives.life)):
        if lives.failed[index]:
            rank += lives.count[index] * (total + 1 - rank) / (still_running + 1)
            yield float(lives.life[index]), (rank - 0.3) / (total + 0.4)
        still_running -= int(lives.count[index])


def _weibull_y(share_failed: Any) -> Any:
    """Return the height on Weibull paper, on which the distribution is a straight line."""
    return np.log(-np.log1p(-np.asarray(share_failed)))


def _probability_plot(fit: WeibullFit, points: Any) -> PageBlock:
    """Return the plot of the failures and the fitted line. Each point is a life and a share."""
    from bearingrate._report.plotting import AMBER, BLUE, INK, legend, log_axis, plot

    lives, shares = points[:, 0], points[:, 1]

    def draw(axes: Any) -> None:
        y_range = _weibull_y([min(0.05, 0.6 * shares[0]), max(0.9, 0.5 + shares[-1] / 2)])
        handles = axes.plot(lives, _weibull_y(shares), "o", color=BLUE, markersize=5)
        handles += axes.plot(fit.scale * np.exp(y_range / fit.shape), y_range, color=INK)
        for name, share in (("l10", 0.1), ("l50", 0.5)):
            if all(fit.bounds[name]):
                # The two bars share the legend's third entry.
                handles[2:] = axes.plot(
                    fit.bounds[name], _weibull_y([share] * 2), "|-", color=AMBER, markersize=9
                )
        bottom, top = y_range
        ticks = [tick for tick in _PER_CENT_TICKS if bottom <= _weibull_y(tick / 100) <= top]
        axes.set_yticks(_weibull_y(np.array(ticks) / 100), map(format_number, ticks))
        axes.set(xlabel=f"life, {fit.unit}".rstrip(", "), ylabel="failed, %")
        log_axis(axes, "x")
        axes.grid(True)
        legend(axes, handles, ["failures", "fit", "bounds on L10, L50"][: len(handles)])

    caption = (
        "Weibull probability plot. Points near the line mean that the distribution suits the lives."
    )
    return plot(caption, height=4.2, draw=draw)


def page(fit: WeibullFit) -> list[PageBlock]:
    """Return the HTML page: the document, with a probability plot if any bearing failed."""
    points = np.array(list(plotting_positions(lives_of(fit))))
    points = points[:: 1 + len(points) // _MAX_PLOTTED_POINTS]
    plots = [_probability_plot(fit, points)] if len(points) > 0 else []
    title, summary, *rest = blocks(fit)
    return [title, summary, *plots, *rest]
