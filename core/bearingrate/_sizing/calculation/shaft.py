"""The loads that a shaft puts on each of its bearings, in each step of its duty."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import ALL_ROWS, NO_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for

from . import shaft_formulas as shaft
from .application import Application, Gear, Support
from .chain import Block, Chain
from .conditions import DutyColumns
from .duty import DutySteps, as_step_row, conditions_of, loaded, newtons, steps_of
from .worksheet import FormulaLog, Run

_NO_PAIR = (
    "preload, and tapered or angular bearings of one row, need an opposed pair; give one "
    'support takes = "forward" and the other takes = "backward"'
)
_REVERSED = Flag(
    "reversed-gears",
    "warning",
    "outside",
    "The gears' forces are those of running forward, in the steps that run backward too",
)


class Force(NamedTuple):
    """A force on the shaft, in N: `y` at 0 deg, `z` at 90 deg, and `axial`. Its place is in mm."""

    name: str
    position: float
    y: float
    z: float
    axial: float = 0
    radius: float = 0
    angle: float = 0


def _gear_speed(application: Application) -> float:
    speed = application.speed
    if not (speed and speed.value) or units.kind_of(speed.unit) is units.CYCLE_RATE:
        raise InputError("its forces follow from the power and the speed; give the speed in rpm")
    if speed.value < 0:
        raise InputError("angles run the way that the shaft turns, so give its speed with no sign")
    return float(steps_of(evolve(application, duty=None)).motion.speed[0])


def _mesh(gear: Gear, application: Application, sheet: FormulaLog) -> dict[str, Any]:
    needs = {"helical": "helix_angle", "bevel": "cone_angle"}.get(gear.kind)
    for key in ("helix_angle", "cone_angle"):
        if (getattr(gear, key) is None) == (key == needs):
            raise InputError(
                f"a {gear.kind} gear has {'a' if key == needs else 'no'} {key}; mend that"
            )
    if needs and not gear.thrust:
        raise InputError(
            'say which way its thrust acts on the shaft: thrust = "forward" or "backward"'
        )
    if len(application.gears) + len(application.loads) > 1 and not gear.role:
        raise InputError('with other loads its direction matters; add role = "driving" or "driven"')
    angles = {"alpha": gear.pressure_angle, "gamma": gear.helix_angle, "beta": gear.cone_angle}
    forces = sheet.run(
        shaft.GEAR_FORCES,
        H=gear.power.to("W"),
        n=_gear_speed(application),
        d=gear.pitch_diameter.to("mm"),
        **{name: angle.to("deg") for name, angle in angles.items() if angle},
    )
    sheet.label(f"the {gear.kind} gear at {gear.position}")
    shown = [sheet.force(forces[name]) for name in "PST"]
    sheet.assumptions.append(
        f"the {gear.kind} gear at {gear.position} has a tangential force of {shown[0]}, a "
        f"separating force of {shown[1]} and a thrust of {shown[2]} {sheet.unit}"
    )
    return {
        "r": gear.pitch_diameter.to("mm") / 2,
        "F_r": -forces["S"],
        "F_t": forces["P"] * (-1 if gear.role == "driving" else 1),
        "F_a": forces["T"] * (-1 if gear.thrust == "backward" else 1),
    }


def _forces(
    application: Application, sheet: FormulaLog
) -> Iterator[tuple[str, Quantity, dict[str, Any]]]:
    for load in application.loads:
        forces = {"F_r": load.radial.to("N"), "F_a": load.axial.to("N"), "r": load.radius.to("mm")}
        yield "load", load.position, forces | {"theta": load.angle.to("deg")}
    for number, gear in enumerate(application.gears, start=1):
        with at(f"gear {number}"):
            forces = _mesh(gear, application, sheet) | {"theta": gear.angle.to("deg")}
        yield f"{gear.kind} gear", gear.position, forces


def _stated_reactions(supports: tuple[Support, ...]) -> list[Force]:
    for support in (support for support in supports if support.radial is None):
        raise InputError(f"support {support.name}: give its radial load, or the shaft a [[load]]")
    return [
        Force(
            each.name,
            each.position.to("mm") if each.position else math.nan,
            newtons(each.radial),
            0,
        )
        for each in supports
    ]


def _statics(application: Application, sheet: FormulaLog) -> tuple[list[Force], list[Force]]:
    """The loads on the shaft, and the radial forces with which its supports hold it."""
    supports = application.supports
    if not (application.loads or application.gears):
        return [], _stated_reactions(supports)
    places = [support.position.to("mm") for support in supports if support.position]
    if len(places) != 2 or len(supports) != 2 or any(support.radial for support in supports):
        raise InputError("a loaded shaft has two supports, each with a position and no radial load")
    totals, loads = np.zeros((2, 2)), []
    for name, position, forces in _forces(application, sheet):
        x = position.to("mm")
        run = sheet.run(shaft.SHAFT_LOADS, x=x - places[0], span=places[1] - places[0], **forces)
        planes = "yz" if forces["theta"] else "rt" if "F_t" in forces else "r"
        names = " and ".join(support.name for support in supports)
        who = "" if names == "A and B" else f", where A and B are {names}"
        sheet.label(f"the {name} at {position}{who}", *(f"{b}_{p}" for p in planes for b in "BA"))
        shares = np.array([[run[f"{b}_{plane}"] for plane in "yz"] for b in "AB"])
        totals += shares
        y, z = shares.sum(axis=0).tolist()
        loads.append(Force(name, x, y, z, float(forces["F_a"]), forces["r"], forces["theta"]))
    held = zip(supports, places, totals.tolist(), strict=True)
    return loads, [Force(support.name, x, -y, -z) for support, x, (y, z) in held]


def _taker(supports: tuple[Support, ...], way: str, thrust: Column) -> Support | None:
    found = [support for support in supports if support.takes in (way, "both")]
    if len(found) > 1 or (not found and (thrust > 0).any()):
        raise InputError(
            f'one support must take the {way} thrust; give just one takes = "{way}" or "both"'
        )
    return found[0] if found else None


class Shaft:
    """`sheet` has the flags and assumptions of its statics, which hold for all its bearings.

    `loads` and `reactions` are those before any factor.
    """

    def __init__(self, application: Application, steps: DutySteps, unit: str, static: bool) -> None:
        self.application, self.sheet = application, FormulaLog(unit)
        duty, supports = application.duty, application.supports
        if application.radial or (duty and not np.isnan(duty.radial).all()):
            raise InputError(
                "with supports, radial loads go on them or on the shaft; a duty step scales them "
                "by its factor"
            )
        if application.gears and duty and (duty.speed < 0).any():
            self.sheet.flags.append(_REVERSED)
        if steps.moment.any() and len(supports) > 1:
            self.sheet.assumptions.append("the whole moment is taken to act on each bearing")
        if "tilt" in steps.turning and len(supports) > 1:
            self.sheet.assumptions.append("each bearing has that tilt, in the plane of its load")
        self.loads, self.reactions = _statics(application, self.sheet)
        own_thrust = sum(load.axial for load in self.loads)
        self._thrust = thrust = (own_thrust + steps.axial) * steps.factor
        forward = _taker(supports, "forward", thrust)
        backward = _taker(supports, "backward", -thrust)
        self._pair: tuple[str, ...] = ()
        if forward and backward and (forward.takes, backward.takes) == ("forward", "backward"):
            self._pair = tuple(each.name for each in supports if each in (forward, backward))
            self._forward = forward.name
            self._way = 1 if self._pair[0] == forward.name else -1
        elif application.preload:
            raise InputError(_NO_PAIR)
        self.conditions = conditions_of(application, steps, static)
        self._loads = {}
        for support, reaction in zip(supports, self.reactions, strict=True):
            axial = np.maximum(thrust, 0) * (support is forward)
            axial += np.minimum(thrust, 0) * (support is backward)
            radial = self._radial(reaction) * steps.factor
            self._loads[support.name] = loaded(self.conditions, radial, axial)

    def _radial(self, reaction: Force) -> float:
        if not self.loads:
            return abs(reaction.y)
        radial = self.sheet.run(shaft.RESULTANT, F_y=-reaction.y, F_z=-reaction.z)["F_r"]
        self.sheet.label(f"support {reaction.name}")
        return float(radial)

    @property
    def has_pair(self) -> bool:
        return bool(self._pair)

    def chain(
        self,
        name: str,
        placed: Mapping[str, Batch],
        chain_of: Callable[[Batch, DutyColumns], Chain],
    ) -> Chain:
        """The chain of one support. Each other has one bearing, or the same ones as this."""
        chains = {each: chain_of(batch, self._loads[each]) for each, batch in placed.items()}
        chain = chains[name]
        if name in self._pair:
            chain.preloaded_as = chains[self._forward].batch.type
            least = self._preloaded(chain, self._pair.index(name))
            chain.axial = partial(self._opposed, name, chains, least)
        for loose in (each for each in chains if each not in self._pair and len(chains) > 1):
            rows = _induces(chains[loose])
            if len(chains) == 2:
                chain.refusals.append((rows, _NO_PAIR))
            said = f"The thrust that is induced at {loose} is left out, as nothing opposes it"
            chain.flags.append((rows, Flag("induced-thrust", "warning", "outside", said)))
        return chain

    def _outside_thrust(self, chain: Chain) -> Column:
        """In the direction that the first of the pair takes, and times any trial's one number."""
        return self._thrust * (
            self._way if chain.trial.load is None else self._way * chain.trial.load
        )

    def _preload(self, bearing_type: str, thrust: Column) -> FormulaLog:
        sheet = FormulaLog(self.sheet.unit)
        sheet.run(shaft.PRELOAD, bearing_type, F_0=newtons(self.application.preload), K=thrust)
        return sheet

    def _preloaded(self, chain: Chain, side: int) -> Column | None:
        """A bearing's share of the thrust by the preload."""
        if not self.application.preload:
            return None
        thrust = self._outside_thrust(chain)
        sheet = self._preload(chain.preloaded_as, thrust)
        held = sheet.runs[0].trace
        chain.flags += ((ALL_ROWS, flag) for flag in sheet.flags)
        chain.assumptions.append(
            "the preloaded bearings are equally stiff, and carry at least their induced thrust; "
            f"one lifts off at a thrust of {sheet.force(held['lift_off'])} {sheet.unit}"
        )
        takes_it = (thrust >= 0) == (side == 0)
        return as_step_row(np.where(takes_it, held["loaded"], held["relieved"]))

    def _opposed(
        self, name: str, chains: Mapping[str, Chain], least: Column | None, block: Block
    ) -> Column:
        thrust = block.part(as_step_row(self._outside_thrust(block.chain)))
        for each in self._pair:
            link = block.beside(chains[each], {"axial": abs(thrust)}).link("induced-thrust")
            block.others |= {each: link} if link else {}
        axial = self._balance(block, thrust)["T_A" if name == self._pair[0] else "T_B"]
        return axial if least is None else np.maximum(axial, block.part(least))

    def _balance(self, block: Block, thrust: Column) -> Trace:
        links = (block.others.get(each) for each in self._pair)
        first, second = (link.value if link else scalar(0) for link in links)
        given = {"I_A": first, "I_B": second, "K": thrust}
        return trace_of(program_for(shaft.OPPOSED_THRUST, None), given)

    def thrust_runs(self, block: Block) -> Iterator[Run]:
        """How an opposed pair shares the thrust in a block of one cell."""
        block.column("axial")
        if not self._pair:
            return
        for name, link in block.others.items():
            yield Run(link.rule, link.trace, f"support {name}", (link.step,))
        thrust = block.part(as_step_row(self._outside_thrust(block.chain)))
        subject = "" if self._pair == ("A", "B") else "A is {}, and B is {}".format(*self._pair)
        yield Run(shaft.OPPOSED_THRUST, self._balance(block, thrust), subject)
        if self.application.preload:
            sheet = self._preload(block.chain.preloaded_as, thrust)
            sheet.label("each carries this or the load above, whichever is more")
            yield from sheet.runs


def _induces(chain: Chain) -> Mask:
    """The bearings in which a radial load induces a thrust."""
    probe = {"radial": scalar(1000), "axial": scalar(0)}
    link = Block(chain, slice(0, chain.batch.size), slice(0, 1), probe).link("induced-thrust")
    if link is None:
        return NO_ROWS
    induces: Mask = link.value != 0
    return np.ravel(induces) if induces.ndim else induces
