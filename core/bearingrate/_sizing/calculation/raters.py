"""The rating that a life starts from: the maker's, or a method's at each step of the duty."""

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch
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

_LIVES_SEARCHED = (1e3, 1e15)
_HALVINGS = 50
_AT_EACH_SPEED = (
    "the rating's life basis has no speed, so its hours are taken to hold at the speed of each step"
)


def _on_iso(setup: Setup, speed: float) -> BaseTerms:
    return evolve(setup.terms, base=ISO.at_speed(Quantity(speed, "rpm") if speed > 0 else None))


def _why_not(name: str, conversion: Conversion, speed: float) -> Message:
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
    """Whether a rating is for a number of hours, whatever the speed."""
    stated = setup.terms.assumed if basis.kind == "unstated" else basis
    return bool(stated and stated.in_hours and not (stated.speed or basis.speed))


class CatalogueRating:
    """`scale` is a multiplier that is being tried on each bearing's rating.

    `speed` is the mean one. It fixes the conversion, which is then moved to each step's.
    """

    name = CATALOGUE

    def __init__(
        self, batch: Batch, setup: Setup, speed: float, scale: Column | None = None
    ) -> None:
        self.batch, self._speed = batch, speed
        self.power = batch.claims.exponent or usual_exponent(batch.type)
        self.exponent = float(self.power)
        self._moves = batch.claims.conversions(_on_iso(setup, speed), batch.type)
        claims = converted_catalogue_ratings(batch, self._moves)
        self._claims = as_bearing_column(claims if scale is None else claims * scale)
        self._claims_in_hours = self._with_basis(
            [_is_hours_at_any_speed(basis, setup) for basis in batch.claims.bases]
        )

    def _with_basis(self, is_wanted: list[bool]) -> Mask:
        """The bearings whose rating has one of some bases. There is a truth for each basis."""
        if not any(is_wanted):
            return NO_ROWS
        return np.isin(self.batch.claims.basis, np.flatnonzero(is_wanted))[()]

    def is_moved(self) -> Mask:
        """The bearings whose rating was given for another life than a million revolutions."""
        return self._with_basis([move.factor not in (1, None) for move in self._moves])

    def claimed(self, block: Block) -> Column:
        """The makers' ratings, for a million revolutions at the speed of each step."""
        return self._at_each_speed(block, block.part(self._claims))

    def _at_each_speed(self, block: Block, claims: Column) -> Column:
        if not self._claims_in_hours.any():
            return claims
        in_hours = block.part(as_bearing_column(self._claims_in_hours * scalar(1))) > 0
        longer = np.where(in_hours, block.column("speed") / self._speed, 1)[()]
        return claims * load_ratio(longer, self._claim_exponent)

    @property
    def _claim_exponent(self) -> float:
        return float(self.batch.claims.exponent or usual_exponent(self.batch.type))

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        yield np.isnan(self.batch.claims.load), "catalogue needs rating"
        for place, move in enumerate(self._moves):
            if move.factor is None:
                yield self.batch.claims.basis == place, _why_not(CATALOGUE, move, self._speed)

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        return iter(())

    def assumptions(self, row: int) -> Iterator[str]:
        yield from self.batch.assumptions("catalogue_rating", row)
        yield from self.conversion(row).assumptions
        if value_at(self._claims_in_hours, row):
            yield _AT_EACH_SPEED

    def conversion(self, row: int) -> Conversion:
        """From the rating's own basis to a million revolutions at L10."""
        return self._moves[int(value_at(self.batch.claims.basis, row))]

    def life_law(self) -> Iterator[str]:
        said = f"the load-life exponent is {exponent_text(self.power)}"
        usual = f", the usual one for {element_name(self.batch.type)}s"
        yield as_routine(said + usual) if self.power == usual_exponent(self.batch.type) else said

    def link(self, block: Block) -> Link | None:
        return None

    def rating(self, block: Block, factor: Column | None) -> Column:
        rating = self.claimed(block)
        return rating if factor is None or (not factor.ndim and factor == 1) else rating * factor


class StaticOnly(CatalogueRating):
    """A static check, which needs no dynamic rating."""

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        return iter(())

    def assumptions(self, row: int) -> Iterator[str]:
        return iter(())

    def life_law(self) -> Iterator[str]:
        return iter(())


class NoRating(CatalogueRating):
    """A method that is not for this type of bearing."""

    def __init__(self, batch: Batch, setup: Setup, method: Method) -> None:
        super().__init__(batch, setup, math.nan)
        self.name = method.id

    def rating(self, block: Block, factor: Column | None) -> Column:
        return UNKNOWN

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        yield ALL_ROWS, f"{self.name} gives no dynamic rating for a {self.batch.type} bearing"


class MethodRating(CatalogueRating):
    """A method's rating. One that counts a single row of contact is raised to the bearing's."""

    def __init__(
        self, batch: Batch, setup: Setup, speed: float, method: Method, scale: Column | None
    ) -> None:
        super().__init__(batch, setup, speed)
        self._scale = scalar(1) if scale is None else as_bearing_column(scale)
        self.method, self.name = method, method.id
        self._run = run = evolve(setup, terms=_on_iso(setup, speed)).run(method, batch)
        self.power = run.exponent or usual_exponent(batch.type)
        self.exponent = float(self.power)
        self._hours_at_any_speed = _is_hours_at_any_speed(method.basis, setup)
        self._claim = as_bearing_column(run.claim)
        self._for_contacts = scalar(1)
        if CONTACTS_COUNTED in run.program.lines:
            counts_one = run.trace[CONTACTS_COUNTED] == 1
            self._for_contacts = np.where(counts_one, batch.sets.trace["on_one_contact"], 1)[()]
        self._scale = self._scale * as_bearing_column(self._for_contacts)

    def is_moved(self) -> Mask:
        is_moved = self.method.basis.kind != "any" and self._run.conversion.factor != 1
        return ALL_ROWS if is_moved else NO_ROWS

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        if self._run.conversion.factor is None:
            yield ALL_ROWS, _why_not(self.name, self._run.conversion, self._speed)

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        return ((rows, flag) for flag, rows in self._run.overlooked.items())

    def assumptions(self, row: int) -> Iterator[str]:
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
        """`life` is the L10 in millions of revolutions, for a formula that takes one."""
        own = {"life": life * (self._run.basis.revolutions or math.nan)}
        if self.method.basis.kind != "any":
            own["life"] = scalar(ISO.revolutions or math.nan)
        if self.method.basis.speed:
            own["speed"] = scalar(self.method.basis.speed.to("rpm"))
        if block.chain.life_reads("clearance"):  # or it would count twice
            own["clearance"] = scalar(0)
        claim = self._at_each_speed(block, block.part(self._claim))
        longer = life * self._longer(block)
        own["catalogue_rating"] = claim / load_ratio(longer, self._claim_exponent)
        return Link(block, self.method, own, RATING)

    def _longer(self, block: Block) -> Column:
        """The revolutions that each step's speed makes of the basis, over those at the mean."""
        return block.column("speed") / self._speed if self._hours_at_any_speed else scalar(1)

    def link(self, block: Block) -> Link | None:
        block.column("dynamic_rating")
        return block.links.get(RATING)

    def rating(self, block: Block, factor: Column | None) -> Column:
        """With a `factor`, it is the rating that the life is worked out from."""
        if factor is not None and self.method.basis.kind == "any":
            return self._by_own_life_law(block, factor * block.part(self._scale))
        link = block.links.get(RATING) or self._link_at(block, scalar(1))
        if self.method.basis.kind != "any":
            block.links[RATING] = link
        moved = (self._run.conversion.factor or math.nan) * block.part(self._scale)
        moved = moved * load_ratio(self._longer(block), self.exponent)
        return link.value * (moved if factor is None else moved * factor)

    def _by_own_life_law(self, block: Block, factor: Column) -> Column:
        """The rating that gives the life at which the method's own formula gives the load."""
        load = block.column("equivalent_load", BEFORE_LIFE)

        def carries(log_life: Column) -> Mask:
            return self._link_at(block, np.exp(log_life)).value * factor > load

        shortest, longest = np.log(np.array(_LIVES_SEARCHED) / 1e6)
        low, high = shortest, longest
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            longer = carries(middle)
            low, high = np.where(longer, middle, low), np.where(longer, high, middle)
        life = np.where(load == 0, 1, np.exp(low))[()]
        block.links[RATING] = link = self._link_at(block, life)
        rating = link.value * factor * load_ratio(life, self.exponent)
        endless = np.where(carries(longest) & (load > 0), math.inf, rating)
        return np.where(carries(shortest), endless, np.nan)[()]


def rater_for(
    batch: Batch, setup: Setup, conditions: DutyColumns, method: Method | None, scale: Column | None
) -> CatalogueRating:
    if conditions.static:
        return StaticOnly(batch, setup, conditions.speed)
    if method is None:
        return CatalogueRating(batch, setup, conditions.speed, scale)
    if batch.type not in method.types:
        return NoRating(batch, setup, method)
    return MethodRating(batch, setup, conditions.speed, method, scale)
