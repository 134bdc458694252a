"""Adds a company's own limits to a rating method that someone else wrote.

A run does this for each method when the user gives such limits. They then flag results just as the
method's own limits do.
"""

from collections.abc import Iterable

from attrs import evolve, fields

from bearingrate._kernel.quantities.errors import InputError, hiding_known_names

from .declaration import CompanyRule, Limit
from .formula import whole_cases
from .functions import hidden_by
from .method import Method
from .syntax import substituted


def with_company_limits(method: Method, company_limits: Iterable[Limit]) -> Method:
    """Return the method with `company_limits` added to its limits.

    If the method already uses the name of a limit's input for something else, the input is renamed.
    Raise `InputError` if the method already has a limit with the same id.
    """
    inputs, limits = dict(method.inputs), list(method.limits)
    cases = whole_cases(method)
    taken = {*method.parameters, *(name for case in cases for name in case.steps)}
    for added in company_limits:
        if any(added.id == limit.id for case in cases for limit in case.limits):
            raise InputError(f"{method.id} has a limit {added.id!r} already; choose another id")
        added_inputs = added.inputs if isinstance(added, CompanyRule) else {}
        new_names = {}
        for name, declared in added_inputs.items():
            new_name = name
            while new_name in taken or inputs.get(new_name, declared) != declared:
                new_name += "_"
            inputs.setdefault(new_name, declared)
            new_names[name] = new_name
        text = substituted(added.rule, new_names, hidden_by(method.functions))
        plain_limit = Limit(**{field.name: getattr(added, field.name) for field in fields(Limit)})
        limits.append(evolve(plain_limit, rule=text))
    with hiding_known_names(method.confidential):
        return evolve(method, inputs=inputs, limits=limits)
