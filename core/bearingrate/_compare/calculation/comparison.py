"""Rate bearings by every method, and put those ratings and the catalogue's on one common base.

`run_comparison` is the entry point, for `compare` and also for the audit and the endurance tests.
Its results form a table with a row for each bearing and a column for each method. A long list is
rated in chunks of bearings, each only when it is needed. The functions that end in `_of` give the
views and the audit access to a `Comparison` without adding to its public interface.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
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

_CHUNK_SIZE = 2_000  # bearings


@frozen
class Spread:
    """How far the methods disagree, measured for each bearing as highest rating over lowest."""

    bearings: int  # how many bearings have two or more ratings on the base
    median: float  # the median ratio of those bearings
    worst: float  # the largest ratio
    bearing: str  # the bearing with the largest ratio
    highest: str  # the method that rates that bearing highest
    lowest: str  # the method that rates it lowest


@frozen
class Comparison(Outcome):
    """The result of `compare`: one `Result` for each bearing and method.

    For a long list, the results are computed when they are asked for. Writing them as CSV or JSON
    keeps none of them in memory.
    """

    _view = "bearingrate._compare.views.comparison"

    title: str
    base: Basis
    unit: str
    dispersion: str
    bearings: tuple[Bearing, ...] = field(repr=False)
    methods: tuple[str, ...]  # their ids, with those of the catalogue's ratings
    _results: "tuple[Result, ...] | _LazyResults" = field(repr=False, eq=tuple)
    problems: tuple[str, ...]  # the messages of the plugins that failed to load
    _setup: Setup = field(repr=False, eq=False)

    @cached_property
    def results(self) -> tuple[Result, ...]:
        """All the results: those of the first bearing, then those of the second, and so on."""
        return tuple(self._results)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {bearing.id: row for row, bearing in enumerate(self.bearings)}

    @cached_property
    def _columns(self) -> dict[str, ResultColumns]:
        """Each method's results, with the pieces from all the chunks joined."""
        pieces = zip(*(chunk.columns for chunk in chunks_of(self, keep=True)), strict=True)
        return dict(zip(self.methods, map(ResultColumns.merged, pieces), strict=True))

    def result(self, bearing: str, method: str) -> Result:
        """Return one result, by the ids of its bearing and its method."""
        if bearing not in self._rows:
            raise InputError(unknown_name_text("bearing", bearing, self._rows))
        if method not in self.methods:
            raise InputError(unknown_name_text("method", method, self.methods))
        return self._results[self._rows[bearing] * len(self.methods) + self.methods.index(method)]

    def ratio(self, result: Result) -> float | None:
        """Return a rating divided by the maker's of the same kind, or None if not comparable."""
        catalogue = CATALOGUE_STATIC if result.static else CATALOGUE
        if catalogue not in self.methods:
            return None
        return ratio_to_claim(result, self.result(result.bearing, catalogue))

    @property
    def flagged(self) -> bool:
        """Whether any result is outside a limit, or has a limit that could not be checked."""
        return any(
            result.flags
            for chunk in chunks_of(self)
            for column in chunk.columns
            for result in column.templates
        )

    def spread(self, *, inside_only: bool = False) -> Spread | None:
        """Return how far the methods' ratings on the base disagree, leaving out the catalogue's.

        With `inside_only`, ratings outside a limit are left out too. Return None if no bearing
        has two ratings.
        """
        spreads = []
        for row in rows_of(self):
            rated = sorted(
                (result.value, result.method)
                for result in row
                if result.value
                and result.method not in (CATALOGUE, CATALOGUE_STATIC)
                and not (inside_only and result.status == "outside")
            )
            if len(rated) > 1:
                (low, low_method), (high, high_method) = rated[0], rated[-1]
                spreads.append((high / low, row[0].bearing, high_method, low_method))
        if not spreads:
            return None
        worst, bearing, highest, lowest = max(spreads)
        return Spread(
            bearings=len(spreads),
            median=median(ratio for ratio, *_ in spreads),
            worst=worst,
            bearing=bearing,
            highest=highest,
            lowest=lowest,
        )


def setup_of(comparison: Comparison) -> Setup:
    """Return the methods, rules and settings that a comparison was made with."""
    return comparison._setup


def standard_methods(setup: Setup) -> list[Method]:
    """Return the chosen methods that are standards, such as ISO 281."""
    return [method for method in setup.methods if STANDARD in method.groups]


def comparable_rating(result: Result) -> float | None:
    """Return the figure that ratios use: a dynamic rating on the base, or a static one as it is."""
    return result.native.value if result.static and result.native else result.value


def ratio_to_claim(result: Result, claim: Result | None) -> float | None:
    """Return a result divided by a catalogue's, or None if either has no comparable rating."""
    value, claimed = comparable_rating(result), claim and comparable_rating(claim)
    return value / claimed if value and claimed else None


def columns_of(comparison: Comparison) -> Mapping[str, ResultColumns]:
    """Return each method's results for all the bearings, by the method's id."""
    return comparison._columns


def catalogue_ratings_for(comparison: Comparison, column: ResultColumns) -> Sequence[float | None]:
    """Return each bearing's comparable catalogue rating: static or dynamic, as `column` is."""
    claims = columns_of(comparison).get(
        CATALOGUE_STATIC if column.templates[0].static else CATALOGUE
    )
    return claims.comparable if claims else [None] * len(comparison.bearings)


def chunks_of(comparison: Comparison, keep: bool = False) -> Iterator["ComparisonChunk"]:
    """Return the results chunk by chunk. With `keep`, a chunk that is computed stays in memory."""
    results, width = comparison._results, len(comparison.methods)
    if isinstance(results, _LazyResults):
        return results.chunks(keep)
    columns = [ResultColumns.of(results[index::width]) for index in range(width)]
    return iter([ComparisonChunk(comparison.bearings, columns)])


def rows_of(comparison: Comparison) -> Iterator[tuple[Result, ...]]:
    """Yield each bearing's results, in the order of the methods."""
    results, width = comparison._results, len(comparison.methods)
    chunks: Iterable[tuple[Result, ...]]
    if isinstance(results, _LazyResults):
        chunks = (chunk.results() for chunk in results.chunks())
    else:
        chunks = [results]
    for chunk in chunks:
        for start in range(0, len(chunk), width):
            yield chunk[start : start + width]


class ComparisonChunk(NamedTuple):
    """Some bearings, and a column of their results for each method."""

    bearings: Sequence[Bearing]
    columns: Sequence[ResultColumns]

    def results(self) -> tuple[Result, ...]:
        """Return the chunk's results, bearing by bearing."""
        rows = enumerate(self.bearings)
        return tuple(
            column.result(row, bearing.id) for row, bearing in rows for column in self.columns
        )


def _rate_batch(name: str, batch: Batch, setup: Setup) -> ResultColumns:
    """Return the results for a batch (bearings of one type) by one method, or by the catalogue."""
    method = next((method for method in setup.methods if method.id == name), None)
    if method is None:  # `name` is CATALOGUE or CATALOGUE_STATIC
        return catalogue_results(batch, setup.terms, setup.unit, static=name == CATALOGUE_STATIC)
    if batch.type in method.types:
        return setup.run(method, batch).results()
    no_values = [None] * batch.size
    return ResultColumns.from_templates(
        [not_applicable(method, batch.bearings[0])] * batch.size,
        values=no_values,
        natives=no_values,
    )


def _rate_chunk(bearings: Sequence[Bearing], setup: Setup, names: Sequence[str]) -> ComparisonChunk:
    """Rate bearings by the methods that `names` lists, and add the flags of the limit rules."""
    batches = list(batches_by_type(bearings))
    # The batches group the bearings by type, so their results must be put back in order.
    batched_order = [index for indexes, _ in batches for index in indexes]
    original_order = sorted(range(len(batched_order)), key=batched_order.__getitem__)
    columns = []
    for name in names:
        pieces = [_rate_batch(name, batch, setup) for _, batch in batches]
        if len(pieces) == 1:
            columns.append(pieces[0])
        else:
            columns.append(ResultColumns.merged(pieces, original_order))
    if any(rule.kind == "limit" for rule in setup.rules.applied):
        flags = limit_flags(bearings, setup.rules, setup.terms, setup.settings, setup.unit)
        rows = list(enumerate(zip(bearings, flags, strict=True)))
        for index, column in enumerate(columns):
            results = [
                with_flags(column.result(row, bearing.id), row_flags)
                for row, (bearing, row_flags) in rows
            ]
            columns[index] = ResultColumns.of(results)
    return ComparisonChunk(bearings, columns)


def _check_extra_fields(bearings: Sequence[Bearing], setup: Setup) -> None:
    """Read each extra field that a rule uses, which raises `InputError` if its value is bad."""
    for _, batch in batches_by_type([bearing for bearing in bearings if bearing.extra]):
        for rule in (*setup.methods, *setup.rules.applied):
            if batch.type not in rule.types:
                continue
            for variable in program_for(rule, batch.type).inputs.values():
                if str(variable.field).startswith(EXTRA):
                    batch.source(variable)


class _LazyResults:
    """The results of a long list, computed a chunk at a time when they are needed.

    It can be indexed and iterated like the tuple that a short list has.
    """

    def __init__(self, bearings: Sequence[Bearing], setup: Setup, names: Sequence[str]) -> None:
        self._bearings, self._setup, self._names = bearings, setup, names
        self._kept: dict[int, ComparisonChunk] = {}  # by the index of the chunk's first bearing
        # Only an extra field can be refused during the rating, and that error must come now.
        _check_extra_fields(bearings, setup)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle without the kept chunks: they hold closures, and can be computed again."""
        return vars(self) | {"_kept": {}}

    def _chunk(self, start: int, keep: bool = True) -> ComparisonChunk:
        """Return the chunk that begins with the bearing at `start`, computing it if it is not kept.

        With `keep`, a chunk that is computed is stored for later calls.
        """
        if start in self._kept:
            return self._kept[start]
        chunk = _rate_chunk(self._bearings[start : start + _CHUNK_SIZE], self._setup, self._names)
        return self._kept.setdefault(start, chunk) if keep else chunk

    def chunks(self, keep: bool = False) -> Iterator[ComparisonChunk]:
        """Return all the chunks one by one, and report the progress."""
        starts = range(0, len(self._bearings), _CHUNK_SIZE)
        return (self._chunk(start, keep) for start in with_progress(starts, len(starts), "Rating"))

    def __iter__(self) -> Iterator[Result]:
        return (result for chunk in self.chunks(keep=True) for result in chunk.results())

    def __getitem__(self, index: int) -> Result:
        row, column = divmod(index, len(self._names))
        row_in_chunk = row % _CHUNK_SIZE
        chunk = self._chunk(start=row - row_in_chunk)
        return chunk.columns[column].result(row_in_chunk, self._bearings[row].id)


def _column_names(bearings: Sequence[Bearing], setup: Setup) -> list[str]:
    """Return the ids of the dynamic ratings and then the static ones, each with catalogue first."""
    names = [CATALOGUE, *(method.id for method in setup.methods if not method.static)]
    if any(bearing.static_rating for bearing in bearings):
        names.append(CATALOGUE_STATIC)
    return names + [method.id for method in setup.methods if method.static]


def run_comparison(
    bearings: Sequence[Bearing], setup: Setup, title: str = "", problems: Sequence[str] = ()
) -> Comparison:
    """Return the comparison of some bearings by the catalogue and by the methods of `setup`."""
    bearings = tuple(bearings)
    names = _column_names(bearings, setup)
    results: tuple[Result, ...] | _LazyResults
    if len(bearings) > _CHUNK_SIZE:
        results = _LazyResults(bearings, setup, names)
    else:
        results = _rate_chunk(bearings, setup, names).results()
    return Comparison(
        title=title,
        base=setup.terms.base,
        unit=setup.unit,
        dispersion=setup.terms.dispersion.name,
        bearings=bearings,
        methods=tuple(names),
        results=results,
        problems=tuple(problems),
        setup=setup,
    )
