"""The rules that are available to one run, and where each came from."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.rules.formula import Formula
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule

from .rulebook import Origin, Rulebook, extendable


@frozen
class Registry:
    """Methods by id. `problems` names each plugin that failed; the others are loaded regardless."""

    methods: Mapping[str, Method]
    origins: Mapping[str, Origin]
    problems: tuple[str, ...] = ()
    _asked_for: frozenset[str] = frozenset()
    _book: Rulebook = field(factory=Rulebook, repr=False, eq=False)
    _load_again: "Callable[[], Registry] | None" = field(default=None, repr=False, eq=False)

    def __deepcopy__(self, memo: object) -> "Registry":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Hooks are code, so an unpickled registry loads its plugins again."""
        if self._load_again:
            return self._load_again, ()
        return Registry, (self.methods, self.origins, self.problems, self._asked_for, self._book)

    @property
    def rules(self) -> Mapping[str, Rule]:
        """The rules of the other kinds, by id."""
        return self._book.of_kinds()

    def unknown(self, message: str) -> InputError:
        """An error for a name that is not here, with the failures that may be the cause."""
        has_suggestion = message_kind(message) is MessageKind.NAME_SUGGESTED
        own = "" if has_suggestion else "; your own are loaded with --plugin FILE"
        return InputError(message + own, *self.problems)

    def __getitem__(self, method_id: str) -> Method:
        name = method_id.strip().casefold()
        if name not in self.methods:
            raise self.unknown(unknown_name_text("method", method_id, self.methods))
        return self.methods[name]

    def select(self, names: Iterable[str]) -> list[Method]:
        """The methods with these ids or in these groups, in the order asked for."""
        groups: dict[str, list[Method]] = {}
        for method in self.methods.values():
            for group in method.groups:
                groups.setdefault(group.casefold(), []).append(method)
        groups |= {method.id: [method] for method in self.methods.values()}
        faults, chosen = Faults(), []
        for name in names:
            if name.casefold() not in groups:
                faults.found += self.unknown(
                    unknown_name_text("method or group", name, groups)
                ).faults
            chosen += groups.get(name.casefold(), [])
        faults.raise_any()
        return list(dict.fromkeys(chosen))


def asked_for(registry: Registry, formula: Formula) -> bool:
    """Whether a plugin that is not installed gave this formula, or gave it more limits."""
    return formula.id in registry._asked_for


def rulebook(registry: Registry) -> Rulebook:
    return registry._book


def origin_of(registry: Registry, formula: Formula) -> Origin | None:
    """None if it was not loaded, but given as an object or named by its file."""
    if isinstance(formula, Method):
        known = registry.methods.get(formula.id) is formula
        return registry.origins[formula.id] if known else None
    known = (
        isinstance(formula, Rule)
        and registry._book.of_kinds(formula.kind).get(formula.id) is formula
    )
    return registry._book.origins[formula.id] if known else None


def find_rule(registry: Registry, rule_id: str) -> Rule:
    """A rule of any kind, for a variant to extend."""
    return extendable(registry.methods, registry._book, rule_id)
