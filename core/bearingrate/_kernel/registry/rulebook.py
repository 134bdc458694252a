"""The rules that are no ratings. Those of a kind are built when a run first asks for that kind."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from attrs import evolve, field, frozen

from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.quantities.notices import warn
from bearingrate._kernel.rules.rule import KINDS, Rule, RuleKind

# A plugin is installed (or in BEARINGRATE_PLUGINS), named by the caller, or one of our own.
INSTALLED, NAMED, BUILT_IN = "installed", "named", "built-in"

Report = Callable[[str, str], None]
"""Takes the name of a plugin, and what is wrong with it."""


@frozen
class Origin:
    """The package or file that a rule came from."""

    name: str
    version: str = ""
    precedence: str = field(default=INSTALLED, repr=False, eq=False)

    def __str__(self) -> str:
        return f"{self.name} {self.version}".rstrip()


def takes_id(rule_id: str, holder: Origin | None, new: Origin, plugin: str, report: Report) -> bool:
    """Whether a `new` plugin gets an id. If another is its `holder`, the user is told.

    A plugin that the caller names goes before an installed one, as that is how a package is edited.
    """
    if holder is None:
        return True
    if {holder.precedence, new.precedence} != {INSTALLED, NAMED}:
        report(plugin, f"the id {rule_id!r} is taken by {holder}; choose another")
        return False
    named, installed = (new, holder) if new.precedence == NAMED else (holder, new)
    warn(f"{rule_id} is taken from {named}, which is named here, and not from {installed}")
    return named is new


class Supplier(NamedTuple):
    """A plugin that gives its rules a kind at a time."""

    name: str
    origin: Origin
    rules: Callable[[RuleKind, Collection[str] | None], Iterable[Rule]]


class Rulebook:
    """`defaults` are the ids of the rules that a life uses unless it is told otherwise.

    With each of those ids, and of `audit_rules`, goes the name of the plugin that gave it.
    """

    def __init__(self, report: Report = lambda plugin, problem: None) -> None:
        self.suppliers: list[Supplier] = []
        self.origins: dict[str, Origin] = {}
        self.defaults: dict[str, str] = {}
        self.design_lives: dict[str, tuple[float, float]] = {}
        self.estimators: list[Callable[..., list[Any]]] = []
        self.audit_rules: dict[str, str] = {}
        self.list_tests: list[Callable[..., list[Any]]] = []
        self._report = report
        self._rules: dict[str, Rule] = {}
        self._asked: set[tuple[str, RuleKind, tuple[str, ...] | None]] = set()
        self._given: set[tuple[str, str]] = set()

    def of_kinds(self, *kinds: RuleKind, ids: tuple[str, ...] | None = None) -> Mapping[str, Rule]:
        """The rules by id: of these kinds, or of all. With `ids`, others may be left out."""
        wanted = kinds or KINDS[1:]
        for kind in wanted:
            for name, origin, rules in self.suppliers:
                if self._asked.isdisjoint({(name, kind, None), (name, kind, ids)}):
                    self._asked.add((name, kind, ids))
                    new = [rule for rule in rules(kind, ids) if (name, rule.id) not in self._given]
                    for rule in (rule for rule in new if rule.kind == kind):
                        self._given.add((name, rule.id))
                        self._take(rule, name, origin)
        return {name: rule for name, rule in sorted(self._rules.items()) if rule.kind in wanted}

    def add(self, rule: Rule, plugin: str, origin: Origin) -> None:
        self.of_kinds()  # the earlier plugins come first, so that this one cannot take their ids
        self._take(rule, plugin, origin)

    def _take(self, rule: Rule, plugin: str, origin: Origin) -> None:
        if takes_id(rule.id, self.origins.get(rule.id), origin, plugin, self._report):
            self._rules[rule.id] = rule
            self.origins[rule.id] = evolve(origin, version=rule.version or origin.version)


def extendable(methods: Mapping[str, Rule], book: Rulebook, rule_id: str) -> Rule:
    known = methods if rule_id in methods else {**book.of_kinds(), **methods}
    if rule_id not in known:
        mend = "a file of your own is loaded with --plugin"
        raise InputError(f"{unknown_name_text('method or rule', rule_id, known)} ({mend})")
    return known[rule_id]
