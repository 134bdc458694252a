"""The figures of a calculation sheet: the forces on a shaft, and where the damage is done."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Figure
from bearingrate._report.plotting import AMBER, BLUE, COLOURS, GREY, INK, label, legend, plot
from bearingrate._sizing.calculation.shaft import Force
from bearingrate._sizing.calculation.working import Cycle, ShaftWorking

_ARROW = 0.8  # of the height between the axis of a view and its edge
_MOST_BARS = 24


class _View:
    """The shaft in one plane through its axis, from 0 at the first force to 1 at the last."""

    def __init__(self, axes: Any, left: float, unit: str) -> None:
        self.axes, self.left, self.unit = axes, left, unit

    def arrow(self, tail: tuple[float, float], head: tuple[float, float], colour: str) -> None:
        style = {"arrowstyle": "-|>", "color": colour, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
        ends = [(self.left + x, y) for x, y in (head, tail)]
        self.axes.annotate("", ends[0], ends[1], arrowprops=style, annotation_clip=False)

    def text(self, x: float, y: float, text: str, colour: str, **how: str) -> None:
        self.axes.text(
            self.left + x, y, text, color=colour, **{"ha": "center", "va": "center"} | how
        )

    def size(self, newtons: float) -> str:
        return format_number(abs(newtons) * units.factor("N", self.unit))

    def across(self, x: float, newtons: float, colour: str) -> None:
        """The arrow ends at the shaft, so it stands on the side that it comes from."""
        if abs(newtons) > 1e-6:
            side = -math.copysign(1, newtons)
            self.arrow((x, side * _ARROW), (x, side * 0.2), colour)
            self.text(x, side * (_ARROW + 0.16), self.size(newtons), colour)

    def along(self, x: float, y: float, newtons: float, colour: str) -> None:
        if abs(newtons) > 1e-6:
            way = math.copysign(1, newtons)
            self.arrow((x - way * 0.16, y), (x - way * 0.02, y), colour)
            self.text(x - way * 0.11, y + math.copysign(0.17, y or 1), self.size(newtons), colour)

    def block(self, x: float, width: float, height: float, colour: str) -> None:
        xs = [self.left + x - width / 2, self.left + x + width / 2]
        self.axes.fill_between(xs, -height, height, color=colour, lw=0)


def _places(shaft: ShaftWorking) -> dict[Force, float]:
    forces = [*shaft.reactions, *shaft.loads]
    at = np.array([force.position for force in forces])
    if np.isnan(at).any() or not np.ptp(at):
        at = np.arange(len(forces), dtype=float)
    shares = (at - at.min()) / np.ptp(at) if len(forces) > 1 else at + 0.5
    return dict(zip(forces, shares.tolist(), strict=True))


def _draw_plane(view: _View, shaft: ShaftWorking, plane: str, with_thrust: bool) -> None:
    places = _places(shaft)
    view.block(0.5, 1.12, 0.06, "#c3cbd4")
    for force in shaft.reactions:
        view.block(x := places[force], 0.04, 0.18, BLUE)
        view.across(x, getattr(force, plane), BLUE)
        if with_thrust:
            view.along(x, 0, shaft.thrusts[force.name], BLUE)
    for force in shaft.loads:
        in_plane = math.cos if plane == "y" else math.sin
        arm = in_plane(math.radians(force.angle)) if force.radius else 0
        view.block(x := places[force], 0.025, 0.18, AMBER)
        view.across(x, getattr(force, plane), AMBER)
        if with_thrust:
            view.along(x, 0.36 * arm, force.axial, AMBER)
    for number, (force, x) in enumerate(sorted(places.items(), key=lambda pair: pair[1])):
        where = "" if math.isnan(force.position) else f", {format_number(force.position)} mm"
        view.text(x, -1.25 - 0.2 * (number % 2) * (len(places) > 3), label(force.name) + where, INK)


def shaft_figure(shaft: ShaftWorking, unit: str) -> Figure:
    forces = (*shaft.loads, *shaft.reactions)
    planes = {"y": "in the plane of 0 deg", "z": "in the plane of 90 deg"}
    shown = {
        p: name for p, name in planes.items() if p == "y" or any(abs(f.z) > 1e-6 for f in forces)
    }

    def draw(axes: Any) -> None:
        for number, (plane, name) in enumerate(shown.items()):
            view = _View(axes, 1.6 * number, unit)
            _draw_plane(view, shaft, plane, with_thrust=not number)
            view.text(0.5, 1.25, name if shaft.loads else "as given", GREY)
        axes.set(xlim=(-0.3, 1.6 * len(shown) - 0.3), ylim=(-1.55, 1.35))
        axes.axis("off")

    caption = (
        f"The forces on the shaft in {unit}, before any factor: its loads in amber, and the "
        "reactions of its supports in blue. Forward is to the right. Arrows are not to scale."
    )
    return plot(caption, 2.1, draw)


def damage_figure(cycles: Sequence[tuple[str, Cycle]]) -> Figure:
    """A long cycle is drawn in groups of steps that follow one another."""
    count = len(cycles[0][1].weight)
    starts = np.arange(0, count, math.ceil(count / _MOST_BARS))
    series = [("revolutions", cycles[0][1].weight, GREY)]
    for (name, cycle), colour in zip(cycles, COLOURS, strict=False):
        series.append(("damage" if len(cycles) == 1 else f"damage, {name}", cycle.damage, colour))

    def draw(axes: Any) -> None:
        width, bars = 0.8 / len(series), []
        for number, (_, shares, colour) in enumerate(series):
            x = np.arange(len(starts)) + (number + 0.5) * width - 0.4
            bars.append(axes.bar(x, 100 * np.add.reduceat(shares, starts), width, color=colour))
        every = 1 if count <= _MOST_BARS else 4
        axes.set_xticks(range(0, len(starts), every), [f"{n + 1:,}" for n in starts[::every]])
        axes.set(
            xlabel="step" if count <= _MOST_BARS else "first step of the group", ylabel="share, %"
        )
        axes.grid(True, axis="y")
        legend(axes, bars, [name for name, _, _ in series])

    return plot("Each step's share of the revolutions and of the damage.", 1.8, draw)
