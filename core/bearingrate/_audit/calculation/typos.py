"""Find the cells that are most likely mistyped, and the lists that are wrong as a whole.

A list is the rows of one maker and one design, held as a batch of columns. For each list,
`relations.py` gives ratios that should be near 1, `series.py` finds the rows where they are not,
`blame.py` picks the wrong cell, and `causes.py` guesses the error. This module writes the findings,
for `run.py`.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bore_codes import coded_bores
from bearingrate._kernel.model.finding import Finding, ratio_at_least_one
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.setup import Setup

from .blame import SIZES, Blame, RelationTest, blame_cells, with_scaled_fields
from .causes import likely_causes_text
from .relations import VERY_FAR, relations_for
from .series import Expectation, expectations_for

BREAKS_SERIES, WHOLE_LIST = "breaks-series", "whole-list"  # ids of findings
_RATINGS = ("rating", "static_rating")
_MM_PER_INCH = units.factor("in", "mm")
_CORRECTED_TOLERANCE = math.log(1.6)  # how near to 1 a change of unit must bring a relation
_MIN_SHARE_CODED = 0.7  # designations are used only if they give the bore in this share of rows


def _stated_quantity(bearing: Bearing, field: str) -> Quantity:
    """Return a field as the catalogue gives it, in its own unit."""
    value = bearing.rating.load if field == "rating" and bearing.rating else getattr(bearing, field)
    return value if isinstance(value, Quantity) else Quantity(value)


def _bore_from_designation(bearing: Bearing, bore: float, outside_diameter: float) -> float:
    """Return the bore in mm that a designation encodes, such as 25 for 6205, or else NaN.

    A designation may have several readings. If the stated `bore` is one of them, return that.
    Otherwise return NaN if there is not exactly one, if it is impossible, or if the designation is
    the number of a drawing (six digits or more).
    """
    if math.isnan(bore):
        return math.nan
    readings = coded_bores(bearing.id)
    if round(bore, 1) in readings:
        return bore
    if len(readings) != 1 or min(readings) >= outside_diameter or re.search(r"\d{6}", bearing.id):
        return math.nan
    return min(readings)


def _with_coded_bores(batch: Batch) -> Batch:
    """Return the batch with a column `coded_bore`, if its designations follow the bore code."""
    bores = np.broadcast_to(batch.column("bore"), batch.size)
    outsides = np.broadcast_to(batch.column("outside_diameter"), batch.size)
    coded = np.array(
        list(map(_bore_from_designation, batch.bearings, bores.tolist(), outsides.tolist()))
    )
    known = ~np.isnan(coded)
    if known.sum() < 3 or np.isclose(coded, bores, rtol=0.01)[known].mean() < _MIN_SHARE_CODED:
        return batch
    columns = {**batch.stated_columns, "coded_bore": coded}
    return Batch(batch.type, batch.size, columns, batch.bearings, batch.claims)


def _split_into_lists(bearings: Sequence[Bearing]) -> Iterator[Batch]:
    """Yield a batch for each maker, type, number of rows and arrangement.

    Ratings whose life is not known in revolutions cannot be converted, so each such basis has a
    batch of its own.
    """
    groups: dict[object, list[Bearing]] = {}
    for bearing in bearings:
        rating = bearing.rating
        basis = rating.basis if rating and not rating.basis.revolutions else None
        key = (bearing.maker, bearing.rows, bearing.arrangement, basis)
        groups.setdefault(key, []).append(bearing)
    for group in groups.values():
        for _, batch in batches_by_type(group):
            yield _with_coded_bores(batch)


def _cell_finding(batch: Batch, blame: Blame, expectation: Expectation) -> Finding:
    """Return the finding for a blamed cell. `expectation` is that of the row's worst relation."""
    bearing = batch.bearings[blame.row]
    field, *other_fields = [name for name in blame.fields if getattr(bearing, name) is not None]
    stated = _stated_quantity(bearing, field)
    expected = float(f"{stated.value * blame.factor:.3g}")
    digits = 3 if ratio_at_least_one(blame.factor) < 1.5 else 2
    expected_text = f"{format_number(expected, digits)} {stated.unit}".rstrip()
    is_outside = expectation.outside[blame.row]

    message = f"The {field} is {stated.rounded(6)}, where about {expected_text} is expected"
    if other_fields:
        verb = "are" if len(other_fields) > 1 else "is"
        message += f", and the {join_words(other_fields)} {verb} off alike"
    message += f": {_lower_first(blame.worst.message)}"
    message += "." if is_outside else ", as the rest of its series has them."
    message += likely_causes_text(field, 1 / blame.factor, None if other_fields else stated.value)

    breaks_series = not is_outside or (expectation.has_series and field in _RATINGS)
    is_very_far = max(ratio_at_least_one(blame.factor), blame.off_by) > VERY_FAR
    return Finding(
        bearing=bearing.id,
        rule=BREAKS_SERIES if breaks_series else blame.worst.id,
        severity="error" if is_very_far else "warning",
        message=message,
        factor=blame.factor,
        field=field,
        expected=expected,
        unit=stated.unit,
    )


def _lower_first(text: str) -> str:
    return text[0].lower() + text[1:]


def _wrong_columns(batch: Batch, failed: Sequence[RelationTest]) -> dict[str, float]:
    """Return the fields that are wrong throughout a list, each with the ratio stated / right.

    If a mix-up of inches and millimetres explains all the `failed` tests, return the outer sizes
    instead of the fields that those tests blame.
    """
    ratios: dict[str, float] = {}
    for relation, expectation in failed:
        # A relation that reads a field which is already blamed says nothing new.
        if ratios.keys().isdisjoint(relation.fields):
            ratios[relation.fields[0]] = math.exp(expectation.list_offset)
    for factor in (_MM_PER_INCH, 1 / _MM_PER_INCH):
        corrected = with_scaled_fields(batch, SIZES, scalar(factor))
        errors = (abs(relation.evaluate(corrected).ratio) for relation, _ in failed)
        if all(np.mean(error < _CORRECTED_TOLERANCE) > 0.5 for error in errors):
            ratios = {name: 1 / factor for name in SIZES if batch.stated(name).any()}
    return ratios


def _times_off_text(ratio: float) -> str:
    """Return a text such as "about 25 times too high"."""
    factor = ratio_at_least_one(ratio)
    digits = 1 if 3 < factor < 10 else 2
    return f"about {format_number(factor, digits)} times too {'high' if ratio > 1 else 'low'}"


def _list_finding(batch: Batch, failed: Sequence[RelationTest], is_only_list: bool) -> Finding:
    """Return the one finding for a list that fails some tests as a whole."""
    (field, ratio), *others = _wrong_columns(batch, failed).items()
    others_text = "".join(f", and the {name} {_times_off_text(value)}" for name, value in others)
    first_relation, _ = failed[0]
    message = (
        f"Throughout these {batch.size:,} rows the {field} is {_times_off_text(ratio)}"
        f"{others_text}: {_lower_first(first_relation.message)}.{likely_causes_text(field, ratio)} "
        "Check the list's columns, units, type and basis."
    )
    subject = "all"
    if not is_only_list:
        subject = " ".join(filter(None, ("all", batch.bearings[0].maker, batch.type)))
    return Finding(subject, WHOLE_LIST, "error", message, factor=ratio, field=field)


class TypoSearch:
    """The result of searching some bearings for typos. The sets hold ids of bearings."""

    def __init__(self, bearings: Sequence[Bearing], setup: Setup) -> None:
        self.findings: list[Finding] = []
        self.tested: set[str] = set()  # the rows whose rating is in at least one relation
        self._in_wrong_lists: set[str] = set()
        self._rating_inputs: set[str] = set()  # the fields that the relations for ratings read
        for batch in _split_into_lists(bearings):
            self._search_list(batch, setup, is_only_list=batch.size == len(bearings))
        self._cell_findings = {
            finding.bearing: finding for finding in self.findings if finding.rule != WHOLE_LIST
        }

    @property
    def in_error(self) -> set[str]:
        """The rows that have an error in a cell, or are in a list that is wrong as a whole."""
        return self._in_wrong_lists | {
            name for name, finding in self._cell_findings.items() if finding.severity == "error"
        }

    @property
    def explained(self) -> set[str]:
        """The rows whose typo explains an odd rating. A typo in a mass or a factor does not."""
        return self._in_wrong_lists | {
            name
            for name, finding in self._cell_findings.items()
            if finding.field in self._rating_inputs
        }

    def _search_list(self, batch: Batch, setup: Setup, is_only_list: bool) -> None:
        """Test one list by every relation that it has the data for, and keep the findings."""
        relations, evaluated = [], []
        for relation in relations_for(batch.type, setup):
            values = relation.evaluate(batch)
            has_ratio = np.isfinite(values.ratio)
            if not has_ratio.any():
                continue
            relations.append(relation)
            evaluated.append(values)
            if relation.fields[0] in _RATINGS:
                self._rating_inputs.update(relation.fields)
            if "rating" in relation.fields:
                self.tested.update(bearing.id for bearing in compress(batch.bearings, has_ratio))
        if not relations:
            return

        tests = list(zip(relations, expectations_for(batch, evaluated), strict=True))
        failed = [(relation, expected) for relation, expected in tests if expected.list_offset != 0]
        if failed:
            self.findings.append(_list_finding(batch, failed, is_only_list))
            self._in_wrong_lists.update(bearing.id for bearing in batch.bearings)
        expectations = dict(tests)
        for blame in blame_cells(batch, tests):
            # If several cells are off by the same small factor, the row is of another design.
            if len(blame.fields) == 1 or ratio_at_least_one(blame.factor) > VERY_FAR:
                self.findings.append(_cell_finding(batch, blame, expectations[blame.worst]))
