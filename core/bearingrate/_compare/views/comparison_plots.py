"""The plots in the HTML report of a comparison.

Each `_plot` function yields one figure, or none if it has nothing to show. `comparison.py` calls
them. The views of a sweep and of a reproduction use `draw_curves` and `jitter`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from bearingrate._compare.calculation.comparison import Comparison, rows_of
from bearingrate._compare.calculation.sweep import Curve, life_curves
from bearingrate._kernel.engine.result import STATUSES, Result
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._report.document import Figure
from bearingrate._report.plotting import (
    AMBER,
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    legend,
    log_axis,
    plot,
    short_label,
)

_MAX_DOTS = 400  # for one method; of a longer list, only a sample is drawn
_MAX_GRID_ROWS = 40  # with more bearings, the applicability plot shows only counts
# For each status: its colour, its sign and its text in the legend.
_STATUS_STYLES = {
    "ok": ("#cfe6d5", "", "inside its limits"),
    "outside": ("#f3c98b", "!", "outside a limit"),
    "unverified": ("#e6efd9", "?", "a limit not checked"),
    "missing-input": ("#e2e7ec", "-", "an input missing"),
    "not-applicable": ("#ffffff", "", "not for this type"),
}


def _method_ids(comparison: Comparison) -> list[str]:
    """Return the ids of the methods, without those of the catalogue's ratings."""
    return [name for name in comparison.methods if name not in (CATALOGUE, CATALOGUE_STATIC)]


def jitter(index: int) -> float:
    """Return an offset from -0.2 to 0.2 that keeps the dots of one row from hiding each other.

    Steps of 0.382, from the golden ratio, spread them evenly and are the same in every run.
    """
    return (index * 0.382 % 1 - 0.5) * 0.4


def ratio_plot(comparison: Comparison) -> Iterator[Figure]:
    """Yield the plot of each method's rating over the catalogue's, with a dot for each bearing."""
    # By method: each bearing's ratio, and whether it is outside a limit.
    points: dict[str, list[tuple[float, bool]]] = {}
    methods = set(_method_ids(comparison))
    for result in comparison.results:
        if result.method in methods and (ratio := comparison.ratio(result)):
            name = f"{result.method} (static)" if result.static else result.method
            points.setdefault(name, []).append((ratio, result.status == "outside"))
    stride = 1 + max(map(len, points.values()), default=0) // _MAX_DOTS

    def draw(axes: Any) -> None:
        from matplotlib.lines import Line2D

        for row, method_points in enumerate(points.values()):
            for outside in (False, True):
                dots = [
                    (ratio, row + jitter(index))
                    for index, (ratio, is_outside) in enumerate(method_points[::stride])
                    if is_outside == outside
                ]
                style = {"edgecolors": AMBER, "facecolors": "none"} if outside else {"color": BLUE}
                axes.scatter([x for x, _ in dots], [y for _, y in dots], s=26, alpha=0.85, **style)
        axes.axvline(1, color=INK, linewidth=1)
        axes.set(
            yticks=range(len(points)),
            yticklabels=list(map(short_label, points)),
            xlabel="method over catalogue",
        )
        axes.set_ylim(len(points) - 0.4, -0.6)
        log_axis(axes, "x")
        handles = [
            Line2D([], [], marker="o", linestyle="", color=edge, markerfacecolor=face)
            for edge, face in ((BLUE, BLUE), (AMBER, "none"))
        ]
        legend(axes, handles, ["not outside a limit", "outside a limit"])

    if points:
        sampled = f" One bearing in {stride} is shown." if stride > 1 else ""
        yield plot(
            f"Each method's rating over the catalogue's, a dot for each bearing.{sampled}",
            height=0.9 + 0.45 * len(points),
            draw=draw,
        )


def applicability_plot(comparison: Comparison) -> Iterator[Figure]:
    """Yield the plot of which method may be used on which bearing."""
    applying = {result.method for result in comparison.results if result.status != "not-applicable"}
    methods = [name for name in _method_ids(comparison) if name in applying]
    rows = [[result for result in row if result.method in methods] for row in rows_of(comparison)]

    def draw_grid(axes: Any) -> None:
        """Draw a grid with a coloured cell for each bearing and method."""
        for y, row in enumerate(rows):
            for x, result in enumerate(row):
                colour, sign, _ = _STATUS_STYLES[result.status]
                axes.barh(
                    y,
                    width=1,
                    height=1,
                    left=x - 0.5,
                    color=colour,
                    edgecolor="#c9d1da",
                    linewidth=0.5,
                )
                axes.text(x, y, sign, ha="center", va="center_baseline")
        axes.set(xlim=(-0.5, len(methods) - 0.5), ylim=(len(rows) - 0.5, -0.5))
        axes.set_xticks(range(len(methods)), map(short_label, methods), rotation=35, ha="right")
        axes.set_yticks(
            range(len(rows)), [short_label(bearing.id) for bearing in comparison.bearings]
        )
        draw_legend(axes)

    def draw_counts(axes: Any) -> None:
        """Draw a stacked bar for each method, which counts the bearings with each status."""
        counts = Counter((result.method, result.status) for row in rows for result in row)
        left = [0] * len(methods)
        for status in STATUSES:
            colour, _, _ = _STATUS_STYLES[status]
            widths = [counts[method, status] for method in methods]
            axes.barh(
                range(len(methods)),
                widths,
                left=left,
                color=colour,
                edgecolor=GREY,
            )
            left = [start + width for start, width in zip(left, widths, strict=True)]
        axes.set(
            yticks=range(len(methods)),
            yticklabels=list(map(short_label, methods)),
            xlabel="bearings",
        )
        axes.invert_yaxis()
        draw_legend(axes)

    def draw_legend(axes: Any) -> None:
        from matplotlib.patches import Patch

        patches = [
            Patch(facecolor=colour, edgecolor=GREY) for colour, _, _ in _STATUS_STYLES.values()
        ]
        legend(
            axes, patches, [f"{sign} {words}".strip() for _, sign, words in _STATUS_STYLES.values()]
        )

    if methods:
        if len(rows) <= _MAX_GRID_ROWS:
            draw, bars = draw_grid, len(rows)
        else:
            draw, bars = draw_counts, len(methods)
        yield plot(
            "Which method may be used on which bearing.",
            height=max(2.2, 1.2 + 0.22 * bars),
            draw=draw,
        )


def draw_curves(axes: Any, curves: list[Curve], x_label: str, y_label: str) -> None:
    """Draw each curve as a line, which is dashed where its method is outside its limits."""
    handles = []
    for number, curve in enumerate(curves):
        colour = INK if curve.method == CATALOGUE else COLOURS[number % len(COLOURS)]
        values = [float("nan") if value is None else value for value in curve.values]
        inside = [
            float("nan") if status == "outside" else value
            for value, status in zip(values, curve.statuses, strict=True)
        ]
        marker = {
            "marker": MARKERS[number % len(MARKERS)],
            "markersize": 4,
            "markevery": (number % 6, 6),
        }
        if "outside" in curve.statuses:
            dashes = {"linestyle": (0, (4, 3)), "linewidth": 1.2}
            axes.plot(curve.points, values, color=colour, **dashes, **marker)
        handles += axes.plot(curve.points, inside, color=colour, linewidth=1.8, **marker)
    axes.set(xlabel=x_label, ylabel=y_label)
    log_axis(axes, "y")
    if min(curves[0].points) > 0:
        log_axis(axes, "x")
    legend(
        axes,
        handles,
        [curve.method if curve.on_base else f"{curve.method} (no life)" for curve in curves],
    )


def _coverage_score(row: Sequence[Result]) -> int:
    """Count a bearing's ratings on the base. One that is not outside a limit counts twice."""
    return sum(1 if result.status == "outside" else 2 for result in row if result.value)


def load_life_plot(comparison: Comparison) -> Iterator[Figure]:
    """Yield the plot of load against life, for the bearing that the methods cover best."""
    row = max(rows_of(comparison), key=_coverage_score)
    life, base = comparison.base.life, comparison.base
    if life and (curves := life_curves(comparison, row[0].bearing)):
        unit, scale = ("million rev", 1e-6) if life.unit == "rev" else (life.unit, 1)
        curves = [
            curve._replace(points=tuple(scale * point for point in curve.points))
            for curve in curves
        ]
        x_label = f"{base.statistic} life, {unit}" + (f", at {base.speed}" if base.speed else "")
        caption = (
            f"Load against life for {row[0].bearing}. A line is dashed outside its method's limits."
        )
        yield plot(
            caption,
            height=3.8,
            draw=lambda axes: draw_curves(axes, curves, x_label, f"load, {comparison.unit}"),
        )
