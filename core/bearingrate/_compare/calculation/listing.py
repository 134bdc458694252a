"""What is installed, and which of it applies to a spec."""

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
    """`by_default` is whether a life uses it without being told to."""

    rule: Rule
    origin: Origin
    by_default: bool


@frozen
class BundledSpec:
    name: str
    spec: Spec


@frozen
class _Listing(Outcome, Sequence[T], Generic[T]):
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
    """A sequence of the installed methods. `problems` names the plugins that failed.

    `base` is the one that their coverage of a spec is for, and `rules` has those of other kinds.
    """

    _view = "bearingrate._compare.views.method_list"

    base: Basis | None = None
    rules: tuple[InstalledRule, ...] = ()


class SpecList(_Listing[BundledSpec]):
    """A sequence of the bundled specs."""

    _view = "bearingrate._compare.views.spec_list"


def list_methods(registry: Registry, comparison: Comparison | None) -> MethodList:
    entries = (
        InstalledMethod(m, registry.origins[m.id], tuple(_coverage(comparison, m.id)))
        for m in registry.methods.values()
    )
    book = rulebook(registry)
    rules = tuple(
        InstalledRule(rule, book.origins[rule.id], rule.id in (*book.defaults, DEFAULT_DISPERSION))
        for rule in sorted(registry.rules.values(), key=lambda rule: KINDS.index(rule.kind))
    )
    base = comparison.base if comparison else None
    return MethodList(tuple(entries), registry.problems, base, rules)


def _coverage(comparison: Comparison | None, method: str) -> Iterator[Coverage]:
    counts: Counter[tuple[str, str]] = Counter()
    for result in comparison.results if comparison else ():
        if result.method == method:
            verdict = "outside" if result.status == "outside" else "unknown"
            rules = [flag.rule for flag in result.flags if flag.verdict == verdict]
            flagged = rules and result.status in ("outside", "unverified")
            counts[result.status, join_words(rules) if flagged else result.reason] += 1
    return (Coverage(status, count, reason) for (status, reason), count in counts.most_common())
