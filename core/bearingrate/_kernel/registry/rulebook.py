"""The rules that are not ratings, and all else that plugins give apart from methods.

`loading` fills a `Rulebook`, and the `Registry` holds it. Declaring a rule takes time, so the rules
of a kind are built only when a run first asks for that kind. This module also decides which plugin
gets an id when two use the same one.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from attrs import evolve, field, frozen

from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.quantities.notices import warn
from bearingrate._kernel.rules.rule import KINDS, Rule, RuleKind

# A plugin is installed (or in BEARINGRATE_PLUGINS), named by the caller, or built in.
INSTALLED, NAMED, BUILT_IN = "installed", "named", "built-in"

Report = Callable[[str, str], None]
"""Takes the name of a plugin, and what is wrong with it."""


@frozen
class Origin:
    """The package or file that a rule came from."""

    name: str
    version: str = ""
    precedence: str = field(default=INSTALLED, repr=False, eq=False)  # INSTALLED, NAMED or BUILT_IN

    def __str__(self) -> str:
        return f"{self.name} {self.version}".rstrip()


def may_take_id(
    rule_id: str, holder: Origin | None, new: Origin, plugin: str, report: Report
) -> bool:
    """Return whether a plugin from the origin `new` gets an id. Tell the user of any clash.

    `holder` is the origin that has the id now, or None. A plugin that the caller names wins over an
    installed one, so that an author can try an edited copy of a package. That gives a warning. In
    any other clash, the holder keeps the id, and `report` is called.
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
    """A plugin that gives its rules one kind at a time."""

    name: str
    origin: Origin
    # Takes a kind, and the ids that are wanted or None for all.
    rules: Callable[[RuleKind, Collection[str] | None], Iterable[Rule]]


class Rulebook:
    """The rules that are not ratings, which are loaded by kind on first use."""

    def __init__(self, report: Report = lambda plugin, problem: None) -> None:
        self.suppliers: list[Supplier] = []
        self.origins: dict[str, Origin] = {}  # by rule id
        # The ids of the rules that a life uses unless told otherwise, each with its plugin's name.
        self.defaults: dict[str, str] = {}
        # The least and the most hours, by kind of machine.
        self.design_lives: dict[str, tuple[float, float]] = {}
        # Each plugin's estimate of internal geometry, the latest plugin first.
        self.estimators: list[Callable[..., list[Any]]] = []
        # The ids of the rules that every audit checks, each with its plugin's name.
        self.audit_rules: dict[str, str] = {}
        self.list_tests: list[Callable[..., list[Any]]] = []  # an audit's tests of a whole list
        self._report = report
        self._rules: dict[str, Rule] = {}
        # The requests already made: plugin, kind and ids.
        self._asked: set[tuple[str, RuleKind, tuple[str, ...] | None]] = set()
        self._supplied: set[tuple[str, str]] = set()  # the rules received: plugin and id

    def of_kinds(self, *kinds: RuleKind, ids: tuple[str, ...] | None = None) -> Mapping[str, Rule]:
        """Return the rules of these kinds by id, or of every kind but "rating" if none is named.

        This loads those that are not loaded yet. With `ids`, rules that have other ids may be left
        out.
        """
        wanted = kinds or KINDS[1:]  # the first kind is "rating"
        for kind in wanted:
            for supplier in self.suppliers:
                self._load(supplier, kind, ids)
        return {name: rule for name, rule in sorted(self._rules.items()) if rule.kind in wanted}

    def _load(self, supplier: Supplier, kind: RuleKind, ids: tuple[str, ...] | None) -> None:
        """Store a supplier's rules of one kind, unless it has been asked for them before."""
        plugin = supplier.name
        if (plugin, kind, None) in self._asked or (plugin, kind, ids) in self._asked:
            return
        self._asked.add((plugin, kind, ids))
        new_rules = [
            rule
            for rule in supplier.rules(kind, ids)
            if rule.kind == kind and (plugin, rule.id) not in self._supplied
        ]
        for rule in new_rules:
            self._supplied.add((plugin, rule.id))
            self._store(rule, plugin, supplier.origin)

    def add(self, rule: Rule, plugin: str, origin: Origin) -> None:
        """Add a rule from a plugin that gives all its rules at once."""
        self.of_kinds()  # load the earlier plugins' rules, so that this one cannot take their ids
        self._store(rule, plugin, origin)

    def _store(self, rule: Rule, plugin: str, origin: Origin) -> None:
        """Keep a rule and its origin, if it may take its id."""
        if may_take_id(rule.id, self.origins.get(rule.id), origin, plugin, self._report):
            self._rules[rule.id] = rule
            self.origins[rule.id] = evolve(origin, version=rule.version or origin.version)


def find_extendable(methods: Mapping[str, Rule], book: Rulebook, rule_id: str) -> Rule:
    """Return the method or rule that a variant extends. Raise an InputError if there is none."""
    known = methods if rule_id in methods else {**book.of_kinds(), **methods}
    if rule_id not in known:
        advice = "a file of your own is loaded with --plugin"
        raise InputError(f"{unknown_name_text('method or rule', rule_id, known)} ({advice})")
    return known[rule_id]
