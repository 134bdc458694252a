"""List the installed methods and rules, and count the bearings of a spec that each method rates.

`api/listing.py` calls this. It also holds the classes for the list of bundled specs.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar, overload

from attrs import frozen

from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.registry.registry import Registry, rulebook
from bearingrate._kernel.registry.rulebook import Origin
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import KINDS, Rule
from bearingrate._run.outcome import Outcome

from .comparison import Comparison

T = TypeVar("T")


@frozen
class Coverage:
    """How many bearings of a spec have one status under a method, and why."""

    status: str
    bearings: int
    reason: str


@frozen
class InstalledMethod:
    """A method and its origin. `coverage` is empty unless a spec was given."""

    method: Method
    origin: Origin
    coverage: tuple[Coverage, ...] = ()


@frozen
class InstalledRule:
    """A rule that is not a rating method, and its origin."""

    rule: Rule
    origin: Origin
    by_default: bool  # whether a life calculation uses it without being asked to


@frozen
class BundledSpec:
    """A spec that comes with bearingrate, and the name by which it is asked for."""

    name: str
    spec: Spec


@frozen
class _Listing(Outcome, Sequence[T], Generic[T]):
    """A command's result that is also a read-only sequence of its entries."""

    _entries: tuple[T, ...]
    problems: tuple[str, ...] = ()

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._entries[index]

    def __len__(self) -> int:
        return len(self._entries)


@frozen
class MethodList(_Listing[InstalledMethod]):
    """A sequence of the installed methods. `problems` names the plugins that failed."""

    _view = "bearingrate._compare.views.method_list"

    base: Basis | None = None  # the common base that `coverage` is for; None without a spec
    rules: tuple[InstalledRule, ...] = ()  # the installed rules that are not rating methods


class SpecList(_Listing[BundledSpec]):
    """A sequence of the bundled specs."""

    _view = "bearingrate._compare.views.spec_list"


def list_methods(registry: Registry, comparison: Comparison | None) -> MethodList:
    """Return the registry's methods and rules, with each method's coverage of a comparison."""
    entries = (
        InstalledMethod(
            method, registry.origins[method.id], tuple(_coverage(comparison, method.id))
        )
        for method in registry.methods.values()
    )
    book = rulebook(registry)
    rules = tuple(
        InstalledRule(rule, book.origins[rule.id], rule.id in (*book.defaults, DEFAULT_DISPERSION))
        for rule in sorted(registry.rules.values(), key=lambda rule: KINDS.index(rule.kind))
    )
    base = comparison.base if comparison else None
    return MethodList(tuple(entries), registry.problems, base, rules)


def _coverage(comparison: Comparison | None, method: str) -> Iterator[Coverage]:
    """Yield how many bearings have each status and reason under a method, most common first."""
    if comparison is None:
        return
    counts: Counter[tuple[str, str]] = Counter()
    for result in comparison.results:
        if result.method == method:
            verdict = "outside" if result.status == "outside" else "unknown"
            limits = [flag.rule for flag in result.flags if flag.verdict == verdict]
            is_flagged = limits and result.status in ("outside", "unverified")
            reason = join_words(limits) if is_flagged else result.reason
            counts[result.status, reason] += 1
    for (status, reason), count in counts.most_common():
        yield Coverage(status, count, reason)
