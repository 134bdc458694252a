"""Work out the loads that a shaft puts on each of its bearings, in each duty step.

`prepared` builds a `Shaft` if the application has supports, and asks it for the chain of each (see
`chain` for its words). The formulas are in `shaft_formulas`.

The radial loads follow from statics. The axial loads may depend on the bearings, because a radial
load on a tapered or angular bearing induces a thrust. In an opposed pair, one support takes the
forward thrust and the other the backward, and each carries what the other induces.
"""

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
from .duty import DutySteps, as_step_row, conditions_of, newtons, steps_of, with_loads
from .worksheet import FormulaLog, FormulaRun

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
    """A force on the shaft in N, with its parts `y` at 0 deg, `z` at 90 deg, and `axial`.

    It acts at a `position` along the shaft and a `radius`, in mm, and at an `angle` in degrees.
    """

    name: str
    position: float
    y: float
    z: float
    axial: float = 0
    radius: float = 0
    angle: float = 0


def _gear_speed(application: Application) -> float:
    """Return the shaft's speed in rpm. Raise InputError unless it turns forward."""
    speed = application.speed
    if not (speed and speed.value) or units.kind_of(speed.unit) is units.CYCLE_RATE:
        raise InputError("its forces follow from the power and the speed; give the speed in rpm")
    if speed.value < 0:
        raise InputError("angles run the way that the shaft turns, so give its speed with no sign")
    return float(steps_of(evolve(application, duty=None)).motion.speed[0])


def _gear_forces(gear: Gear, application: Application, log: FormulaLog) -> dict[str, Any]:
    """Return a gear's radius and forces, by their symbols in the formula `shaft-loads`.

    Raise InputError if the gear lacks something that its kind needs, or has a wrong angle.
    """
    needed_angle = {"helical": "helix_angle", "bevel": "cone_angle"}.get(gear.kind)
    for key in ("helix_angle", "cone_angle"):
        is_given = getattr(gear, key) is not None
        if key == needed_angle and not is_given:
            raise InputError(f"a {gear.kind} gear has a {key}; mend that")
        if key != needed_angle and is_given:
            raise InputError(f"a {gear.kind} gear has no {key}; mend that")
    if needed_angle and not gear.thrust:
        raise InputError(
            'say which way its thrust acts on the shaft: thrust = "forward" or "backward"'
        )
    if len(application.gears) + len(application.loads) > 1 and not gear.role:
        raise InputError('with other loads its direction matters; add role = "driving" or "driven"')
    angles = {"alpha": gear.pressure_angle, "gamma": gear.helix_angle, "beta": gear.cone_angle}
    forces = log.run(
        shaft.GEAR_FORCES,
        H=gear.power.to("W"),
        n=_gear_speed(application),
        d=gear.pitch_diameter.to("mm"),
        **{name: angle.to("deg") for name, angle in angles.items() if angle},
    )
    log.label(f"the {gear.kind} gear at {gear.position}")
    tangential, separating, thrust = (log.force(forces[name]) for name in ("P", "S", "T"))
    log.assumptions.append(
        f"the {gear.kind} gear at {gear.position} has a tangential force of {tangential}, a "
        f"separating force of {separating} and a thrust of {thrust} {log.unit}"
    )
    return {
        "r": gear.pitch_diameter.to("mm") / 2,
        "F_r": -forces["S"],
        "F_t": forces["P"] * (-1 if gear.role == "driving" else 1),
        "F_a": forces["T"] * (-1 if gear.thrust == "backward" else 1),
    }


def _forces(
    application: Application, log: FormulaLog
) -> Iterator[tuple[str, Quantity, dict[str, Any]]]:
    """Yield the name, the position and the inputs of `shaft-loads` for each load and gear."""
    for load in application.loads:
        forces = {"F_r": load.radial.to("N"), "F_a": load.axial.to("N"), "r": load.radius.to("mm")}
        yield "load", load.position, forces | {"theta": load.angle.to("deg")}
    for number, gear in enumerate(application.gears, start=1):
        with at(f"gear {number}"):
            forces = _gear_forces(gear, application, log) | {"theta": gear.angle.to("deg")}
        yield f"{gear.kind} gear", gear.position, forces


def _stated_reactions(supports: tuple[Support, ...]) -> list[Force]:
    """Return the radial loads that the supports state. Raise InputError if one states none."""
    reactions = []
    for support in supports:
        if support.radial is None:
            raise InputError(
                f"support {support.name}: give its radial load, or the shaft a [[load]]"
            )
        position = support.position.to("mm") if support.position else math.nan
        reactions.append(Force(support.name, position, y=newtons(support.radial), z=0))
    return reactions


def _statics(application: Application, log: FormulaLog) -> tuple[list[Force], list[Force]]:
    """Return the loads on the shaft, and the radial forces with which its supports hold it."""
    supports = application.supports
    if not (application.loads or application.gears):
        return [], _stated_reactions(supports)
    positions = [support.position.to("mm") for support in supports if support.position]
    if len(positions) != 2 or len(supports) != 2 or any(support.radial for support in supports):
        raise InputError("a loaded shaft has two supports, each with a position and no radial load")
    totals, loads = np.zeros((2, 2)), []
    for name, position, forces in _forces(application, log):
        x = position.to("mm")
        run = log.run(
            shaft.SHAFT_LOADS, x=x - positions[0], span=positions[1] - positions[0], **forces
        )
        # The formula's steps are named for a bearing and a direction, such as A_y. The working
        # shows y and z for a load at an angle, or else the radial and any tangential direction.
        if forces["theta"]:
            planes = "yz"
        elif "F_t" in forces:
            planes = "rt"
        else:
            planes = "r"
        names = " and ".join(support.name for support in supports)
        legend = "" if names == "A and B" else f", where A and B are {names}"
        shown = (f"{bearing}_{plane}" for plane in planes for bearing in "BA")
        log.label(f"the {name} at {position}{legend}", *shown)
        shares = np.array([[run[f"{bearing}_{plane}"] for plane in "yz"] for bearing in "AB"])
        totals += shares
        y, z = shares.sum(axis=0).tolist()
        loads.append(
            Force(
                name, x, y, z, axial=float(forces["F_a"]), radius=forces["r"], angle=forces["theta"]
            )
        )
    held = zip(supports, positions, totals.tolist(), strict=True)
    return loads, [Force(support.name, x, -y, -z) for support, x, (y, z) in held]


def _support_taking(
    supports: tuple[Support, ...], direction: str, thrust: Column
) -> Support | None:
    """Return the support that takes the thrust in one direction, or None.

    Raise InputError if several do, or if none does and there is such a thrust.
    """
    takers = [support for support in supports if support.takes in (direction, "both")]
    if len(takers) > 1 or (not takers and (thrust > 0).any()):
        raise InputError(
            f"one support must take the {direction} thrust; "
            f'give just one takes = "{direction}" or "both"'
        )
    return takers[0] if takers else None


class Shaft:
    """The loads on the supports of one shaft.

    `log` has the flags and assumptions of its statics, which hold for all its bearings. `loads` and
    `reactions` are the forces before any factor.
    """

    def __init__(self, application: Application, steps: DutySteps, unit: str, static: bool) -> None:
        self.application, self.log = application, FormulaLog(unit)
        duty, supports = application.duty, application.supports
        if application.radial or (duty and not np.isnan(duty.radial).all()):
            raise InputError(
                "with supports, radial loads go on them or on the shaft; a duty step scales them "
                "by its factor"
            )
        if application.gears and duty and (duty.speed < 0).any():
            self.log.flags.append(_REVERSED)
        if steps.moment.any() and len(supports) > 1:
            self.log.assumptions.append("the whole moment is taken to act on each bearing")
        if "tilt" in steps.moment_or_tilt and len(supports) > 1:
            self.log.assumptions.append("each bearing has that tilt, in the plane of its load")
        self.loads, self.reactions = _statics(application, self.log)
        thrust_of_loads = sum(load.axial for load in self.loads)
        self._thrust = thrust = (thrust_of_loads + steps.axial) * steps.factor
        forward = _support_taking(supports, "forward", thrust)
        backward = _support_taking(supports, "backward", -thrust)
        # The names of the two supports of an opposed pair, in the application's order.
        self._pair: tuple[str, ...] = ()
        if forward and backward and (forward.takes, backward.takes) == ("forward", "backward"):
            self._pair = tuple(
                support.name for support in supports if support in (forward, backward)
            )
            self._forward = forward.name
            self._thrust_sign = 1 if self._pair[0] == forward.name else -1
        elif application.preload:
            raise InputError(_NO_PAIR)
        self.conditions = conditions_of(application, steps, static)
        self._conditions_by_support = {}
        for support, reaction in zip(supports, self.reactions, strict=True):
            axial = np.maximum(thrust, 0) * (support is forward)
            axial += np.minimum(thrust, 0) * (support is backward)
            radial = self._radial(reaction) * steps.factor
            self._conditions_by_support[support.name] = with_loads(self.conditions, radial, axial)

    def _radial(self, reaction: Force) -> float:
        """Return the size of the radial load on a support."""
        if not self.loads:
            return abs(reaction.y)
        radial = self.log.run(shaft.RESULTANT, F_y=-reaction.y, F_z=-reaction.z)["F_r"]
        self.log.label(f"support {reaction.name}")
        return float(radial)

    @property
    def has_pair(self) -> bool:
        """Whether two supports form an opposed pair."""
        return bool(self._pair)

    def chain(
        self,
        name: str,
        placed: Mapping[str, Batch],
        chain_of: Callable[[Batch, DutyColumns], Chain],
    ) -> Chain:
        """Return the chain of the support `name`.

        `placed` has the bearings of every support. Each other support has one bearing, or the same
        bearings as this one. `chain_of` makes a chain for some bearings under some conditions.
        """
        chains = {
            support: chain_of(batch, self._conditions_by_support[support])
            for support, batch in placed.items()
        }
        chain = chains[name]
        if name in self._pair:
            chain.preloaded_as = chains[self._forward].batch.type
            least_axial = self._load_from_preload(chain, self._pair.index(name))
            chain.axial = partial(self._axial_load_in_pair, name, chains, least_axial)
        for support in chains:
            if support in self._pair or len(chains) == 1:
                continue
            rows = _induces_thrust(chains[support])
            if len(chains) == 2:
                chain.refusals.append((rows, _NO_PAIR))
            statement = (
                f"The thrust that is induced at {support} is left out, as nothing opposes it"
            )
            chain.flags.append((rows, Flag("induced-thrust", "warning", "outside", statement)))
        return chain

    def _outside_thrust(self, chain: Chain) -> Column:
        """Return the thrust on the shaft, positive in the direction that the pair's first takes.

        It includes any multiplier on the chain's loads, which on a shaft is a single number.
        """
        if chain.multipliers.load is None:
            return self._thrust * self._thrust_sign
        return self._thrust * (self._thrust_sign * chain.multipliers.load)

    def _preload(self, bearing_type: str, thrust: Column) -> FormulaLog:
        """Return a log with the run of the formula `preload` under this thrust."""
        log = FormulaLog(self.log.unit)
        log.run(shaft.PRELOAD, bearing_type, F_0=newtons(self.application.preload), K=thrust)
        return log

    def _load_from_preload(self, chain: Chain, side: int) -> Column | None:
        """Return the axial load from the preload and the thrust, or None with no preload.

        `side` is 0 for the first support of the pair, and 1 for the second. The flags and the
        assumption of the preload are added to the chain.
        """
        if not self.application.preload:
            return None
        thrust = self._outside_thrust(chain)
        log = self._preload(chain.preloaded_as, thrust)
        trace = log.runs[0].trace
        chain.flags += ((ALL_ROWS, flag) for flag in log.flags)
        chain.assumptions.append(
            "the preloaded bearings are equally stiff, and carry at least their induced thrust; "
            f"one lifts off at a thrust of {log.force(trace['lift_off'])} {log.unit}"
        )
        takes_thrust = (thrust >= 0) == (side == 0)
        return as_step_row(np.where(takes_thrust, trace["loaded"], trace["relieved"]))

    def _axial_load_in_pair(
        self, name: str, chains: Mapping[str, Chain], least: Column | None, block: Block
    ) -> Column:
        """Return the axial load on one support of the pair, which is no less than `least`.

        This also fills the block's `thrust_links`.
        """
        thrust = block.cut(as_step_row(self._outside_thrust(block.chain)))
        for support in self._pair:
            link = block.with_columns(chains[support], {"axial": abs(thrust)}).link(
                "induced-thrust"
            )
            if link:
                block.thrust_links[support] = link
        axial = self._balance(block, thrust)["T_A" if name == self._pair[0] else "T_B"]
        return axial if least is None else np.maximum(axial, block.cut(least))

    def _balance(self, block: Block, thrust: Column) -> Trace:
        """Evaluate `opposed-thrust`, which gives the axial loads T_A and T_B on the pair."""
        links = (block.thrust_links.get(support) for support in self._pair)
        first, second = (link.value if link else scalar(0) for link in links)
        inputs = {"I_A": first, "I_B": second, "K": thrust}
        return trace_of(program_for(shaft.OPPOSED_THRUST, None), inputs)

    def thrust_runs(self, block: Block) -> Iterator[FormulaRun]:
        """Yield the runs that show how an opposed pair shares the thrust, in one cell."""
        block.column("axial")
        if not self._pair:
            return
        for name, link in block.thrust_links.items():
            yield FormulaRun(link.rule, link.trace, f"support {name}", (link.step,))
        thrust = block.cut(as_step_row(self._outside_thrust(block.chain)))
        subject = "" if self._pair == ("A", "B") else "A is {}, and B is {}".format(*self._pair)
        yield FormulaRun(shaft.OPPOSED_THRUST, self._balance(block, thrust), subject)
        if self.application.preload:
            log = self._preload(block.chain.preloaded_as, thrust)
            log.label("each carries this or the load above, whichever is more")
            yield from log.runs


def _induces_thrust(chain: Chain) -> Mask:
    """Return the bearings in which a radial load induces a thrust."""
    probe = {"radial": scalar(1000), "axial": scalar(0)}
    link = Block(chain, slice(0, chain.batch.size), slice(0, 1), probe).link("induced-thrust")
    if link is None:
        return NO_ROWS
    induces: Mask = link.value != 0
    return np.ravel(induces) if induces.ndim else induces
