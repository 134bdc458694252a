"""The rating that a life starts from: the maker's, or a method's in each duty step.

`prepared` calls `rater_for`, and gives the rater to a chain (see `chain` for its words). A rating
is stated for some life, its life basis, such as 3000 h at 500 rpm. A rater converts it to ISO's
basis, a million revolutions at L10. A claim is a rating that a maker states.
"""

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.bisection import bisect_where_false
from bearingrate._kernel.engine.column import ALL_ROWS, NO_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.conversion import BaseTerms, Conversion
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.rating import converted_catalogue_ratings
from bearingrate._kernel.engine.trace import UNKNOWN, value_at
from bearingrate._kernel.model.basis import ISO, Basis, exponent_text
from bearingrate._kernel.model.bearing_types import element_name, usual_exponent
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities.messages import Message, MessageKind, as_routine, message_kind
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE, RATING, Method
from bearingrate._kernel.rules.named_steps import CONTACTS_COUNTED
from bearingrate._run.setup import Setup

from .chain import BEFORE_LIFE, Block, Link
from .conditions import DutyColumns, as_bearing_column

_LIVES_SEARCHED = (1e3, 1e15)  # in revolutions
_AT_EACH_SPEED = (
    "the rating's life basis has no speed, so its hours are taken to hold at the speed of each step"
)


def _iso_terms(setup: Setup, speed: float) -> BaseTerms:
    """Return the terms for a conversion to ISO's basis, at this speed if it is above zero."""
    return evolve(setup.terms, base=ISO.at_speed(Quantity(speed, "rpm") if speed > 0 else None))


def _conversion_problem(name: str, conversion: Conversion, speed: float) -> Message:
    """Say why the rating by `name` cannot be converted, and what to do about it."""
    if "speed" in conversion.missing and speed > 0:
        problem = (
            "is for a life in hours at no stated speed; add that speed to its basis, "
            'like "3000 h L10 @ 500 rpm"'
        )
    elif "speed" in conversion.missing:
        problem = "is for a life in hours, which needs a speed above zero; give --speed"
    elif message_kind(conversion.reason) is MessageKind.BASIS_UNSTATED:
        problem = "states no life; give its life with --assume-basis"
    else:
        problem = conversion.reason
    return Message(f"{name} {problem}", MessageKind.NO_RATING, detail=problem)


def _is_hours_at_any_speed(basis: Basis, setup: Setup) -> bool:
    """Return whether a rating is for a number of hours, whatever the speed."""
    stated = setup.terms.assumed if basis.kind == "unstated" else basis
    return bool(stated and stated.in_hours and not (stated.speed or basis.speed))


class CatalogueRating:
    """The makers' ratings of a batch. The other raters build on this one.

    `scale` is a multiplier that is being tried on each bearing's rating. `speed` is the mean one.
    The conversion is made at that speed, and then adjusted to the speed of each step.
    """

    name = CATALOGUE

    def __init__(
        self, batch: Batch, setup: Setup, speed: float, scale: Column | None = None
    ) -> None:
        self.batch, self._speed = batch, speed
        self.power = batch.claims.exponent or usual_exponent(batch.type)
        self.exponent = float(self.power)
        self._conversions = batch.claims.conversions(_iso_terms(setup, speed), batch.type)
        claims = converted_catalogue_ratings(batch, self._conversions)
        self._claims = as_bearing_column(claims if scale is None else claims * scale)
        self._claims_in_hours = self._with_basis(
            [_is_hours_at_any_speed(basis, setup) for basis in batch.claims.bases]
        )

    def _with_basis(self, is_wanted: list[bool]) -> Mask:
        """Return the bearings whose basis is wanted. `is_wanted` follows the batch's bases."""
        if not any(is_wanted):
            return NO_ROWS
        return np.isin(self.batch.claims.basis, np.flatnonzero(is_wanted))[()]

    def is_converted(self) -> Mask:
        """Return the bearings whose rating was given for a life other than ISO's."""
        return self._with_basis(
            [conversion.factor not in (1, None) for conversion in self._conversions]
        )

    def catalogue_rating(self, block: Block) -> Column:
        """Return the makers' ratings, for a million revolutions at the speed of each step."""
        return self._at_each_speed(block, block.cut(self._claims))

    def _at_each_speed(self, block: Block, claims: Column) -> Column:
        """Adjust the ratings that are for hours at any speed from the mean speed to each step's."""
        if not self._claims_in_hours.any():
            return claims
        in_hours = block.cut(as_bearing_column(self._claims_in_hours * scalar(1))) > 0
        speed_ratio = np.where(in_hours, block.column("speed") / self._speed, 1)[()]
        return claims * load_ratio(speed_ratio, self._claim_exponent)

    @property
    def _claim_exponent(self) -> float:
        return float(self.batch.claims.exponent or usual_exponent(self.batch.type))

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        """Yield the bearings that have no usable rating, with the reason.

        The first entry is always for the bearings that state no rating, even if there are none.
        """
        yield np.isnan(self.batch.claims.load), "catalogue needs rating"
        for index, conversion in enumerate(self._conversions):
            if conversion.factor is None:
                yield (
                    self.batch.claims.basis == index,
                    _conversion_problem(CATALOGUE, conversion, self._speed),
                )

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        """Yield (bearings, flag) for each flag of the rating. A catalogue's rating has none."""
        return iter(())

    def assumptions(self, row: int) -> Iterator[str]:
        """Yield the assumptions in one bearing's rating and in its conversion."""
        yield from self.batch.assumptions("catalogue_rating", row)
        yield from self.conversion(row).assumptions
        if value_at(self._claims_in_hours, row):
            yield _AT_EACH_SPEED

    def conversion(self, row: int) -> Conversion:
        """Return the conversion of one bearing's rating to a million revolutions at L10."""
        return self._conversions[int(value_at(self.batch.claims.basis, row))]

    def exponent_assumptions(self) -> Iterator[str]:
        """Yield the assumption that states the load-life exponent."""
        text = f"the load-life exponent is {exponent_text(self.power)}"
        if self.power == usual_exponent(self.batch.type):
            yield as_routine(f"{text}, the usual one for {element_name(self.batch.type)}s")
        else:
            yield text

    def link(self, block: Block) -> Link | None:
        """Return the link that works out the rating. A catalogue's rating needs none."""
        return None

    def rating(self, block: Block, factor: Column | None) -> Column:
        """Return the rating in each cell of a block, times `factor` if there is one."""
        rating = self.catalogue_rating(block)
        if factor is None or (not factor.ndim and factor == 1):
            return rating
        return rating * factor


class StaticOnly(CatalogueRating):
    """The rater for a static check, which needs no dynamic rating and so says nothing of it."""

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        return iter(())

    def assumptions(self, row: int) -> Iterator[str]:
        return iter(())

    def exponent_assumptions(self) -> Iterator[str]:
        return iter(())


class NoRating(CatalogueRating):
    """The rater for a method that is not for this type of bearing. It refuses every bearing."""

    def __init__(self, batch: Batch, setup: Setup, method: Method) -> None:
        super().__init__(batch, setup, math.nan)
        self.name = method.id

    def rating(self, block: Block, factor: Column | None) -> Column:
        return UNKNOWN

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        yield ALL_ROWS, f"{self.name} gives no dynamic rating for a {self.batch.type} bearing"


class MethodRating(CatalogueRating):
    """The ratings that a method's formula gives.

    If the method counts a single row of contact, its rating is raised to that of the bearing's
    rows. A method whose basis is "any" has a life law of its own: its formula takes the life as an
    input, and gives the load that the bearing can carry for so long.
    """

    def __init__(
        self, batch: Batch, setup: Setup, speed: float, method: Method, scale: Column | None
    ) -> None:
        super().__init__(batch, setup, speed)
        self._scale = scalar(1) if scale is None else as_bearing_column(scale)
        self.method, self.name = method, method.id
        self._run = run = evolve(setup, terms=_iso_terms(setup, speed)).run(method, batch)
        self.power = run.exponent or usual_exponent(batch.type)
        self.exponent = float(self.power)
        self._hours_at_any_speed = _is_hours_at_any_speed(method.basis, setup)
        self._claim = as_bearing_column(run.claim)
        self._for_contacts = scalar(1)
        if CONTACTS_COUNTED in run.program.lines:
            counts_one = run.trace[CONTACTS_COUNTED] == 1
            self._for_contacts = np.where(counts_one, batch.sets.trace["on_one_contact"], 1)[()]
        self._scale = self._scale * as_bearing_column(self._for_contacts)

    def is_converted(self) -> Mask:
        is_converted = self.method.basis.kind != "any" and self._run.conversion.factor != 1
        return ALL_ROWS if is_converted else NO_ROWS

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        if self._run.conversion.factor is None:
            yield ALL_ROWS, _conversion_problem(self.name, self._run.conversion, self._speed)

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        return ((rows, flag) for flag, rows in self._run.overlooked.items())

    def assumptions(self, row: int) -> Iterator[str]:
        """Yield the assumptions in one bearing's rating, its conversion and its contact rows."""
        yield from self._run.claim_assumptions(row)
        yield from self._run.conversion.assumptions
        if (factor := value_at(self._for_contacts, row)) != 1:
            yield (
                f"{self.name} rates one row of contact, and the life is for two, so its rating is "
                f"multiplied by {format_number(factor)}"
            )
        else:
            yield from self.batch.assumptions("contact_rows", row)

    def conversion(self, row: int) -> Conversion:
        return self._run.conversion

    def _link_at(self, block: Block, life: Column) -> Link:
        """Return a link that evaluates the method on its own basis.

        `life` is the L10 in millions of revolutions, for a formula that takes one.
        """
        overrides = {"life": life * (self._run.basis.revolutions or math.nan)}
        if self.method.basis.kind != "any":
            overrides["life"] = scalar(ISO.revolutions or math.nan)
        if self.method.basis.speed:
            overrides["speed"] = scalar(self.method.basis.speed.to("rpm"))
        if block.chain.life_reads("clearance"):  # the method must not count it a second time
            overrides["clearance"] = scalar(0)
        claim = self._at_each_speed(block, block.cut(self._claim))
        revolutions = life * self._speed_ratio(block)
        overrides["catalogue_rating"] = claim / load_ratio(revolutions, self._claim_exponent)
        return Link(block, self.method, overrides, RATING)

    def _speed_ratio(self, block: Block) -> Column:
        """Return the revolutions of the basis at each step's speed, over those at the mean one."""
        return block.column("speed") / self._speed if self._hours_at_any_speed else scalar(1)

    def link(self, block: Block) -> Link | None:
        """Return the method's link, which is made when the rating is worked out."""
        block.column("dynamic_rating")
        return block.links.get(RATING)

    def rating(self, block: Block, factor: Column | None) -> Column:
        """Return the method's rating in each cell of a block, converted to ISO's basis.

        With a `factor`, it is the rating that the life is worked out from. Only then is a method's
        own life law followed.

        This stores the method's link in `block.links`, where `link` finds it. For a method with its
        own life law, it does so only with a `factor`.
        """
        if factor is not None and self.method.basis.kind == "any":
            return self._by_own_life_law(block, factor * block.cut(self._scale))
        link = block.links.get(RATING) or self._link_at(block, scalar(1))
        if self.method.basis.kind != "any":
            block.links[RATING] = link
        to_iso = (self._run.conversion.factor or math.nan) * block.cut(self._scale)
        to_iso = to_iso * load_ratio(self._speed_ratio(block), self.exponent)
        return link.value * (to_iso if factor is None else to_iso * factor)

    def _by_own_life_law(self, block: Block, factor: Column) -> Column:
        """Return the rating with which the load-life law gives the same life as the method.

        That life is the one at which the method's formula gives the actual load, and it is found by
        bisection. The rating is infinite above the lives that are searched, and NaN below them.
        """
        load = block.column("equivalent_load", BEFORE_LIFE)

        def carries(log_life: Column) -> Mask:
            return self._link_at(block, np.exp(log_life)).value * factor > load

        shortest, longest = np.log(np.array(_LIVES_SEARCHED) / 1e6)
        log_life, _ = bisect_where_false(carries, shortest, longest)
        life = np.where(load == 0, 1, np.exp(log_life))[()]
        block.links[RATING] = link = self._link_at(block, life)
        rating = link.value * factor * load_ratio(life, self.exponent)
        rating_or_infinity = np.where(carries(longest) & (load > 0), math.inf, rating)
        return np.where(carries(shortest), rating_or_infinity, np.nan)[()]


def rater_for(
    batch: Batch, setup: Setup, conditions: DutyColumns, method: Method | None, scale: Column | None
) -> CatalogueRating:
    """Return the rater for a batch. With no `method`, it takes the catalogue's ratings."""
    if conditions.static:
        return StaticOnly(batch, setup, conditions.speed)
    if method is None:
        return CatalogueRating(batch, setup, conditions.speed, scale)
    if batch.type not in method.types:
        return NoRating(batch, setup, method)
    return MethodRating(batch, setup, conditions.speed, method, scale)
