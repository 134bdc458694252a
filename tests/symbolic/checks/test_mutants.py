"""`check` must notice when a constant, exponent or table value of a method is raised a tenth."""

from itertools import product

import pytest
from attrs import evolve

from bearingrate import InputError, load_registry
from bearingrate._kernel.rules.formula import programs
from bearingrate._kernel.rules.syntax import parse
from bearingrate._symbolic.checks.run import checks_of

# These change no result, so nothing could catch them.
HARMLESS = {
    "iso76: Q_1 = 1.1": "the trial load cancels",
    "kaydon: Q_1 = 1.1": "the trial load cancels",
    "iso281: thrust-ball: f_e = 0.5885": "both grooves are alike, so f_i stands for the two",
    "abma9-1978: thrust-ball: f_e = 0.5885": "both grooves are alike, so f_i stands for the two",
    "iso76: self-aligning-ball: f_i = 0.583": "the outer contact is always the weaker",
}
# These only move a limit, and no example stands near it.
MISSED = [
    *(f"treves: table diameter at {x}" for x in (0.25, 1, 8, 10, 14, 16)),
    *(f"kaydon: table mounted at {x}" for x in (4.375, 41)),
]
METHODS = load_registry().select(["thesis", "modern"])


def changed_steps(steps, in_use):
    for name, step in steps.items():
        for node in parse(step.formula).walk():
            if node.kind == "number" and step in in_use:
                text = step.formula
                formula = f"{text[: node.start]}{float(node.word) * 1.1:.8g}{text[node.end :]}"
                yield f"{name} = {formula}", {**steps, name: evolve(step, formula=formula)}


def changed_tables(table):
    for at, (x, y) in enumerate(table.points):
        points = [*table.points[:at], (x, raised(y)), *table.points[at + 1 :]]
        yield f"at {x}", evolve(table, points=points)
    for key, value in table.entries.items():
        yield f"at {key}", evolve(table, entries={**table.entries, key: raised(value)})
    for (row, x), (column, y) in product(enumerate(table.rows), enumerate(table.columns)):
        values = [list(line) for line in table.values]
        values[row][column] = raised(values[row][column])
        yield f"at {x}, {y}", evolve(table, values=values)


def raised(value):
    return float(f"{value * 1.1:.8g}")


def mutants(method):
    """Each number of each step, each value of a table and each default, one at a time."""
    in_use = {line.step for program in programs(method) for line in program.lines.values()}
    for label, steps in changed_steps(method.steps, in_use):
        yield label, {"steps": steps}
    for label, steps in changed_steps({"rating": method.rating} if method.rating else {}, in_use):
        yield label, steps
    for at, case in enumerate(method.cases):
        for label, steps in changed_steps(case.steps, in_use):
            cases = [*method.cases[:at], evolve(case, steps=steps), *method.cases[at + 1 :]]
            yield f"{case.applies_to[0]}: {label}", {"cases": cases}
    for name, table in method.tables.items():
        for label, changed in changed_tables(table):
            yield f"table {name} {label}", {"tables": {**method.tables, name: changed}}
    for name, parameter in method.parameters.items():
        value = parameter.named.get(parameter.default, parameter.default)
        if isinstance(value, int | float):
            changed = evolve(parameter, default=value * 1.1)
            yield name, {"parameters": {**method.parameters, name: changed}}


def caught(method, changes):
    # A changed number that `empirical` names would be refused, which is no catch by a check.
    try:
        mutant = evolve(method, empirical={}, **changes)
        return any(check.verdict == "refuted" for check in checks_of(mutant))
    except InputError:
        return True


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.id)
def test_check_catches_every_mutant_but_the_known_ones(method):
    survivors = {
        f"{method.id}: {label}" for label, changes in mutants(method) if not caught(method, changes)
    }
    assert survivors == {name for name in (*HARMLESS, *MISSED) if name.startswith(f"{method.id}:")}


def test_those_that_are_missed_are_at_most_2_per_cent():
    harmful = sum(1 for method in METHODS for _ in mutants(method)) - len(HARMLESS)
    print(f"{harmful - len(MISSED)} of {harmful} harmful changes are caught")
    assert harmful > 300
    assert len(MISSED) <= 0.02 * harmful
