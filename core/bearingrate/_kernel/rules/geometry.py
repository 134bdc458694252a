"""Two formulas of the core about a bearing's sizes, which the engine runs before any rule.

`INFERRED_GEOMETRY` fills in the sizes that follow from the others, such as the pitch diameter from
the two raceways. `POSSIBLE_GEOMETRY` has the limits that every real bearing meets, so a broken one
shows an error in the input.
"""

from typing import NamedTuple

from attrs import evolve

from bearingrate._kernel.model.bearing_types import (
    BEARING_TYPES,
    RADIAL_BALL,
    RADIAL_ROLLER,
    STRAIGHT,
    THRUST,
)
from bearingrate._kernel.model.fields import BEARING_FIELDS

from .declaration import Case, Input, Limit, Step
from .formula import core_formula

_RADIAL = (*RADIAL_BALL, *RADIAL_ROLLER)
_INPUTS = {name: Input(name, field.kind.unit) for name, field in BEARING_FIELDS.items()}
_SOURCE = "Geometry"


class Inference(NamedTuple):
    """A formula that fills in a missing field from other fields."""

    field: str
    formula: str
    types: tuple[str, ...] = _RADIAL
    """The bearing types that it holds for."""
    assumption: str = ""
    """If there is one, the value is only an estimate, and results show this text."""


# In order: each may use those above it, and a field keeps the first value that it gets.
INFERENCES = (
    Inference("bearings_in_set", '1 if arrangement == "single" else 2', BEARING_TYPES),
    Inference("contact_angle", "0 deg", STRAIGHT),
    Inference("contact_angle", "45 deg", ("crossed-roller",)),
    # Spherical rollers, or a maker's factor X, show that a thrust bearing's angle is not 90 deg.
    # The formula then gives the missing angle itself, so the angle stays unknown.
    Inference(
        "contact_angle",
        'contact_angle if known(x_factor) or (known(roller_shape) and roller_shape == "spherical") '
        "else 90 deg",
        THRUST,
        "contact angle taken as 90 deg",
    ),
    Inference("element_diameter", "(outer_race_diameter - inner_race_diameter) / 2", STRAIGHT),
    Inference("pitch_diameter", "(inner_race_diameter + outer_race_diameter) / 2"),
    Inference("pitch_diameter", "inner_race_diameter + element_diameter * cos(contact_angle)"),
    Inference("pitch_diameter", "outer_race_diameter - element_diameter * cos(contact_angle)"),
    Inference(
        "pitch_diameter",
        "(bore + outside_diameter) / 2",
        BEARING_TYPES,
        "pitch diameter taken as the mean of bore and outside diameter",
    ),
    Inference("inner_race_diameter", "pitch_diameter - element_diameter * cos(contact_angle)"),
    Inference("outer_race_diameter", "pitch_diameter + element_diameter * cos(contact_angle)"),
    *(
        Inference(
            f"{ring}_race_diameter",
            f"pitch_diameter {sign} element_diameter",
            assumption="raceway diameters found as for a contact angle of zero",
        )
        for ring, sign in (("inner", "-"), ("outer", "+"))
    ),
)

_RACES = ("inner_race_diameter", "outer_race_diameter")
# For each size, the fields that cannot keep their values when that size is changed.
DEPENDENTS = {
    "element_diameter": _RACES,
    "contact_angle": _RACES,
    "pitch_diameter": (*_RACES, "bore", "outside_diameter"),
    "bore": (*_RACES, "pitch_diameter"),
    "outside_diameter": (*_RACES, "pitch_diameter"),
    "inner_race_diameter": ("outer_race_diameter", "pitch_diameter", "bore", "outside_diameter"),
    "outer_race_diameter": ("inner_race_diameter", "pitch_diameter", "bore", "outside_diameter"),
}

INFERRED_GEOMETRY = core_formula(
    id="inferred-geometry",
    title="Geometry that follows from the rest",
    source=_SOURCE,
    inputs=_INPUTS,
    steps={
        f"inference_{number}": Step(inference.formula, _INPUTS[inference.field].unit)
        for number, inference in enumerate(INFERENCES)
    },
)

# A limit's id is the field to fix, then a colon. The margins are for rounded catalogue sizes: by
# their printed sizes, full-complement rollers overlap by up to 1 %. A step is 0 where another
# limit has already found the fault. `steepest` is the contact angle, or 45 deg if that is unknown.
POSSIBLE_GEOMETRY = core_formula(
    id="possible-geometry",
    title="Geometry that can be built",
    source=_SOURCE,
    applies_to=BEARING_TYPES,
    inputs=_INPUTS | {"steepest": evolve(_INPUTS["contact_angle"], default=45)},
    steps={
        "room": Step(
            "floor(pi / asin(min(1, element_diameter / (1.02 * pitch_diameter)))) "
            "if element_diameter < pitch_diameter else 0",
            description="the most that fit",
        ),
        "gap": Step(
            "(outer_race_diameter - inner_race_diameter) / 2", "mm", "the gap between the raceways"
        ),
        "middle": Step(
            "(outer_race_diameter + inner_race_diameter) / 2", "mm", "the raceways' mean diameter"
        ),
        "section": Step("max(0, (outside_diameter - bore) / 2)", "mm", "the radial section"),
    },
    limits=[
        Limit(
            "bearings_in_set:",
            'bearings_in_set == (1 if arrangement == "single" else 2) or arrangement == "tandem"',
            'a pair has two bearings, and a larger set needs arrangement = "tandem"',
        ),
        Limit(
            "outside_diameter:",
            "outside_diameter > bore",
            "the outside diameter must exceed the bore; check whether they are swapped",
        ),
        Limit(
            "pitch_diameter:",
            "section == 0 or bore < pitch_diameter < outside_diameter",
            "the pitch circle lies between bore and outside; check the diameters and their units",
        ),
        Limit(
            "element_diameter:",
            "element_diameter < pitch_diameter",
            "an element is smaller than its pitch circle; check both sizes and their units",
        ),
        Limit(
            "elements_per_row:",
            "room == 0 or elements_per_row <= room",
            "the elements cannot fit their pitch circle; count one row only, and check "
            "element_diameter and pitch_diameter",
        ),
    ],
    cases=[
        Case(
            applies_to=_RADIAL,
            limits=[
                Limit(
                    "element_diameter:races",
                    "0.95 * element_diameter * cos(steepest) <= gap <= 1.05 * element_diameter",
                    "the raceways contradict the element diameter; check that inner_race_diameter "
                    "and outer_race_diameter are diameters, not radii, and not swapped",
                ),
                Limit(
                    "pitch_diameter:races",
                    "middle - abs(gap) / 5 <= pitch_diameter <= middle + abs(gap) / 5",
                    "the pitch circle lies midway between the raceways; mend it or leave it out",
                ),
                Limit(
                    "element_diameter:section",
                    "section == 0 or element_diameter <= 1.02 * section",
                    "the elements do not fit between bore and outside; check the sizes and units",
                ),
                Limit(
                    "inner_race_diameter:",
                    "inner_race_diameter >= 0.999 * bore",
                    "the raceway cannot lie inside the bore; give its diameter, not its radius",
                ),
                Limit(
                    "outer_race_diameter:",
                    "outer_race_diameter <= 1.001 * outside_diameter",
                    "the outer raceway cannot lie outside the bearing; check both diameters",
                ),
            ],
        )
    ],
)
