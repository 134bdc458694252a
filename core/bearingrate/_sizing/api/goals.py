"""Reads the goal of `life` and `select`, which is the life that the user asks for.

It is given as a length of life, or as a kind of machine whose typical design life is known.
"""

from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.registry.registry import Registry, rulebook
from bearingrate._sizing.calculation.life_units import measure_of

from .conditions import Amount

NO_GOAL = 'give the life, like --life "30000 h", or else the kind of --machine'


def read_goal(
    life: Amount, machine: str | None, registry: Registry
) -> tuple[Quantity | None, list[str]]:
    """Return the goal, or None if there is none, and the assumptions that were made for it."""
    if life is not None and machine is not None:
        raise InputError(NO_GOAL)
    if life is not None:
        with at("life"):
            goal = Quantity.parse(life).positive()
            measure_of(goal)  # raises if its unit cannot measure a life
        return goal, []
    if machine is None:
        return None, []
    name = "-".join(machine.casefold().split())
    design_lives = rulebook(registry).design_lives
    hours = design_lives.get(name) or design_lives.get(name.removesuffix("s"))
    if hours is None:
        raise InputError(unknown_name_text("kind of machine", machine, design_lives))
    lowest, highest = hours
    assumption = f"the life is the top of the {lowest:,} to {highest:,} h usual for this machine"
    return Quantity(highest, "h"), [assumption]
