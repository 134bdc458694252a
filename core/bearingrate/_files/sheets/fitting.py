"""The columns of sizes and loads that fit the whole table best, and the units that they fit in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._engine.column import Column as Numbers
from ..._quantities import units
from .designations import share_coded
from .evidence import KNOWN, Evidence, middle, share_within, unit_of
from .proposals import IN_PART, Proposal
from .table import Column

MOSTLY = 0.5  # a column is ruled out only if it fails in more rows than this; bad rows are named
_GAIN, _GAIN_IF_IT_HELPS = 20, 2.5  # of finding a field, against a doubt and a misfit
_MOST_RIVALS = 5
_BOUNDS = KNOWN["rating"]

Proposed = Mapping[str, Sequence[Proposal]]


class Fit(NamedTuple):
    """Some fields' columns. `ratios` has the ratings over the usual ones, by each unit tried."""

    merit: float
    chosen: Mapping[str, Proposal]
    ratios: Mapping[str, float] = {}

    def column(self, field: str) -> Column | None:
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
    options = []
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


def _ranked(fits: Iterator[Fit]) -> list[Fit]:
    return sorted(fits, key=lambda fit: -round(fit.merit, 6))


def diameters(proposed: Proposed, names: Sequence[Column], evidence: Evidence) -> list[Fit]:
    """Bores are smaller than outside diameters, and agree with the code in one of the `names`."""

    def fits() -> Iterator[Fit]:
        for chosen in _choices(proposed, ("bore", "outside_diameter")):
            fit = Fit(_gain(chosen), chosen)
            bore, outside = (
                evidence.measured(fit.column(f), "mm", "mm") for f in ("bore", "outside_diameter")
            )
            coded = max((share_coded(evidence.texts(name), bore) for name in names), default=0)
            ordered = share_within(outside / bore, 1.001, 12)
            in_part = [field for field, each in chosen.items() if each.doubt >= IN_PART]
            if (
                in_part
                and not (ordered or 0) >= MOSTLY
                and not (in_part == ["bore"] and coded > MOSTLY)
            ):
                continue
            # Headers that the numbers contradict stay chosen if no others fit, so the rows say so.
            yield fit._replace(
                merit=fit.merit + 6 * coded - 15 * (1 - (1 if ordered is None else ordered))
            )

    return _ranked(fits())


class Loads:
    """Judges a width, a rating and a static rating together, for diameters that are settled."""

    def __init__(
        self,
        bore: Numbers,
        outside: Numbers,
        length: str,
        load_unit: str | None,
        evidence: Evidence,
    ) -> None:
        self.evidence, self.length, self.load_unit = evidence, length, load_unit
        self.sizes = {"bore": bore, "outside_diameter": outside}

    def fits(self, proposed: Proposed) -> list[Fit]:
        choices = _choices(proposed, ("width", "rating", "static_rating"))
        return _ranked(fit for chosen in choices if (fit := self.judged(chosen)))

    def judged(self, chosen: Mapping[str, Proposal]) -> Fit | None:
        """None if the numbers rule the choice out."""
        evidence, fit = self.evidence, Fit(_gain(chosen), chosen)
        width = evidence.measured(fit.column("width"), self.length, "mm")
        section = self.sizes["outside_diameter"] - self.sizes["bore"]
        ends = (evidence.by_type("width", end) for end in (0, 2))
        if not _passes(chosen.get("width"), share_within(width / section, *ends), sure_below=3):
            return None
        usual = evidence.usual_rating({**self.sizes, "width": width})
        if rating := chosen.get("rating"):
            fit = self._with_rating(fit, rating, usual, np.isfinite(width).any())
        if fit.merit > -math.inf and (static := chosen.get("static_rating")):
            share = self._static_share(fit, static, usual)
            if not _passes(static, share, sure_below=IN_PART):
                return None
            fit = fit._replace(merit=fit.merit - (0 if share is None else 6 * (1 - share)))
        return fit if fit.merit > -math.inf else None

    def _with_rating(self, fit: Fit, rating: Proposal, usual: Numbers, has_width: bool) -> Fit:
        values, stated = self.evidence.numbers(rating.column), unit_of(rating.column)
        logs = np.log(np.where(values > 0, values, np.nan) / usual)
        ruled_out = fit._replace(merit=-math.inf)
        if math.isnan(centre := middle(logs)):
            unsure = not stated and rating.may_be_a_size and self._has_size_headed_c(rating)
            return ruled_out if rating.doubt > IN_PART or unsure else fit
        tried = [stated or self.load_unit] if stated or self.load_unit else _BOUNDS["units"]
        fit = fit._replace(ratios={u: math.exp(centre) * units.factor(u, "N") for u in tried})
        scatter, most, widest = 1.5 * middle(abs(logs - centre)), _BOUNDS["any"], _BOUNDS["scatter"]
        as_size = self.evidence.measured(rating.column, self.length, "mm") if not stated else None
        if (
            as_size is not None
            and rating.may_be_a_size
            and middle(as_size / self.sizes["outside_diameter"]) < 1
        ):
            is_free = not has_width and self.evidence.is_for(["roller"])
            most, widest = _BOUNDS["like_a_size"] * (1.15 if is_free else 1), widest / 2
            if not self._may_be_a_size(as_size, has_width):
                most = _BOUNDS["any"]
            elif _is_round(values) and rating.doubt:
                return ruled_out
        trusted = not rating.doubt or (
            rating.doubt < IN_PART and (stated or not rating.may_be_a_size)
        )
        if not trusted and (fit.misfit > most or scatter > widest):
            return ruled_out
        return fit._replace(
            merit=fit.merit - 4 * min(math.log(fit.misfit), 2) - 4 * min(scatter, 1)
        )

    def _may_be_a_size(self, millimetres: Numbers, has_width: bool) -> bool:
        """A width does not grow much faster than the section does, as a rating would."""
        logs = np.log(millimetres / (self.sizes["outside_diameter"] - self.sizes["bore"]))
        return not 1.5 * middle(abs(logs - middle(logs))) > 0.6

    def _has_size_headed_c(self, rating: Proposal) -> bool:
        """With no sizes to judge by, C is not taken where it is usually a size."""
        return bool(rating.doubt) and self.evidence.is_for(["tapered-roller", "needle-roller"])

    def _static_share(self, fit: Fit, static: Proposal, usual: Numbers) -> float | None:
        evidence, rating = self.evidence, fit.column("rating")
        unit = (rating and unit_of(rating)) or self.load_unit or next(iter(fit.units), None)
        dynamic = evidence.measured(rating, unit, "N") if rating else usual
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


def _is_round(values: Numbers) -> bool:
    """Sizes go in half millimetres, where ratings in kN have three figures."""
    known = values[np.isfinite(values)]
    return len(known) >= 3 and middle(known) < 100 and bool((known % 0.5 == 0).mean() > 0.9)
