"""One bearing, as its maker describes it.

A `Bearing` reads and checks its fields when it is made, by their declarations in `fields`. The file
readers use the `read_` functions too; each raises an InputError for a value that it cannot use.
`engine/batch.py` turns bearings into columns.

The docstrings of `Bearing` and `Rating` appear in the JSON schema of a spec file.
"""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, shortened, unknown_name_text
from bearingrate._kernel.quantities.quantity import Quantity, finite, read_positive

from .basis import Basis, read_exponent, read_rating_basis
from .bearing_types import read_type
from .fields import BEARING_FIELDS
from .pickling import reduce_with_mappings

Extra = str | float | bool
"""The value of a field that the user has added to a bearing."""


def read_load(value: Quantity | str) -> Quantity:
    """Return a load, which must be a force above zero."""
    return read_positive(value, units.FORCE)


def read_dynamic_basis(value: Basis | str) -> Basis:
    """Return the basis of a dynamic rating, which cannot be `static`."""
    basis = read_rating_basis(value)
    if basis.kind == "static":
        raise InputError("a static rating has a field of its own; move it to static_rating")
    return basis


def optional_exponent(value: Fraction | str | float | None) -> Fraction | None:
    """Return a load-life exponent as a fraction, or None if none is given."""
    return None if value is None else read_exponent(value)


def read_id(value: str) -> str:
    """Return a bearing's id as text, without outer spaces. A whole number is accepted too."""
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f'{shortened(repr(value))} is no id; give a name in quotes, like "6205"')
    return str(value).strip()


def read_extra(values: Mapping[str, Extra]) -> Mapping[str, Extra]:
    """Return a read-only copy of a bearing's extra fields, whose numbers must be finite."""
    if not isinstance(values, Mapping):
        raise InputError(
            'this is a table of fields; write extra = { hardness = 60, steel = "M50" }'
        )
    faults = Faults()
    for name, value in values.items():
        with faults.at(name):
            if not isinstance(value, str | bool):
                finite(value)
    faults.raise_any()
    return MappingProxyType(dict(values))


def read_inferred(names: list[str] | tuple[str, ...]) -> tuple[str, ...]:
    """Return the names in `inferred`, each of which must be a field of a bearing."""
    if not isinstance(names, list | tuple):
        raise InputError('this is a list of fields; write inferred = ["pitch_diameter"]')
    for name in names:
        if str(name) not in BEARING_FIELDS:
            raise InputError(unknown_name_text("field", str(name), BEARING_FIELDS))
    return tuple(names)


def _accept_text(value: Quantity | str | None) -> Quantity | None:
    """Return the value unchanged. As a converter, this lets type checkers accept text.

    `Bearing` reads the text afterwards, when it can name the field in an error.
    """
    return value  # type: ignore[return-value]


@frozen
class Rating:
    """A maker's dynamic load rating and the life that it is for.

    `load` is a force with its unit, like "35000 lbf". `basis` is the life, like "iso" or
    "3000 h L10 @ 500 rpm", or "unstated" if the maker gives none. `exponent` is the p in
    life = (rating / load)^p. If it is left out, it is 3 for balls and 10/3 for rollers.
    """

    load: Quantity = field(converter=read_load)
    basis: Basis = field(converter=read_dynamic_basis)
    exponent: Fraction | None = field(default=None, converter=optional_exponent)


@frozen(kw_only=True)
class Bearing:
    """One rolling bearing, or one set of bearings that are mounted together.

    Only `id`, which is any name, and `type`, like "deep-groove-ball", are required. Leave out what
    is unknown. Sizes, angles, loads and speeds are text with a unit, like "7/8 in". The "elements"
    are the balls or rollers. `rating` is the maker's dynamic load rating, with the life that it is
    for.

    For a set, `arrangement` is "back-to-back", "face-to-face" or "tandem". `ratings_of` is then
    "set" if the given ratings are for the whole set, or "one-bearing" if they are for each bearing.

    `inferred` lists the fields whose values are given here although the maker has not published
    them. Results that use those fields say so. `extra` holds any other fields, by name, for your
    own rules to read.
    """

    id: str = field(converter=read_id)
    maker: str | None = None
    type: str = field(converter=read_type)
    rows: int = 1
    elements_per_row: int | None = None
    element_diameter: Quantity | None = field(default=None, converter=_accept_text)
    roller_length: Quantity | None = field(default=None, converter=_accept_text)
    bore: Quantity | None = field(default=None, converter=_accept_text)
    outside_diameter: Quantity | None = field(default=None, converter=_accept_text)
    width: Quantity | None = field(default=None, converter=_accept_text)
    pitch_diameter: Quantity | None = field(default=None, converter=_accept_text)
    inner_race_diameter: Quantity | None = field(default=None, converter=_accept_text)
    outer_race_diameter: Quantity | None = field(default=None, converter=_accept_text)
    contact_angle: Quantity | None = field(default=None, converter=_accept_text)
    inner_groove_ratio: float | None = None
    outer_groove_ratio: float | None = None
    clearance: Quantity | None = field(default=None, converter=_accept_text)
    preload: Quantity | None = field(default=None, converter=_accept_text)
    row_spacing: Quantity | None = field(default=None, converter=_accept_text)
    filling_slot: bool | None = None
    wound_rollers: bool = False
    drawn_cup: bool | None = None
    roller_shape: str | None = None
    arrangement: str = "single"
    bearings_in_set: int | None = None
    ratings_of: str = "set"
    rating: Rating | None = None
    static_rating: Quantity | None = field(default=None, converter=_accept_text)
    fatigue_limit: Quantity | None = field(default=None, converter=_accept_text)
    f0: float | None = None
    e_factor: float | None = None
    x_factor: float | None = None
    y_factor: float | None = None
    y1_factor: float | None = None
    y0_factor: float | None = None
    k_factor: float | None = None
    limiting_speed: Quantity | None = field(default=None, converter=_accept_text)
    mass: Quantity | None = field(default=None, converter=_accept_text)
    inferred: tuple[str, ...] = field(default=(), converter=read_inferred)
    note: str | None = None
    extra: Mapping[str, Extra] = field(factory=dict, converter=read_extra, hash=False)

    def __attrs_post_init__(self) -> None:
        """Replace each field by its checked value, and raise all the faults together."""
        faults = Faults()
        for name, declared in BEARING_FIELDS.items():
            value: Any = getattr(self, name)
            if value is not None:
                try:
                    object.__setattr__(self, name, declared.read(value))
                except InputError as error:
                    faults.faults += error.within(bearing_place(self.id), name).faults
        if not isinstance(self.rating, Rating | None):
            faults.add('give a Rating("35000 lbf", "iso")', bearing_place(self.id), "rating")
        faults.raise_any()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduce_with_mappings(self)


def bearing_place(bearing_id: str) -> str:
    """Return the words by which an error names a bearing."""
    return f"bearing {shortened(bearing_id)!r}"
