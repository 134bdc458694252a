"""A method with a company's limits added."""

from collections.abc import Iterable

from attrs import evolve, fields

from bearingrate._kernel.quantities.errors import InputError, hiding_errors

from .declaration import CompanyRule, Limit
from .formula import whole_cases
from .functions import hidden_by
from .method import Method
from .syntax import substituted


def with_rules(method: Method, rules: Iterable[Limit]) -> Method:
    """The method with more limits. A rule's inputs are renamed if the method has their names."""
    inputs, limits = dict(method.inputs), list(method.limits)
    cases = whole_cases(method)
    taken = {*method.parameters, *(name for case in cases for name in case.steps)}
    for rule in rules:
        if any(rule.id == limit.id for case in cases for limit in case.limits):
            raise InputError(f"{method.id} has a limit {rule.id!r} already; choose another id")
        names = {}
        for name, declared in (rule.inputs if isinstance(rule, CompanyRule) else {}).items():
            names[name] = name
            while names[name] in taken or inputs.setdefault(names[name], declared) != declared:
                names[name] += "_"
        text = substituted(rule.rule, names, hidden_by(method.functions))
        plain = Limit(**{field.name: getattr(rule, field.name) for field in fields(Limit)})
        limits.append(evolve(plain, rule=text))
    with hiding_errors(method.confidential):
        return evolve(method, inputs=inputs, limits=limits)
