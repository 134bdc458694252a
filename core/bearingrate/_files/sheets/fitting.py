"""Find the columns of sizes and loads that fit the numbers of the whole table best.

`proposals` lists the columns that each field may be in. Here every combination of them gets a
score, from its headers' penalties and from how well its numbers agree with real bearings. Such a
combination is a *fit*. The diameters are fitted first, and then the width and the two ratings.
`column_choice` takes the best fits. The *section* of a bearing is D - d.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units

from .designations import share_matching_bore_codes
from .evidence import BEARING_FACTS, ColumnEvidence, finite_median, share_within, unit_of
from .proposals import PARTIAL_MATCH_PENALTY, Proposal
from .table import SheetColumn

MAJORITY = 0.5  # a column is ruled out only if it fails in more than this share of the rows
DIAMETER_RATIOS = (1.001, 12)  # the least and the greatest outside diameter, over the bore
# The score for finding a field. Penalties and numbers that fit badly take from it.
_FIELD_SCORE = 20
_OPTIONAL_FIELD_SCORE = 2.5
_MOST_RIVALS = 5  # columns tried for one field
_RATINGS = ("rating", "static_rating")
_DIAMETERS = ("bore", "outside_diameter")
_RATING_BOUNDS = BEARING_FACTS["rating"]

ProposalsByField = Mapping[str, Sequence[Proposal]]


class ColumnFit(NamedTuple):
    """One choice of columns for some fields, and how well their numbers fit."""

    score: float  # higher is better
    chosen: Mapping[str, Proposal]  # by field
    # For each unit tried for the rating, the typical ratio of the ratings to the usual ones.
    ratios: Mapping[str, float] = {}
    is_in_order: bool = False  # whether most outside diameters are a plausible multiple of the bore

    def column(self, field: str) -> SheetColumn | None:
        """Return the column that is chosen for a field, or None."""
        return self.chosen[field].column if field in self.chosen else None

    @property
    def misfit(self) -> float:
        """The factor between the ratings and the usual ones, in the best unit; NaN if untested."""
        return min((max(ratio, 1 / ratio) for ratio in self.ratios.values()), default=math.nan)

    @property
    def units(self) -> list[str]:
        """The units of the rating that the numbers allow, the likeliest first."""
        misfits = {unit: max(ratio, 1 / ratio) for unit, ratio in self.ratios.items()}
        allowed = (unit for unit in misfits if misfits[unit] <= _RATING_BOUNDS["unit_in_doubt"])
        return sorted(allowed, key=misfits.__getitem__)


def _choices(proposed: ProposalsByField, fields: Sequence[str]) -> Iterator[dict[str, Proposal]]:
    """Yield each way to give the fields different columns. A field may also get none.

    If a field has proposals with a penalty of 0, as when the header is its own name, it always gets
    one of those. Two fields may share a column only if every chosen penalty is 0.
    """
    options: list[Sequence[Proposal | None]] = []
    for field in fields:
        candidates = list(proposed.get(field, ()))[:_MOST_RIVALS]
        certain = [proposal for proposal in candidates if proposal.penalty == 0]
        options.append(certain or [*candidates, None])
    for choice in product(*options):
        pairs = zip(fields, choice, strict=True)
        chosen = {field: proposal for field, proposal in pairs if proposal}
        are_distinct = len({proposal.column for proposal in chosen.values()}) == len(chosen)
        if are_distinct or all(proposal.penalty == 0 for proposal in chosen.values()):
            yield chosen


def _header_score(chosen: Mapping[str, Proposal]) -> float:
    """Return the score that a choice of columns earns by its headers alone."""
    gains = (
        _OPTIONAL_FIELD_SCORE if proposal.if_it_helps else _FIELD_SCORE - proposal.penalty / 2
        for proposal in chosen.values()
    )
    return sum(gains)


def _ranked(fits: Iterator[ColumnFit]) -> list[ColumnFit]:
    """Return the fits with the best first."""
    return sorted(fits, key=lambda fit: -round(fit.score, 6))


def fit_diameters(
    proposed: ProposalsByField, id_columns: Sequence[SheetColumn], evidence: ColumnEvidence
) -> list[ColumnFit]:
    """Return the fits of the bore and the outside diameter, the best first.

    In a good fit the bores are smaller than the outside diameters, and agree with the bore codes in
    one of the `id_columns`.
    """

    def evaluate(chosen: Mapping[str, Proposal]) -> ColumnFit | None:
        """Return the fit of one choice, or None if the numbers rule it out."""
        fit = ColumnFit(_header_score(chosen), chosen)
        bore, outside = (evidence.numbers_in(fit.column(field), "mm", "mm") for field in _DIAMETERS)
        coded_share = max(
            (share_matching_bore_codes(evidence.texts(column), bore) for column in id_columns),
            default=0,
        )
        ordered_share = share_within(outside / bore, *DIAMETER_RATIOS)
        is_in_order = (ordered_share or 0) >= MAJORITY
        partly_named = [
            field for field, proposal in chosen.items() if proposal.penalty >= PARTIAL_MATCH_PENALTY
        ]
        is_coded_bore = partly_named == ["bore"] and coded_share > MAJORITY
        if partly_named and not (is_in_order or is_coded_bore):
            return None
        # Headers that the numbers contradict stay chosen if no others fit, and each bad row
        # is then reported.
        score = (
            fit.score + 6 * coded_share - (0 if ordered_share is None else 15 * (1 - ordered_share))
        )
        return fit._replace(score=score, is_in_order=is_in_order)

    return _ranked(filter(None, map(evaluate, _choices(proposed, _DIAMETERS))))


class LoadFitter:
    """Scores choices of the width, rating and static rating, once the diameters are chosen.

    `length_unit` and `load_unit` are for the columns that state no unit.
    """

    def __init__(
        self,
        bore: SheetColumn | None,
        outside: SheetColumn | None,
        length_unit: str,
        load_unit: str | None,
        evidence: ColumnEvidence,
    ) -> None:
        self.evidence, self.length_unit, self.load_unit = evidence, length_unit, load_unit
        inner, outer = (
            evidence.numbers_in(column, length_unit, "mm") for column in (bore, outside)
        )
        self._stated = {"bore": inner, "outside_diameter": outer, "section": outer - inner}
        if outside is None:
            outer = BEARING_FACTS["outside"]["k"] * abs(inner) ** BEARING_FACTS["outside"]["power"]
        # Unlike `_stated`, this has an estimate of the outside diameter if no column gives it.
        self.sizes = {"bore": inner, "outside_diameter": outer}
        self.has_sizes = bool((self._stated["section"] > 0).any())

    def sizes_and_ratings(self, fit: ColumnFit, load_unit: str | None) -> dict[str, Numbers]:
        """Return the sizes in mm and the ratings in N, by which the other fields are judged."""
        rating, static = (
            self.evidence.numbers_in(fit.column(field), load_unit, "N") for field in _RATINGS
        )
        on_iso = rating * self.evidence.factors_to_iso(fit.column("rating"))
        return self._stated | {"rating": on_iso, "static_rating": static}

    def fits(self, proposed: ProposalsByField) -> list[ColumnFit]:
        """Return the fits that the numbers allow, the best first."""
        choices = _choices(proposed, ("width", "rating", "static_rating"))
        return _ranked(fit for chosen in choices if (fit := self.evaluate(chosen)))

    def evaluate(self, chosen: Mapping[str, Proposal]) -> ColumnFit | None:
        """Return the fit of one choice of columns, or None if the numbers rule it out."""
        evidence, fit = self.evidence, ColumnFit(_header_score(chosen), chosen)
        width = evidence.numbers_in(fit.column("width"), self.length_unit, "mm")
        section = self.sizes["outside_diameter"] - self.sizes["bore"]
        width_share = share_within(width / section, *evidence.width_range())
        if not _is_supported(chosen.get("width"), width_share, sure_below=3):
            return None
        usual = evidence.usual_rating({**self.sizes, "width": width})
        rated = self._with_rating(fit, chosen["rating"], usual) if "rating" in chosen else fit
        if rated is None:
            return None
        # An optional width that no rating can confirm must not be far below the usual width.
        is_unconfirmed = "width" in chosen and chosen["width"].if_it_helps and not rated.ratios
        if is_unconfirmed and finite_median(width / section / evidence.usual_width_ratio()) < 0.6:
            return None
        if static := chosen.get("static_rating"):
            share = self._static_share(rated, static, usual)
            if not _is_supported(static, share, sure_below=PARTIAL_MATCH_PENALTY):
                return None
            if share is not None:
                return rated._replace(score=rated.score - 6 * (1 - share))
        return rated

    def _with_rating(self, fit: ColumnFit, rating: Proposal, usual: Numbers) -> ColumnFit | None:
        """Return `fit` scored by how near its ratings are to the `usual` ones.

        Return None if the numbers do not look like ratings, and either the header is only a
        partial match or the column looks like a size. If no row can be compared, return `fit`
        unchanged, or None if the header is too weak to trust by itself.
        """
        values, stated_unit = self.evidence.numbers(rating.column), unit_of(rating.column)
        positive = np.where(values > 0, values, np.nan)
        log_ratios = np.log(positive * self.evidence.factors_to_iso(rating.column) / usual)
        may_be_a_size = rating.may_be_a_size and not stated_unit
        centre = finite_median(log_ratios)
        if math.isnan(centre):
            # With no sizes to judge by, C is not taken where it is usually a size.
            unsure = may_be_a_size and self.evidence.has_type(
                BEARING_FACTS["headers"]["with_c_for_a_size"]
            )
            return None if rating.penalty > PARTIAL_MATCH_PENALTY or unsure else fit
        known_unit = stated_unit or self.load_unit
        units_to_try = [known_unit] if known_unit else _RATING_BOUNDS["units"]
        fit = fit._replace(
            ratios={unit: math.exp(centre) * units.factor(unit, "N") for unit in units_to_try}
        )
        scatter = _scatter(log_ratios)
        misfit_limit, scatter_limit = _RATING_BOUNDS["any"], _RATING_BOUNDS["scatter"]
        is_like_a_size = may_be_a_size and self._is_like_a_size(rating.column)
        if is_like_a_size:
            misfit_limit, scatter_limit = _RATING_BOUNDS["like_a_size"], scatter_limit / 2
            if _is_round(values):
                return None
        is_trusted = rating.penalty < PARTIAL_MATCH_PENALTY and not is_like_a_size
        if not is_trusted and (fit.misfit > misfit_limit or scatter > scatter_limit):
            return None
        return fit._replace(
            score=fit.score - 4 * min(math.log(fit.misfit), 2) - 4 * min(scatter, 1)
        )

    def _is_like_a_size(self, column: SheetColumn) -> bool:
        """Return whether a column's numbers behave like a size, and not like a rating.

        A size is less than the outside diameter and grows in proportion to it. A rating grows
        faster.
        """
        shares = (
            self.evidence.numbers_in(column, self.length_unit, "mm")
            / self.sizes["outside_diameter"]
        )
        return finite_median(shares) < 1 and not _scatter(np.log(shares)) > 0.6

    def _static_share(self, fit: ColumnFit, static: Proposal, usual: Numbers) -> float | None:
        """Return the share of the rows whose C0 / C is usual, in the unit that suits C0 best.

        With no rating column, C is the `usual` rating. Return None if no row can be tested.
        """
        evidence, rating = self.evidence, fit.column("rating")
        unit = (rating and unit_of(rating)) or self.load_unit or next(iter(fit.units), None)
        dynamic = (
            evidence.numbers_in(rating, unit, "N") * evidence.factors_to_iso(rating)
            if rating
            else usual
        )
        low, high = evidence.static_range()
        neither_has_a_unit = rating and not unit_of(rating) and not unit_of(static.column)
        units_to_try = [unit] if neither_has_a_unit else _RATING_BOUNDS["units"]
        shares = [
            share_within(evidence.numbers_in(static.column, static_unit, "N") / dynamic, low, high)
            for static_unit in units_to_try
        ]
        return max((share for share in shares if share is not None), default=None)


def _is_supported(proposal: Proposal | None, share: float | None, sure_below: float) -> bool:
    """Return whether a proposal has enough support. True if there is no proposal.

    `share` is the share of the rows that fit, or None if no row can be tested.
    A header whose penalty is below `sure_below` needs no support. Any other needs most rows to fit.
    If no row can be tested, it needs to be at least a partial match.
    """
    if proposal is None or proposal.penalty < sure_below:
        return True
    return proposal.penalty <= PARTIAL_MATCH_PENALTY if share is None else share >= MAJORITY


def _scatter(logs: Numbers) -> float:
    """Return an estimate of the standard deviation that a few bad rows do not change."""
    # For a normal distribution, it is about 1.5 times the median absolute deviation.
    return 1.5 * finite_median(abs(logs - finite_median(logs)))


def _is_round(values: Numbers) -> bool:
    """Return whether the values are small and nearly all multiples of 0.5, as sizes in mm are.

    Ratings in kN have three significant figures instead.
    """
    known = values[np.isfinite(values)]
    return finite_median(known) < 100 and bool((known % 0.5 == 0).mean() > 0.9)
