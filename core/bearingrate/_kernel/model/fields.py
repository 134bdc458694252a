"""The fields: every value that a rule can ask for, with its kind of unit and its range.

An input of a rule names one of `FIELDS`. A field belongs to the bearing, to the comparison, to a
set of bearings, to the duty (the loads and conditions), or to an earlier stage of a life
calculation. The same declarations check what the user types.
"""

import math
from typing import Any

from attrs import evolve, frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, shortened, unknown_name_text
from bearingrate._kernel.quantities.numbers import DecimalMark
from bearingrate._kernel.quantities.quantity import Mass, Quantity

from .bearing_types import BEARING_TYPES

YES_NO = ("false", "true")
_YES_NO_WORDS = dict.fromkeys(("true", "yes", "y", "1", "ja", "wahr", "да"), True)
_YES_NO_WORDS |= dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "нет"), False)


@frozen
class Field:
    """The declaration of a measurement, a count, or a choice among a few words.

    Its bounds are in the unit of `kind`.
    """

    description: str
    kind: units.Kind = units.NUMBER
    above: float = 0  # the value must exceed this, unless `at_least` is given
    at_least: float | None = None
    at_most: float = math.inf
    # The advice in the error for a value that is out of range.
    advice: str = "give a value above zero, or leave it out if it is unknown"
    whole: bool = False  # whether it must be a whole number
    choices: tuple[str, ...] = ()
    open: bool = False  # whether it is a name for which each rule lists its own choices
    # Whether it adds to the stress in a bearing, so that a result that ignores it is flagged.
    load_like: bool = False
    # Whether it has a direction. A rule gets its absolute value, unless its input is `signed`.
    directed: bool = False
    # A second kind that a rule may read it as, with the same number: 30 cpm is read as 30 rpm.
    other_kind: units.Kind | None = None

    def kind_for(self, unit: str) -> units.Kind:
        """Return the kind of quantity that the field is, for a rule that reads it in this unit."""
        if self.other_kind and units.measures(unit, self.other_kind):
            return self.other_kind
        return self.kind

    @property
    def sign(self) -> str:
        """What a proof may assume of this value, as a sympy assumption."""
        if self.at_least is None:
            return "positive"
        return "nonnegative" if self.at_least >= 0 else "real"

    def allows(self, value: Any) -> Any:
        """Whether a number, or each number of a column, is in range. NaN is not."""
        low_enough = (value <= self.at_most) & (value < math.inf)
        high_enough = value > self.above if self.at_least is None else value >= self.at_least
        return low_enough & high_enough & (value % 1 == 0 if self.whole else True)

    def parse(self, value: Any, decimal: DecimalMark = None) -> Quantity:
        """Return a typed value as a quantity, without checking its kind or its range."""
        if self.kind is units.MASS:
            return Mass.parse(value, decimal)
        return Quantity.parse(value, decimal)

    def read(self, value: Any) -> Any:
        """Return a typed value as a Quantity, a number, a bool or a choice.

        Raise an InputError if it has the wrong unit or is out of range.
        """
        if self.choices:
            return read_choice(value, self.choices)
        quantity = self.parse(value).of_kind(self.kind)
        if not self.allows(quantity.to(self.kind.unit)):
            raise InputError(f"{quantity} is impossible here; {self.advice}")
        if self.kind is not units.NUMBER:
            return quantity
        return int(quantity.value) if self.whole else quantity.value

    def number(self, value: Any) -> float:
        """Return the number that a column holds for a value from `read`.

        That is NaN for None, and the index for a choice.
        """
        if value is None:
            return math.nan
        if isinstance(value, Quantity):
            return value.to(self.kind.unit)
        return float(self.choices.index(value) if isinstance(value, str) else value)


def read_choice(value: object, choices: tuple[str, ...]) -> str | bool:
    """Return the choice that a value names, in any letter case, or a bool for `YES_NO`."""
    word = str(value).strip().casefold()
    if choices == YES_NO:
        if word not in _YES_NO_WORDS:
            raise InputError(f"{shortened(repr(value))} is not a truth; write true or false")
        return _YES_NO_WORDS[word]
    for choice in choices:
        if word == choice.casefold():
            return choice
    raise InputError(unknown_name_text("choice", str(value), choices))


def _count(description: str, at_most: int) -> Field:
    """Return a field for a whole number from 1 to `at_most`."""
    advice = f"give a whole number from 1 to {at_most:,}"
    return Field(description, whole=True, at_most=at_most, advice=advice)


def _groove_ratio(ring: str) -> Field:
    """Return the field for a ring's groove radius over the ball diameter."""
    return Field(
        f"{ring} groove ratio",
        above=0.5,
        at_most=49,
        advice="a groove is wider than its ball: give its radius over the ball diameter, "
        "above 0.5, such as 0.52",
    )


BEARING_FIELDS = {
    "rows": _count("rows", 100),
    "elements_per_row": _count("balls or rollers in a row", 100_000),
    "element_diameter": Field("ball or roller diameter", units.LENGTH),
    "roller_length": Field("roller contact length", units.LENGTH),
    "bore": Field("bore", units.LENGTH),
    "outside_diameter": Field("outside diameter", units.LENGTH),
    "width": Field("width", units.LENGTH),
    "pitch_diameter": Field("pitch diameter", units.LENGTH),
    "inner_race_diameter": Field("inner raceway diameter", units.LENGTH),
    "outer_race_diameter": Field("outer raceway diameter", units.LENGTH),
    "contact_angle": Field(
        "contact angle",
        units.ANGLE,
        at_least=0,
        at_most=90 + 1e-9,
        advice="give an angle from 0 deg (radial) to 90 deg (thrust)",
    ),
    "inner_groove_ratio": _groove_ratio("inner"),
    "outer_groove_ratio": _groove_ratio("outer"),
    "clearance": Field("diametral clearance", units.LENGTH, at_least=-math.inf, load_like=True),
    "preload": Field(
        "axial preload of a pair, or of two rows", units.FORCE, at_least=0, load_like=True
    ),
    "row_spacing": Field("distance between the middles of two rows", units.LENGTH),
    "filling_slot": Field("filling slot", choices=YES_NO),
    "wound_rollers": Field("rollers wound from strip", choices=YES_NO),
    "drawn_cup": Field("drawn cup", choices=YES_NO),
    "roller_shape": Field("roller shape", choices=("cylindrical", "tapered", "spherical")),
    "arrangement": Field(
        "arrangement", choices=("single", "tandem", "back-to-back", "face-to-face")
    ),
    "bearings_in_set": _count("bearings in the set", 100),
    "ratings_of": Field("what a set's ratings are for", choices=("set", "one-bearing")),
    "static_rating": Field("catalogue static rating", units.FORCE),
    "fatigue_limit": Field("catalogue fatigue load limit", units.FORCE),
    "f0": Field("the maker's factor f0"),
    "e_factor": Field("the maker's limit e of axial over radial load"),
    "x_factor": Field("the maker's radial factor X, above e"),
    "y_factor": Field("the maker's axial factor Y, above e"),
    "y1_factor": Field("the maker's axial factor Y, up to e", at_least=0),
    "y0_factor": Field("the maker's static axial factor Y0"),
    "k_factor": Field("Timken's factor K, the radial over the axial rating of one row"),
    "limiting_speed": Field("catalogue limiting speed", units.SPEED),
    "mass": Field("mass", units.MASS),
}

# What a method can ask of the comparison that it runs in.
CONTEXT_FIELDS = {
    "type": Field("bearing type", choices=BEARING_TYPES),
    "life": Field("life", units.REVOLUTIONS),
    "catalogue_rating": Field("catalogue rating on the method's basis", units.FORCE),
    "coded_bore": Field("the bore that the designation gives, in an audit", units.LENGTH),
}

# What follows from taking a set as one bearing.
SET_FIELDS = {
    "rows_in_set": _count("rows; a matched pair counts as two", 200),
    "factor_rows": _count("rows that X and Y are for: two for a pair or four-point contact", 2),
    "bearings_in_tandem": _count("bearings that share a thrust in tandem", 100),
    "contact_rows": _count("rows of contact that each row of elements is rated as", 2),
}

_TEMPERATURE = Field("temperature", units.TEMPERATURE, at_least=-273.15)

# The loads and the conditions that a bearing runs under.
DUTY_FIELDS = {
    "speed": Field("speed", units.SPEED, directed=True),
    "frequency": Field("rate of oscillation", units.CYCLE_RATE, other_kind=units.SPEED),
    "radial": Field("radial load", units.FORCE, at_least=0, load_like=True, directed=True),
    "axial": Field("axial load", units.FORCE, at_least=0, load_like=True, directed=True),
    "moment": Field("tilting moment", units.TORQUE, at_least=0, load_like=True, directed=True),
    "signed_moment": Field("tilting moment, with its sense", units.TORQUE, at_least=-math.inf),
    "tilt": Field("tilt of the inner ring", units.ANGLE, at_least=-90, at_most=90, load_like=True),
    "application_factor": Field("application factor, which the loads already have"),
    "reversing_thrust": Field("whether the thrust changes direction", choices=YES_NO),
    "amplitude": Field("amplitude of oscillation, from centre to end", units.ANGLE),
    "rotating": Field("rotating ring", choices=("inner", "outer")),
    "reliability": Field("reliability, per cent", at_most=100),
    "temperature": _TEMPERATURE,
    "material": Field("material", open=True),
    "viscosity": Field("viscosity at the running temperature", units.VISCOSITY),
    "viscosity_a": Field("viscosity at the first of two points", units.VISCOSITY),
    "viscosity_b": Field("viscosity at the second", units.VISCOSITY),
    "temperature_a": evolve(_TEMPERATURE, description="temperature at the first of two points"),
    "temperature_b": evolve(_TEMPERATURE, description="temperature at the second"),
    "contamination": Field("contamination factor", at_least=0, at_most=1),
    "cleanliness": Field("level of contamination", open=True),
}

# A life is calculated by a chain of rules. These are the results that a rule can ask of those
# before it, for each step of the duty.
CHAIN_FIELDS = {
    "dynamic_rating": Field("dynamic rating, for a million revolutions at L10", units.FORCE),
    "exponent": Field("load-life exponent"),
    "equivalent_load": Field("equivalent dynamic load", units.FORCE),
    "catalogue_load": Field("equivalent load by the load rule, and no reference load", units.FORCE),
    "load_factor": Field("the factors on the load, together"),
    "static_load": Field("equivalent static load", units.FORCE, at_least=0),
    "static_safety": Field("static safety, by the rating and by any contact stress"),
    "axial_factor": Field("equivalent load of a pure thrust, over that thrust"),
    "required_viscosity": Field("required viscosity", units.VISCOSITY),
    "viscosity_ratio": Field("viscosity over the required viscosity"),
    "rating_life": Field("L10 under this step alone", units.REVOLUTIONS),
}

FIELDS = BEARING_FIELDS | CONTEXT_FIELDS | SET_FIELDS | DUTY_FIELDS | CHAIN_FIELDS
EXTRA = "extra."  # the prefix of a field that the user has added to a bearing
LOAD_LIKE = tuple(name for name, field in (DUTY_FIELDS | BEARING_FIELDS).items() if field.load_like)
