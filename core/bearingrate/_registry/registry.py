"""The methods that are available to one run, and where each came from."""

from collections.abc import Iterable, Mapping

from attrs import frozen

from .._quantities.errors import Faults, InputError, unknown
from .._rules.formula import Formula
from .._rules.method import Method


@frozen
class Origin:
    """The package or file that a method came from."""

    name: str
    version: str = ""

    def __str__(self) -> str:
        return f"{self.name} {self.version}".rstrip()


@frozen
class Registry:
    """Methods by id. `problems` names each plugin that failed; the others are loaded regardless."""

    methods: Mapping[str, Method]
    origins: Mapping[str, Origin]
    problems: tuple[str, ...] = ()
    _asked_for: frozenset[str] = frozenset()

    def unknown(self, message: str) -> InputError:
        """An error for a name that is not here, with the failures that may be the cause."""
        own = "" if "did you mean" in message else "; your own are loaded with --plugin FILE"
        return InputError(message + own, *self.problems)

    def __getitem__(self, method_id: str) -> Method:
        name = method_id.strip().casefold()
        if name not in self.methods:
            raise self.unknown(unknown("method", method_id, self.methods))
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
                faults.found += self.unknown(unknown("method or group", name, groups)).faults
            chosen += groups.get(name.casefold(), [])
        faults.raise_any()
        return list(dict.fromkeys(chosen))


def asked_for(registry: Registry, formula: Formula) -> bool:
    """Whether a plugin that is not installed gave this formula, or gave it more limits."""
    return formula.id in registry._asked_for
