"""Plots for a life that is calculated from the load on each rolling element.

`working.py` adds them to an HTML page, from the numbers in `calculation/pictures.py`. The view of a
sweep also uses `life_figure`. Import this module only when it is needed, as matplotlib loads
slowly.
"""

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
    x_label: str,
    y_label: str,
    caption: str,
    marked_point: tuple[float, float] | None = None,
) -> Figure:
    """Return a plot of the named `curves` over the `points`, with a dot at any `marked_point`.

    The vertical axis is logarithmic if the values differ by a factor of more than 20.
    """
    values = np.array(list(curves.values()), dtype=float)

    def draw(axes: Any) -> None:
        lines = [
            axes.plot(points, curve, ".-", color=colour)[0]
            for curve, colour in zip(values, COLOURS, strict=False)
        ]
        if marked_point:
            axes.plot(*marked_point, "o", color=INK, markersize=8)
        axes.set(xlabel=x_label, ylabel=y_label)
        if (values > 0).any() and np.nanmax(values) > 20 * values[values > 0].min():
            log_axis(axes, "y")
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter(lambda value, _: format_number(value, 3))
        axes.grid(True)
        if len(lines) > 1:
            legend(axes, lines, list(curves))

    return plot(caption, 2.2 if marked_point else 3.6, draw)


def _element_load_figure(loads: Any, unit: str) -> Figure:
    """Return a drawing of each row of elements as a ring, with a ray for each element's load.

    `loads` is an array with one row for each row of the bearing.
    """
    count, greatest_load = loads.shape[1], loads.max()
    angles = 2 * np.pi * np.arange(count) / count
    outward = np.array([np.sin(angles), -np.cos(angles)])

    def draw(axes: Any) -> None:
        circle = np.linspace(0, 2 * np.pi, 121)
        for number, (row, colour) in enumerate(zip(loads, COLOURS, strict=False)):
            centre = np.array([[4.8 * number], [0]])
            axes.plot(np.cos(circle) + centre[0], np.sin(circle), color=GREY, lw=1)
            ends = centre + outward * (1 + row / greatest_load)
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


def _roller_stress_figure(positions: Any, stresses: Any) -> Figure:
    """Return a plot of the stress in MPa against the position in mm along a roller."""

    def draw(axes: Any) -> None:
        axes.fill_between(positions, stresses, step="mid", color=COLOURS[0], alpha=0.25)
        axes.step(positions, stresses, where="mid", color=COLOURS[0])
        axes.set(xlabel="from the roller's middle, mm", ylabel="stress, MPa", ylim=(0, None))
        axes.grid(True)

    caption = "The nominal stress along the most loaded roller, without any edge stress."
    return plot(caption, 2.0, draw)


def element_figures(pictures: Pictures, unit: str) -> Iterator[Figure]:
    """Yield the plots for which there are numbers: loads, stress, and life against clearance."""
    if pictures.loads is not None and pictures.loads.max() > 0:
        yield _element_load_figure(pictures.loads * units.factor("N", unit), unit)
    if pictures.along_roller:
        yield _roller_stress_figure(*pictures.along_roller)
    if curve := pictures.over_clearance:
        caption = "The modified life against the running clearance; the dot is this bearing's own."
        yield life_figure(
            curve.clearances.tolist(),
            {"life": curve.lives.tolist()},
            x_label="diametral running clearance, mm",
            y_label="life, rev",
            caption=caption,
            marked_point=curve.own,
        )
