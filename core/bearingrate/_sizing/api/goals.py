"""The life that is asked for: as a length, or by the kind of machine."""

from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.registry.registry import Registry, rulebook
from bearingrate._sizing.calculation.pace import measure_of

from .conditions import Amount

NO_GOAL = 'give the life, like --life "30000 h", or else the kind of --machine'


def read_goal(
    life: Amount, machine: str | None, registry: Registry
) -> tuple[Quantity | None, list[str]]:
    """The life, if there is one, and what it rests on."""
    if life is not None and machine is not None:
        raise InputError(NO_GOAL)
    if life is not None:
        with at("life"):
            measure_of(wanted := Quantity.parse(life).positive())
        return wanted, []
    if machine is None:
        return None, []
    name, lives = "-".join(machine.casefold().split()), rulebook(registry).design_lives
    hours = lives.get(name) or lives.get(name.removesuffix("s"))
    if hours is None:
        raise InputError(unknown_name_text("kind of machine", machine, lives))
    said = f"the life is the top of the {hours[0]:,} to {hours[1]:,} h usual for this machine"
    return Quantity(hours[1], "h"), [said]
