"""Every method and catalogue rating on one base."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

from attrs import field, frozen

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.catalogue import catalogue_results
from bearingrate._kernel.engine.rating import not_applicable
from bearingrate._kernel.engine.result import Result, ResultColumns
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import EXTRA
from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC, STANDARD, Method
from bearingrate._run.limits import limit_flags, with_flags
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup

_AT_ONCE = 2_000  # bearings


@frozen
class Spread:
    """How far the methods disagree: for each bearing, the highest rating over the lowest.

    `median` is over all the `bearings` that have two ratings on the base; the rest is of the worst.
    """

    bearings: int
    median: float
    worst: float
    bearing: str
    highest: str
    lowest: str


@frozen
class Comparison(Outcome):
    """`results` holds one `Result` for each bearing and method, bearing by bearing.

    Those of a long list are made when they are asked for, and a file gets them without keeping any.
    """

    _view = "bearingrate._compare.views.comparison"

    title: str
    base: Basis
    unit: str
    dispersion: str
    bearings: tuple[Bearing, ...] = field(repr=False)
    methods: tuple[str, ...]
    _results: "tuple[Result, ...] | _Later" = field(repr=False, eq=tuple)
    problems: tuple[str, ...]
    _setup: Setup = field(repr=False, eq=False)

    @cached_property
    def results(self) -> tuple[Result, ...]:
        return tuple(self._results)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {bearing.id: place for place, bearing in enumerate(self.bearings)}

    @cached_property
    def _columns(self) -> dict[str, ResultColumns]:
        parts = zip(*(part.columns for part in parts_of(self, keep=True)), strict=True)
        return dict(zip(self.methods, map(ResultColumns.merged, parts), strict=True))

    def result(self, bearing: str, method: str) -> Result:
        """One result, by the ids of its bearing and its method."""
        if bearing not in self._places:
            raise InputError(unknown_name_text("bearing", bearing, self._places))
        if method not in self.methods:
            raise InputError(unknown_name_text("method", method, self.methods))
        return self._results[self._places[bearing] * len(self.methods) + self.methods.index(method)]

    def ratio(self, result: Result) -> float | None:
        """A result over the maker's rating of its kind, where both are on one footing."""
        catalogue = CATALOGUE_STATIC if result.static else CATALOGUE
        if catalogue not in self.methods:
            return None
        return over(result, self.result(result.bearing, catalogue))

    @property
    def flagged(self) -> bool:
        """Whether any result is outside a limit, or has a limit that could not be checked."""
        return any(like.flags for part in parts_of(self) for c in part.columns for like in c.likes)

    def spread(self, *, inside_only: bool = False) -> Spread | None:
        """The disagreement among the methods' ratings on the base, without the catalogue's."""
        found = []
        for row in rows_of(self):
            rated = sorted(
                (result.value, result.method)
                for result in row
                if result.value
                and result.method not in (CATALOGUE, CATALOGUE_STATIC)
                and not (inside_only and result.status == "outside")
            )
            if len(rated) > 1:
                found.append(
                    (rated[-1][0] / rated[0][0], row[0].bearing, rated[-1][1], rated[0][1])
                )
        return Spread(len(found), median(f[0] for f in found), *max(found)) if found else None


def setup_of(comparison: Comparison) -> Setup:
    return comparison._setup


def standard_methods(setup: Setup) -> list[Method]:
    return [method for method in setup.methods if STANDARD in method.groups]


def comparable(result: Result) -> float | None:
    """The figure that ratios use: a dynamic rating on the base, or a static one as it is."""
    return result.native.value if result.static and result.native else result.value


def over(result: Result, claim: Result | None) -> float | None:
    value, claimed = comparable(result), claim and comparable(claim)
    return value / claimed if value and claimed else None


def columns_of(comparison: Comparison) -> Mapping[str, ResultColumns]:
    """Each method's results for all the bearings."""
    return comparison._columns


def catalogue_results_beside(
    comparison: Comparison, column: ResultColumns
) -> Sequence[float | None]:
    """The makers' ratings of a column's kind, on the same footing."""
    claims = columns_of(comparison).get(CATALOGUE_STATIC if column.likes[0].static else CATALOGUE)
    return claims.comparable if claims else [None] * len(comparison.bearings)


def parts_of(comparison: Comparison, keep: bool = False) -> Iterator["ComparisonChunk"]:
    """The results as columns, some bearings at a time."""
    results, width = comparison._results, len(comparison.methods)
    if isinstance(results, _Later):
        return results.parts(keep)
    return iter(
        [
            ComparisonChunk(
                comparison.bearings, [ResultColumns.of(results[n::width]) for n in range(width)]
            )
        ]
    )


def rows_of(comparison: Comparison) -> Iterator[tuple[Result, ...]]:
    """Each bearing's results."""
    results, width = comparison._results, len(comparison.methods)
    for part in (
        map(ComparisonChunk.results, results.parts()) if isinstance(results, _Later) else [results]
    ):
        yield from (part[at : at + width] for at in range(0, len(part), width))


class ComparisonChunk(NamedTuple):
    """Some bearings, and a column of their results for each method."""

    bearings: Sequence[Bearing]
    columns: Sequence[ResultColumns]

    def results(self) -> tuple[Result, ...]:
        rows = enumerate(self.bearings)
        return tuple(column.result(row, each.id) for row, each in rows for column in self.columns)


def _column(name: str, batch: Batch, setup: Setup) -> ResultColumns:
    method = next((method for method in setup.methods if method.id == name), None)
    if method is None:
        return catalogue_results(batch, setup.terms, setup.unit, static=name == CATALOGUE_STATIC)
    if batch.type in method.types:
        return setup.run(method, batch).results()
    nothing = [None] * batch.size
    return ResultColumns.like(
        [not_applicable(method, batch.bearings[0])] * batch.size, nothing, nothing
    )


def _rated(bearings: Sequence[Bearing], setup: Setup, names: Sequence[str]) -> ComparisonChunk:
    groups = list(batches_by_type(bearings))
    order = [place for places, _ in groups for place in places]
    as_given = sorted(range(len(order)), key=order.__getitem__)
    columns = []
    for name in names:
        found = [_column(name, batch, setup) for _, batch in groups]
        columns.append(found[0] if len(found) == 1 else ResultColumns.merged(found, as_given))
    if any(rule.kind == "limit" for rule in setup.rules.applied):
        flags = limit_flags(bearings, setup.rules, setup.terms, setup.settings, setup.unit)
        rows = list(enumerate(zip(bearings, flags, strict=True)))
        columns = [
            ResultColumns.of(
                [with_flags(column.result(row, b.id), more) for row, (b, more) in rows]
            )
            for column in columns
        ]
    return ComparisonChunk(bearings, columns)


class _Later:
    """The results of a long list, made a part at a time. A part that is asked for is kept."""

    def __init__(self, bearings: Sequence[Bearing], setup: Setup, names: Sequence[str]) -> None:
        self._bearings, self._setup, self._names = bearings, setup, names
        self._kept: dict[int, ComparisonChunk] = {}
        # Only an extra field can be refused as it is read, and that must not wait.
        for _, batch in batches_by_type([bearing for bearing in bearings if bearing.extra]):
            rules = (r for r in (*setup.methods, *setup.rules.applied) if batch.type in r.types)
            for rule in rules:
                for variable in program_for(rule, batch.type).inputs.values():
                    if str(variable.field).startswith(EXTRA):
                        batch.source(variable)

    def __getstate__(self) -> dict[str, Any]:
        """The parts that are kept hold closures, and a copy can make them again."""
        return vars(self) | {"_kept": {}}

    def _part(self, start: int, keep: bool = True) -> ComparisonChunk:
        if start in self._kept:
            return self._kept[start]
        part = _rated(self._bearings[start : start + _AT_ONCE], self._setup, self._names)
        return self._kept.setdefault(start, part) if keep else part

    def parts(self, keep: bool = False) -> Iterator[ComparisonChunk]:
        starts = range(0, len(self._bearings), _AT_ONCE)
        return (self._part(start, keep) for start in with_progress(starts, len(starts), "Rating"))

    def __iter__(self) -> Iterator[Result]:
        return (result for part in self.parts(keep=True) for result in part.results())

    def __getitem__(self, index: int) -> Result:
        place, column = divmod(index, len(self._names))
        row = place % _AT_ONCE
        return self._part(place - row).columns[column].result(row, self._bearings[place].id)


def run_comparison(
    bearings: Sequence[Bearing], setup: Setup, title: str = "", problems: Sequence[str] = ()
) -> Comparison:
    names, bearings, terms = list[str](), tuple(bearings), setup.terms
    for static, catalogue in ((False, CATALOGUE), (True, CATALOGUE_STATIC)):
        if not static or any(bearing.static_rating for bearing in bearings):
            names.append(catalogue)
        names += (method.id for method in setup.methods if method.static == static)
    is_long = len(bearings) > _AT_ONCE
    return Comparison(
        title,
        terms.base,
        setup.unit,
        terms.dispersion.name,
        bearings,
        tuple(names),
        _Later(bearings, setup, names) if is_long else _rated(bearings, setup, names).results(),
        tuple(problems),
        setup,
    )
