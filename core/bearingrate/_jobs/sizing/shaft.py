"""The loads that a shaft puts on each of its bearings, in each step of its duty."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._engine.batch import Batch
from ..._engine.column import ALL, NONE, Column, Mask, single
from ..._engine.evaluation import trace_of
from ..._engine.flags import Flag
from ..._mechanics import shaft
from ..._model.application import Application, Gear, Support
from ..._quantities.errors import InputError, at
from ..._quantities.quantity import Quantity
from ..._rules.formula import Formula, program_for
from .chain import Block, Chain, Conditions
from .duty import across, conditions_of, loaded, newtons, steps_of
from .worksheet import Worksheet

_NO_PAIR = (
    "preload, and tapered or angular bearings of one row, need an opposed pair; give one "
    'support takes = "forward" and the other takes = "backward"'
)


def _mesh(gear: Gear, application: Application, sheet: Worksheet) -> dict[str, Any]:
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
    if not (application.speed and application.speed.value):
        raise InputError("its forces follow from the power and the speed; give the speed")
    angles = {"alpha": gear.pressure_angle, "gamma": gear.helix_angle, "beta": gear.cone_angle}
    forces = sheet.run(
        shaft.GEAR_FORCES,
        H=gear.power.to("W"),
        n=application.speed.to("rpm"),
        d=gear.pitch_diameter.to("mm"),
        **{name: angle.to("deg") for name, angle in angles.items() if angle},
    )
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
    application: Application, sheet: Worksheet
) -> Iterator[tuple[Quantity, dict[str, Any]]]:
    for load in application.loads:
        forces = {"F_r": load.radial.to("N"), "F_a": load.axial.to("N"), "r": load.radius.to("mm")}
        yield load.position, forces | {"theta": load.angle.to("deg")}
    for number, gear in enumerate(application.gears, start=1):
        with at(f"gear {number}"):
            yield gear.position, _mesh(gear, application, sheet) | {"theta": gear.angle.to("deg")}


def _reactions(application: Application, sheet: Worksheet) -> tuple[list[float], float]:
    """The radial load on each support, and the shaft's own thrust."""
    supports = application.supports
    if not (application.loads or application.gears):
        for support in (support for support in supports if support.radial is None):
            raise InputError(
                f"support {support.name}: give its radial load, or the shaft a [[load]]"
            )
        return [newtons(support.radial) for support in supports], 0.0
    places = [support.position.to("mm") for support in supports if support.position]
    if len(places) != 2 or len(supports) != 2 or any(support.radial for support in supports):
        raise InputError("a loaded shaft has two supports, each with a position and no radial load")
    totals, thrust = np.zeros(4), 0.0
    for position, forces in _forces(application, sheet):
        run = sheet.run(
            shaft.SHAFT_LOADS, x=position.to("mm") - places[0], span=places[1] - places[0], **forces
        )
        totals += [run[name] for name in ("A_y", "A_z", "B_y", "B_z")]
        thrust += forces["F_a"]
    return [float(np.hypot(*totals[:2])), float(np.hypot(*totals[2:]))], thrust


def _taker(supports: tuple[Support, ...], way: str, thrust: Column) -> Support | None:
    found = [support for support in supports if support.takes in (way, "both")]
    if len(found) > 1 or (not found and (thrust > 0).any()):
        raise InputError(
            f'one support must take the {way} thrust; give just one takes = "{way}" or "both"'
        )
    return found[0] if found else None


class Shaft:
    """`sheet` has the flags and assumptions of its statics, which hold for all its bearings."""

    def __init__(self, application: Application, unit: str) -> None:
        self.application, self.sheet = application, Worksheet(unit)
        duty, supports = steps_of(application), application.supports
        if application.radial or not np.isnan(duty.radial).all():
            raise InputError(
                "with supports, radial loads go on them or on the shaft; a duty step scales them "
                "by its factor"
            )
        radials, own_thrust = _reactions(application, self.sheet)
        self._thrust = thrust = (own_thrust + duty.axial) * duty.factor
        forward = _taker(supports, "forward", thrust)
        backward = _taker(supports, "backward", -thrust)
        self._pair: tuple[str, ...] = ()
        if forward and backward and (forward.takes, backward.takes) == ("forward", "backward"):
            self._pair = forward.name, backward.name
        elif application.preload:
            raise InputError(_NO_PAIR)
        self.conditions = conditions_of(application, duty)
        self._loads = {}
        for support, radial in zip(supports, radials, strict=True):
            axial = np.maximum(thrust, 0) * (support is forward)
            axial += np.maximum(-thrust, 0) * (support is backward)
            self._loads[support.name] = loaded(self.conditions, radial * duty.factor, axial)

    @property
    def has_pair(self) -> bool:
        return bool(self._pair)

    def chain(
        self, name: str, placed: Mapping[str, Batch], chain_of: Callable[[Batch, Conditions], Chain]
    ) -> Chain:
        """The chain of one support. Each other has one bearing, or the same ones as this."""
        chains = {each: chain_of(batch, self._loads[each]) for each, batch in placed.items()}
        chain = chains[name]
        if name in self._pair:
            least = self._preloaded(chain, self._pair.index(name), chains[self._pair[0]].batch.type)
            chain.axial = partial(self._opposed, name, chains, least)
        for loose in (each for each in chains if each not in self._pair and len(chains) > 1):
            rows = _induces(chains[loose])
            if len(chains) == 2:
                chain.refusals.append((rows, _NO_PAIR))
            said = f"The thrust that is induced at {loose} is left out, as nothing opposes it"
            chain.flags.append((rows, Flag("induced-thrust", "warning", "outside", said)))
        return chain

    def _preloaded(self, chain: Chain, side: int, bearing_type: str) -> Column | None:
        """A bearing's share of the thrust by the preload."""
        if not self.application.preload:
            return None
        sheet, preload = Worksheet(self.sheet.unit), self.application.preload.to("N")
        held = sheet.run(shaft.PRELOAD, bearing_type, F_0=preload, K=self._thrust)
        chain.flags += ((ALL, flag) for flag in sheet.flags)
        chain.assumptions.append(
            "the preloaded bearings are equally stiff, and carry at least their induced thrust; "
            f"one lifts off at a thrust of {sheet.force(held['lift_off'])} {sheet.unit}"
        )
        takes_it = (self._thrust >= 0) == (side == 0)
        return across(np.where(takes_it, held["loaded"], held["relieved"]))

    def _opposed(
        self, name: str, chains: Mapping[str, Chain], least: Column | None, block: Block
    ) -> Column:
        thrust, induced = block.part(across(self._thrust)), []
        for each in self._pair:
            link = block.beside(chains[each], {"axial": abs(thrust)}).link("induced-thrust")
            block.others |= {each: link} if link else {}
            induced.append(link.value if link else single(0))
        given = {"I_A": induced[0], "I_B": induced[1], "K": thrust}
        balance = trace_of(program_for(shaft.OPPOSED_THRUST, None), given)
        axial = balance["T_A" if name == self._pair[0] else "T_B"]
        return axial if least is None else np.maximum(axial, block.part(least))

    @property
    def formulas(self) -> list[Formula]:
        paired = [shaft.OPPOSED_THRUST] if self._pair else []
        return [
            *self.sheet.formulas,
            *paired,
            *([shaft.PRELOAD] if self.application.preload else []),
        ]


def _induces(chain: Chain) -> Mask:
    """The bearings in which a radial load induces a thrust."""
    probe = {"radial": single(1000), "axial": single(0)}
    link = Block(chain, slice(0, chain.batch.size), slice(0, 1), probe).link("induced-thrust")
    if link is None:
        return NONE
    induces: Mask = link.value != 0
    return np.ravel(induces) if induces.ndim else induces
