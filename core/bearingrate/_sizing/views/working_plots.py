"""The plots of a calculation report: the forces on a shaft, and the damage of each duty step.

`working.py` adds them to an HTML page. It imports this module only then, as matplotlib loads
slowly.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Figure
from bearingrate._report.plotting import AMBER, BLUE, COLOURS, GREY, INK, legend, plot, short_label
from bearingrate._sizing.calculation.shaft import Force
from bearingrate._sizing.calculation.working import Cycle, ShaftWorking

_ARROW_REACH = 0.8  # as a share of the height from the shaft's axis to the edge of the drawing
_MAX_BARS = 24


class _ShaftDrawing:
    """Draws the shaft in one plane through its axis.

    x runs from 0 at the first force to 1 at the last. `left` shifts the drawing on the matplotlib
    `axes`, so that two planes can stand side by side.
    """

    def __init__(self, axes: Any, left: float, unit: str) -> None:
        self.axes, self.left, self.unit = axes, left, unit

    def arrow(self, tail: tuple[float, float], head: tuple[float, float], colour: str) -> None:
        """Draw an arrow between two points."""
        style = {"arrowstyle": "-|>", "color": colour, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
        ends = [(self.left + x, y) for x, y in (head, tail)]
        self.axes.annotate("", ends[0], ends[1], arrowprops=style, annotation_clip=False)

    def text(self, x: float, y: float, text: str, colour: str, **alignment: str) -> None:
        """Write a text, centred on a point unless `alignment` says otherwise."""
        self.axes.text(
            self.left + x, y, text, color=colour, **{"ha": "center", "va": "center"} | alignment
        )

    def force_text(self, newtons: float) -> str:
        """Return the size of a force as a number in the drawing's unit."""
        return format_number(abs(newtons) * units.factor("N", self.unit))

    def radial_force(self, x: float, newtons: float, colour: str) -> None:
        """Draw a force across the shaft, unless it is zero. The arrow ends at the shaft."""
        if abs(newtons) > 1e-6:
            side = -math.copysign(1, newtons)
            self.arrow((x, side * _ARROW_REACH), (x, side * 0.2), colour)
            self.text(x, side * (_ARROW_REACH + 0.16), self.force_text(newtons), colour)

    def axial_force(self, x: float, y: float, newtons: float, colour: str) -> None:
        """Draw a force along the shaft at the height `y`, unless it is zero."""
        if abs(newtons) > 1e-6:
            direction = math.copysign(1, newtons)
            self.arrow((x - direction * 0.16, y), (x - direction * 0.02, y), colour)
            self.text(
                x - direction * 0.11,
                y + math.copysign(0.17, y or 1),
                self.force_text(newtons),
                colour,
            )

    def rectangle(self, x: float, width: float, height: float, colour: str) -> None:
        """Draw a filled rectangle that reaches `height` above and below the axis."""
        xs = [self.left + x - width / 2, self.left + x + width / 2]
        self.axes.fill_between(xs, -height, height, color=colour, lw=0)


def _x_positions(shaft: ShaftWorking) -> dict[Force, float]:
    """Return each force's x, from 0 to 1.

    The forces are spaced evenly if a position is unknown, or if all are at one place.
    """
    forces = [*shaft.reactions, *shaft.loads]
    positions = np.array([force.position for force in forces])
    if np.isnan(positions).any() or not np.ptp(positions):
        positions = np.arange(len(forces), dtype=float)
    shares = (
        (positions - positions.min()) / np.ptp(positions) if len(forces) > 1 else positions + 0.5
    )
    return dict(zip(forces, shares.tolist(), strict=True))


def _draw_plane(drawing: _ShaftDrawing, shaft: ShaftWorking, plane: str, with_thrust: bool) -> None:
    """Draw the shaft with its supports, loads and labels, in the plane "y" or "z"."""
    positions = _x_positions(shaft)
    drawing.rectangle(0.5, 1.12, 0.06, "#c3cbd4")
    for force in shaft.reactions:
        x = positions[force]
        drawing.rectangle(x, 0.04, 0.18, BLUE)
        drawing.radial_force(x, getattr(force, plane), BLUE)
        if with_thrust:
            drawing.axial_force(x, 0, shaft.thrusts[force.name], BLUE)
    for force in shaft.loads:
        in_plane = math.cos if plane == "y" else math.sin
        arm = in_plane(math.radians(force.angle)) if force.radius else 0
        x = positions[force]
        drawing.rectangle(x, 0.025, 0.18, AMBER)
        drawing.radial_force(x, getattr(force, plane), AMBER)
        if with_thrust:
            drawing.axial_force(x, 0.36 * arm, force.axial, AMBER)
    for number, (force, x) in enumerate(sorted(positions.items(), key=lambda pair: pair[1])):
        where = "" if math.isnan(force.position) else f", {format_number(force.position)} mm"
        is_lowered = len(positions) > 3 and number % 2 == 1  # so that many labels do not overlap
        drawing.text(x, -1.45 if is_lowered else -1.25, short_label(force.name) + where, INK)


def shaft_figure(shaft: ShaftWorking, unit: str) -> Figure:
    """Return a drawing of the forces on a shaft. It has a second plane if any force acts there."""
    forces = (*shaft.loads, *shaft.reactions)
    planes = {"y": "in the plane of 0 deg"}
    if any(abs(force.z) > 1e-6 for force in forces):
        planes["z"] = "in the plane of 90 deg"

    def draw(axes: Any) -> None:
        for number, (plane, name) in enumerate(planes.items()):
            drawing = _ShaftDrawing(axes, 1.6 * number, unit)
            _draw_plane(drawing, shaft, plane, with_thrust=plane == "y")
            drawing.text(0.5, 1.25, name if shaft.loads else "as given", GREY)
        axes.set(xlim=(-0.3, 1.6 * len(planes) - 0.3), ylim=(-1.55, 1.35))
        axes.axis("off")

    caption = (
        f"The forces on the shaft in {unit}, before any factor: its loads in amber, and the "
        "reactions of its supports in blue. Forward is to the right. Arrows are not to scale."
    )
    return plot(caption, 2.1, draw)


def damage_figure(cycles: Sequence[tuple[str, Cycle]]) -> Figure:
    """Return a bar chart of each duty step's share of the revolutions and of the damage.

    `cycles` has a name and a cycle for each bearing. In a long cycle, consecutive steps share a
    bar.
    """
    step_count = len(cycles[0][1].weight)
    starts = np.arange(0, step_count, math.ceil(step_count / _MAX_BARS))
    series = [("revolutions", cycles[0][1].weight, GREY)]
    for (name, cycle), colour in zip(cycles, COLOURS, strict=False):
        series.append(("damage" if len(cycles) == 1 else f"damage, {name}", cycle.damage, colour))

    def draw(axes: Any) -> None:
        width, bars = 0.8 / len(series), []
        for number, (_, shares, colour) in enumerate(series):
            x = np.arange(len(starts)) + (number + 0.5) * width - 0.4
            bars.append(axes.bar(x, 100 * np.add.reduceat(shares, starts), width, color=colour))
        tick_spacing = 1 if step_count <= _MAX_BARS else 4
        axes.set_xticks(
            range(0, len(starts), tick_spacing),
            [f"{start + 1:,}" for start in starts[::tick_spacing]],
        )
        axes.set(
            xlabel="step" if step_count <= _MAX_BARS else "first step of the group",
            ylabel="share, %",
        )
        axes.grid(True, axis="y")
        legend(axes, bars, [name for name, _, _ in series])

    return plot("Each step's share of the revolutions and of the damage.", 1.8, draw)
