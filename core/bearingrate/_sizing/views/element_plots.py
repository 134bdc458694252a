"""The figures of a life that rests on the load of each element."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Figure
from bearingrate._report.plotting import COLOURS, GREY, INK, legend, log_axis, plot
from bearingrate._sizing.calculation.pictures import Pictures


def life_figure(
    points: Sequence[float],
    curves: Mapping[str, Sequence[float | None]],
    across: str,
    up: str,
    caption: str,
    own: tuple[float, float] | None = None,
) -> Figure:
    """`own` is a point to mark."""
    values = np.array(list(curves.values()), dtype=float)

    def draw(axes: Any) -> None:
        lines = [
            axes.plot(points, v, ".-", color=c)[0] for v, c in zip(values, COLOURS, strict=False)
        ]
        if own:
            axes.plot(*own, "o", color=INK, markersize=8)
        axes.set(xlabel=across, ylabel=up)
        if (values > 0).any() and np.nanmax(values) > 20 * values[values > 0].min():
            log_axis(axes, "y")
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter(lambda value, _: format_number(value, 3))
        axes.grid(True)
        if len(lines) > 1:
            legend(axes, lines, list(curves))

    return plot(caption, 2.2 if own else 3.6, draw)


def _ring(loads: Any, unit: str) -> Figure:
    """`loads` has a row for each of the bearing's."""
    count, most = loads.shape[1], loads.max()
    places = 2 * np.pi * np.arange(count) / count
    outward = np.array([np.sin(places), -np.cos(places)])

    def draw(axes: Any) -> None:
        circle = np.linspace(0, 2 * np.pi, 121)
        for number, (row, colour) in enumerate(zip(loads, COLOURS, strict=False)):
            centre = np.array([[4.8 * number], [0]])
            axes.plot(np.cos(circle) + centre[0], np.sin(circle), color=GREY, lw=1)
            ends = centre + outward * (1 + row / most)
            axes.plot(*np.stack([centre + outward, ends], axis=1), color=colour, lw=2.5)
            axes.scatter(
                *(centre + outward), 900 / max(count, 20), "white", edgecolors=INK, zorder=3
            )
            name = f"row {number + 1}\n" if len(loads) > 1 else ""
            text = f"{name}at most\n{format_number(row.max())} {unit}"
            axes.text(centre[0, 0], 0, text, ha="center", va="center")
        axes.set(aspect="equal", ylim=(-2.1, 2.1))
        axes.axis("off")

    caption = "The load on each element, to scale. The radial load presses towards the bottom."
    return plot(caption, 2.8, draw)


def _along(places: Any, stresses: Any) -> Figure:
    def draw(axes: Any) -> None:
        axes.fill_between(places, stresses, step="mid", color=COLOURS[0], alpha=0.25)
        axes.step(places, stresses, where="mid", color=COLOURS[0])
        axes.set(xlabel="from the roller's middle, mm", ylabel="stress, MPa", ylim=(0, None))
        axes.grid(True)

    caption = "The nominal stress along the most loaded roller, without any edge stress."
    return plot(caption, 2.0, draw)


def element_figures(pictures: Pictures, unit: str) -> Iterator[Figure]:
    if pictures.loads is not None and pictures.loads.max() > 0:
        yield _ring(pictures.loads * units.factor("N", unit), unit)
    if pictures.along_roller:
        yield _along(*pictures.along_roller)
    if curve := pictures.over_clearance:
        caption = "The modified life against the running clearance; the dot is this bearing's own."
        lives, across = {"life": curve.lives.tolist()}, "diametral running clearance, mm"
        yield life_figure(curve.clearances.tolist(), lives, across, "life, rev", caption, curve.own)
