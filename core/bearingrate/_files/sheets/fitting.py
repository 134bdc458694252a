"""The columns of sizes and loads that fit the whole table best, and the units that they fit in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units

from .designations import share_coded
from .evidence import KNOWN, ColumnEvidence, middle, share_within, unit_of
from .proposals import IN_PART, Proposal
from .table import SheetColumn

MOSTLY = 0.5  # a column is ruled out only if it fails in more rows than this; bad rows are named
DIAMETER_RATIOS = (1.001, 12)  # the least and the greatest outside diameter, over the bore
_GAIN, _GAIN_IF_IT_HELPS = 20, 2.5  # of finding a field, against a doubt and a misfit
_MOST_RIVALS = 5
_RATINGS = ("rating", "static_rating")
_DIAMETERS = ("bore", "outside_diameter")
_BOUNDS = KNOWN["rating"]

Proposed = Mapping[str, Sequence[Proposal]]


class ColumnFit(NamedTuple):
    """Some fields' columns. `ratios` has the ratings over the usual ones, by each unit tried."""

    merit: float
    chosen: Mapping[str, Proposal]
    ratios: Mapping[str, float] = {}
    is_in_order: bool = False

    def column(self, field: str) -> SheetColumn | None:
        return self.chosen[field].column if field in self.chosen else None

    @property
    def misfit(self) -> float:
        """The factor by which the ratings miss the usual ones in the best unit; NaN if untested."""
        return min((max(r, 1 / r) for r in self.ratios.values()), default=math.nan)

    @property
    def units(self) -> list[str]:
        """Those that are not ruled out, the likeliest first."""
        off = {unit: max(ratio, 1 / ratio) for unit, ratio in self.ratios.items()}
        return sorted((u for u in off if off[u] <= _BOUNDS["unit_in_doubt"]), key=off.__getitem__)


def _choices(proposed: Proposed, fields: Sequence[str]) -> Iterator[dict[str, Proposal]]:
    """Each way to give the fields columns of their own. One that is named in full keeps its own."""
    options: list[Sequence[Proposal | None]] = []
    for field in fields:
        own = list(proposed.get(field, ()))[:_MOST_RIVALS]
        named = [each for each in own if not each.doubt]
        options.append(named or [*own, None])
    for choice in product(*options):
        chosen = {field: each for field, each in zip(fields, choice, strict=True) if each}
        if len({each.column for each in chosen.values()}) == len(chosen) or not any(
            each.doubt for each in chosen.values()
        ):
            yield chosen


def _gain(chosen: Mapping[str, Proposal]) -> float:
    gains = (_GAIN_IF_IT_HELPS if p.if_it_helps else _GAIN - p.doubt / 2 for p in chosen.values())
    return sum(gains)


def _ranked(fits: Iterator[ColumnFit]) -> list[ColumnFit]:
    return sorted(fits, key=lambda fit: -round(fit.merit, 6))


def diameters(
    proposed: Proposed, names: Sequence[SheetColumn], evidence: ColumnEvidence
) -> list[ColumnFit]:
    """Bores are smaller than outside diameters, and agree with the code in one of the `names`."""

    def judged(chosen: Mapping[str, Proposal]) -> ColumnFit | None:
        fit = ColumnFit(_gain(chosen), chosen)
        bore, outside = (evidence.measured(fit.column(field), "mm", "mm") for field in _DIAMETERS)
        coded = max((share_coded(evidence.texts(name), bore) for name in names), default=0)
        ordered = share_within(outside / bore, *DIAMETER_RATIOS)
        is_in_order = (ordered or 0) >= MOSTLY
        in_part = [field for field, each in chosen.items() if each.doubt >= IN_PART]
        if in_part and not is_in_order and not (in_part == ["bore"] and coded > MOSTLY):
            return None
        # Headers that the numbers contradict stay chosen if no others fit, so the rows say so.
        merit = fit.merit + 6 * coded - (0 if ordered is None else 15 * (1 - ordered))
        return fit._replace(merit=merit, is_in_order=is_in_order)

    return _ranked(filter(None, map(judged, _choices(proposed, _DIAMETERS))))


class Loads:
    """Judges a width, a rating and a static rating together, for diameters that are settled."""

    def __init__(
        self,
        bore: SheetColumn | None,
        outside: SheetColumn | None,
        length: str,
        load_unit: str | None,
        evidence: ColumnEvidence,
    ) -> None:
        self.evidence, self.length, self.load_unit = evidence, length, load_unit
        inner, outer = (evidence.measured(column, length, "mm") for column in (bore, outside))
        self._stated = {"bore": inner, "outside_diameter": outer, "section": outer - inner}
        if outside is None:
            outer = KNOWN["outside"]["k"] * abs(inner) ** KNOWN["outside"]["power"]
        self.sizes = {"bore": inner, "outside_diameter": outer}
        self.has_sizes = bool((self._stated["section"] > 0).any())

    def measures(self, fit: ColumnFit, load_unit: str | None) -> dict[str, Numbers]:
        """The sizes and ratings in mm and N, by which the other fields are judged."""
        rating, static = (self.evidence.measured(fit.column(f), load_unit, "N") for f in _RATINGS)
        on_iso = rating * self.evidence.to_iso(fit.column("rating"))
        return self._stated | {"rating": on_iso, "static_rating": static}

    def fits(self, proposed: Proposed) -> list[ColumnFit]:
        choices = _choices(proposed, ("width", "rating", "static_rating"))
        return _ranked(fit for chosen in choices if (fit := self.judged(chosen)))

    def judged(self, chosen: Mapping[str, Proposal]) -> ColumnFit | None:
        """None if the numbers rule the choice out."""
        evidence, fit = self.evidence, ColumnFit(_gain(chosen), chosen)
        width = evidence.measured(fit.column("width"), self.length, "mm")
        section = self.sizes["outside_diameter"] - self.sizes["bore"]
        ends = (evidence.by_type("width", end) for end in (0, 2))
        if not _passes(chosen.get("width"), share_within(width / section, *ends), sure_below=3):
            return None
        usual = evidence.usual_rating({**self.sizes, "width": width})
        rated = self._with_rating(fit, chosen["rating"], usual) if "rating" in chosen else fit
        if rated is None:
            return None
        is_unhelped = "width" in chosen and chosen["width"].if_it_helps and not rated.ratios
        if is_unhelped and middle(width / section / evidence.by_type("width", 1)) < 0.6:
            return None
        if static := chosen.get("static_rating"):
            share = self._static_share(rated, static, usual)
            if not _passes(static, share, sure_below=IN_PART):
                return None
            return rated._replace(merit=rated.merit - (0 if share is None else 6 * (1 - share)))
        return rated

    def _with_rating(self, fit: ColumnFit, rating: Proposal, usual: Numbers) -> ColumnFit | None:
        values, stated = self.evidence.numbers(rating.column), unit_of(rating.column)
        logs = np.log(
            np.where(values > 0, values, np.nan) * self.evidence.to_iso(rating.column) / usual
        )
        may_be_a_size = rating.may_be_a_size and not stated
        if math.isnan(centre := middle(logs)):
            # With no sizes to judge by, C is not taken where it is usually a size.
            unsure = may_be_a_size and self.evidence.is_for(KNOWN["headers"]["with_c_for_a_size"])
            return None if rating.doubt > IN_PART or unsure else fit
        told = stated or self.load_unit
        tried = [told] if told else _BOUNDS["units"]
        fit = fit._replace(ratios={u: math.exp(centre) * units.factor(u, "N") for u in tried})
        scatter, most, widest = _scatter(logs), _BOUNDS["any"], _BOUNDS["scatter"]
        is_like_a_size = may_be_a_size and self._is_like_a_size(rating.column)
        if is_like_a_size:
            most, widest = _BOUNDS["like_a_size"], widest / 2
            if _is_round(values):
                return None
        is_trusted = rating.doubt < IN_PART and not is_like_a_size
        if not is_trusted and (fit.misfit > most or scatter > widest):
            return None
        return fit._replace(
            merit=fit.merit - 4 * min(math.log(fit.misfit), 2) - 4 * min(scatter, 1)
        )

    def _is_like_a_size(self, column: SheetColumn) -> bool:
        """A size is within the bearing, and keeps in step with it, where a rating outgrows it."""
        shares = self.evidence.measured(column, self.length, "mm") / self.sizes["outside_diameter"]
        return middle(shares) < 1 and not _scatter(np.log(shares)) > 0.6

    def _static_share(self, fit: ColumnFit, static: Proposal, usual: Numbers) -> float | None:
        evidence, rating = self.evidence, fit.column("rating")
        unit = (rating and unit_of(rating)) or self.load_unit or next(iter(fit.units), None)
        dynamic = (
            evidence.measured(rating, unit, "N") * evidence.to_iso(rating) if rating else usual
        )
        ends = [evidence.by_type("static", end) for end in (0, 1)]
        tried = (
            [unit]
            if rating and not unit_of(rating) and not unit_of(static.column)
            else _BOUNDS["units"]
        )
        shares = [
            share_within(evidence.measured(static.column, u, "N") / dynamic, *ends) for u in tried
        ]
        return max((share for share in shares if share is not None), default=None)


def _passes(proposal: Proposal | None, share: float | None, sure_below: float) -> bool:
    """A sure header needs no support, and a part of one needs some."""
    if proposal is None or proposal.doubt < sure_below:
        return True
    return proposal.doubt <= IN_PART if share is None else share >= MOSTLY


def _scatter(logs: Numbers) -> float:
    """A standard deviation that a few bad rows do not move."""
    return 1.5 * middle(abs(logs - middle(logs)))


def _is_round(values: Numbers) -> bool:
    """Sizes go in half millimetres, where ratings in kN have three figures."""
    known = values[np.isfinite(values)]
    return middle(known) < 100 and bool((known % 0.5 == 0).mean() > 0.9)
