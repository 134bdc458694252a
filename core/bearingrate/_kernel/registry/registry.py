"""The rules that are available to one run, and where each came from.

`loading` builds a `Registry`, and the features look their methods and rules up in it. The class is
public, so what only the core needs is in the functions below it.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.rules.formula import Formula
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule

from .rulebook import Origin, Rulebook, find_extendable


@frozen
class Registry:
    """The rating methods and other rules that the loaded plugins give.

    `methods` has the rating methods by id, and `origins` the package or file that each came from.
    `problems` has a message for each error in a plugin. The other plugins are still loaded.
    """

    methods: Mapping[str, Method]
    origins: Mapping[str, Origin]  # by method id
    problems: tuple[str, ...] = ()
    _asked_for: frozenset[str] = frozenset()  # see `asked_for`
    _book: Rulebook = field(factory=Rulebook, repr=False, eq=False)
    # Loads the same plugins again, after unpickling.
    _load_again: "Callable[[], Registry] | None" = field(default=None, repr=False, eq=False)

    def __deepcopy__(self, memo: object) -> "Registry":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the way to load the plugins again, because their hooks are code."""
        if self._load_again:
            return self._load_again, ()
        return Registry, (self.methods, self.origins, self.problems, self._asked_for, self._book)

    @property
    def rules(self) -> Mapping[str, Rule]:
        """The rules that are not rating methods, by id."""
        return self._book.of_kinds()

    def unknown(self, message: str) -> InputError:
        """Return an error for an unknown name, with the plugin problems that may be its cause."""
        has_suggestion = message_kind(message) is MessageKind.NAME_SUGGESTED
        advice = "" if has_suggestion else "; your own are loaded with --plugin FILE"
        return InputError(message + advice, *self.problems)

    def __getitem__(self, method_id: str) -> Method:
        """Return the method with this id, in any letter case, or raise an InputError."""
        name = method_id.strip().casefold()
        if name not in self.methods:
            raise self.unknown(unknown_name_text("method", method_id, self.methods))
        return self.methods[name]

    def select(self, names: Iterable[str]) -> list[Method]:
        """Return the methods with these ids or in these groups, in the order asked for.

        Each method is listed once. If a name is both an id and a group, it means the id. Raise an
        InputError for unknown names.
        """
        groups: dict[str, list[Method]] = {}
        for method in self.methods.values():
            for group in method.groups:
                groups.setdefault(group.casefold(), []).append(method)
        groups |= {method.id: [method] for method in self.methods.values()}
        faults, chosen = Faults(), []
        for name in names:
            if name.casefold() not in groups:
                error = self.unknown(unknown_name_text("method or group", name, groups))
                faults.faults += error.faults
            chosen += groups.get(name.casefold(), [])
        faults.raise_any()
        return list(dict.fromkeys(chosen))


def asked_for(registry: Registry, formula: Formula) -> bool:
    """Whether a plugin that is not installed gave this formula, or gave it more limits."""
    return formula.id in registry._asked_for


def rulebook(registry: Registry) -> Rulebook:
    """Return the registry's rules of other kinds, and what else its plugins give."""
    return registry._book


def origin_of(registry: Registry, formula: Formula) -> Origin | None:
    """Return the package or file that a formula was loaded from.

    Return None if it was not loaded as a plugin, but given as an object or named by its file.
    """
    if isinstance(formula, Method):
        is_loaded = registry.methods.get(formula.id) is formula
        return registry.origins[formula.id] if is_loaded else None
    is_loaded = (
        isinstance(formula, Rule)
        and registry._book.of_kinds(formula.kind).get(formula.id) is formula
    )
    return registry._book.origins[formula.id] if is_loaded else None


def find_rule(registry: Registry, rule_id: str) -> Rule:
    """Return the method or rule with this id, for a variant to extend."""
    return find_extendable(registry.methods, registry._book, rule_id)
