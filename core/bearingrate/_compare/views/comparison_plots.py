"""The plots of a comparison."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from bearingrate._compare.calculation.comparison import Comparison, rows_of
from bearingrate._compare.calculation.sweep import Curve, life_curves
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._report.document import Figure
from bearingrate._report.plotting import (
    AMBER,
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    label,
    legend,
    log_axis,
    plot,
)

_MOST_POINTS = 400
_MOST_MAPPED = 40
_LOOKS = {
    "ok": ("#cfe6d5", "", "inside its limits"),
    "outside": ("#f3c98b", "!", "outside a limit"),
    "unverified": ("#e6efd9", "?", "a limit not checked"),
    "missing-input": ("#e2e7ec", "-", "an input missing"),
    "not-applicable": ("#ffffff", "", "not for this type"),
}


def _methods(comparison: Comparison) -> list[str]:
    return [name for name in comparison.methods if name not in (CATALOGUE, CATALOGUE_STATIC)]


def ratios(comparison: Comparison) -> Iterator[Figure]:
    points: dict[str, list[tuple[float, bool]]] = {}
    methods = set(_methods(comparison))
    for result in comparison.results:
        if result.method in methods and (ratio := comparison.ratio(result)):
            name = f"{result.method} (static)" if result.static else result.method
            points.setdefault(name, []).append((ratio, result.status == "outside"))
    stride = 1 + max(map(len, points.values()), default=0) // _MOST_POINTS

    def draw(axes: Any) -> None:
        from matplotlib.lines import Line2D

        for row, found in enumerate(points.values()):
            for outside in (False, True):
                own = [
                    (ratio, row + (n * 0.382 % 1 - 0.5) * 0.4)
                    for n, (ratio, out) in enumerate(found[::stride])
                    if out == outside
                ]
                style = {"edgecolors": AMBER, "facecolors": "none"} if outside else {"color": BLUE}
                axes.scatter([x for x, _ in own], [y for _, y in own], s=26, alpha=0.85, **style)
        axes.axvline(1, color=INK, linewidth=1)
        axes.set(
            yticks=range(len(points)),
            yticklabels=list(map(label, points)),
            xlabel="method over catalogue",
        )
        axes.set_ylim(len(points) - 0.4, -0.6)
        log_axis(axes, "x")
        marks = [
            Line2D([], [], marker="o", linestyle="", color=c, markerfacecolor=f)
            for c, f in ((BLUE, BLUE), (AMBER, "none"))
        ]
        legend(axes, marks, ["not outside a limit", "outside a limit"])

    if points:
        sampled = f" One bearing in {stride} is shown." if stride > 1 else ""
        yield plot(
            f"Each method's rating over the catalogue's, a dot for each bearing.{sampled}",
            0.9 + 0.45 * len(points),
            draw,
        )


def applicability(comparison: Comparison) -> Iterator[Figure]:
    applying = {r.method for r in comparison.results if r.status != "not-applicable"}
    methods = [name for name in _methods(comparison) if name in applying]
    rows = [[r for r in row if r.method in methods] for row in rows_of(comparison)]

    def each_bearing(axes: Any) -> None:
        for y, row in enumerate(rows):
            for x, result in enumerate(row):
                colour, sign, _ = _LOOKS[result.status]
                axes.barh(y, 1, 1, x - 0.5, color=colour, edgecolor="#c9d1da", linewidth=0.5)
                axes.text(x, y, sign, ha="center", va="center_baseline")
        axes.set(xlim=(-0.5, len(methods) - 0.5), ylim=(len(rows) - 0.5, -0.5))
        axes.set_xticks(range(len(methods)), map(label, methods), rotation=35, ha="right")
        axes.set_yticks(range(len(rows)), [label(b.id) for b in comparison.bearings])
        key(axes)

    def in_shares(axes: Any) -> None:
        counts, left = (
            Counter((r.method, r.status) for row in rows for r in row),
            [0] * len(methods),
        )
        for status in STATUSES:
            widths = [counts[method, status] for method in methods]
            axes.barh(
                range(len(methods)), widths, left=left, color=_LOOKS[status][0], edgecolor=GREY
            )
            left = [start + width for start, width in zip(left, widths, strict=True)]
        axes.set(
            yticks=range(len(methods)), yticklabels=list(map(label, methods)), xlabel="bearings"
        )
        axes.invert_yaxis()
        key(axes)

    def key(axes: Any) -> None:
        from matplotlib.patches import Patch

        patches = [Patch(facecolor=colour, edgecolor=GREY) for colour, _, _ in _LOOKS.values()]
        legend(axes, patches, [f"{sign} {words}".strip() for _, sign, words in _LOOKS.values()])

    if methods:
        few = len(rows) <= _MOST_MAPPED
        height = max(2.2, 1.2 + 0.22 * len(rows if few else methods))
        yield plot(
            "Which method may be used on which bearing.", height, each_bearing if few else in_shares
        )


def draw_curves(axes: Any, curves: list[Curve], across: str, up: str) -> None:
    """Each method as a line, dashed where it is outside its limits."""
    handles = []
    for number, curve in enumerate(curves):
        colour = INK if curve.method == CATALOGUE else COLOURS[number % len(COLOURS)]
        values = [float("nan") if value is None else value for value in curve.values]
        inside = [
            float("nan") if s == "outside" else v
            for v, s in zip(values, curve.statuses, strict=True)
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
    axes.set(xlabel=across, ylabel=up)
    log_axis(axes, "y")
    if min(curves[0].points) > 0:
        log_axis(axes, "x")
    legend(axes, handles, [c.method if c.on_base else f"{c.method} (no life)" for c in curves])


def load_and_life(comparison: Comparison) -> Iterator[Figure]:
    """For the bearing that the most methods rate inside their limits."""
    row = max(
        rows_of(comparison),
        key=lambda row: sum(1 + (r.status != "outside") for r in row if r.value),
    )
    life, base = comparison.base.life, comparison.base
    if life and (curves := life_curves(comparison, row[0].bearing)):
        unit, scale = ("million rev", 1e-6) if life.unit == "rev" else (life.unit, 1)
        curves = [c._replace(points=tuple(scale * point for point in c.points)) for c in curves]
        across = f"{base.statistic} life, {unit}" + (f", at {base.speed}" if base.speed else "")
        caption = (
            f"Load against life for {row[0].bearing}. A line is dashed outside its method's limits."
        )
        yield plot(
            caption, 3.8, lambda axes: draw_curves(axes, curves, across, f"load, {comparison.unit}")
        )
