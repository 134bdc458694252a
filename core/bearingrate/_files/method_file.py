"""Read a rule of any kind from a TOML file.

`_run` calls `parse_rule_file` and `read_formula_file` for the files that a user names. Each key has
a *reader*, a function that checks its TOML value and converts it (see `structuring`). The results
become a `Method`, a `Rule` or a `Formula` of the kernel. `method_writing` does the reverse.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from bearingrate._kernel.mechanics.contact import FUNCTIONS
from bearingrate._kernel.model.basis import Basis, read_exponent
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.model.fields import read_choice
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    at,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.quantity import finite
from bearingrate._kernel.rules.declaration import (
    Case,
    Example,
    Input,
    Limit,
    Parameter,
    Remark,
    Step,
)
from bearingrate._kernel.rules.derivation import Claim, Derivation, Move, Symbol
from bearingrate._kernel.rules.formula import Formula, validate_algebra
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.rule import KINDS, RESULT, Rule
from bearingrate._kernel.rules.syntax import parse
from bearingrate._kernel.rules.table import Table
from bearingrate._kernel.rules.variant import extend

from .confidential_file import guarding
from .structuring import (
    Reader,
    Structurer,
    check_format,
    each,
    plain_value,
    require_text,
    table_reader,
    with_known_key_case,
)
from .table_file import with_table_files
from .text import parse_toml, read_text

FORMAT = 1
# The keys of arrays of tables are singular in a file.
KEYS = {
    name: name[:-1] for name in ("cases", "limits", "examples", "derivations", "claims", "remarks")
}
REQUIRED = ("id", "source")

# What to tell the user about each required key that is missing.
_ADVICE_IF_MISSING = {
    "id": 'name the method, like id = "acme"',
    "source": 'name the note or publication that it comes from, like source = "Note 12, eq. 3"',
    "basis": 'say what life the rating is for, like basis = "3000 h L10", or "unstated"',
}


def _read_formula(value: Any) -> Any:
    """Return a formula as it is written: text, or a number. Refuse anything else."""
    if isinstance(value, bool | list | dict):
        raise InputError(
            f'{shortened(str(value))} is no formula; write one in quotes, like "L / d"'
        )
    return plain_value(value)


def _table_or_short_form(cls: type, read_short_form: Callable[[Any], Any]) -> Reader:
    """Return a reader of a table as `cls`, which passes any other value to `read_short_form`."""
    return lambda value: (
        _STRUCTURER.read(value, cls) if isinstance(value, dict) else read_short_form(value)
    )


def _read_rounded(value: Any) -> Any:
    """Return a rounded figure or a list of them. Each must be text, to keep its last zeros."""
    if isinstance(value, list):
        return [_read_rounded(item) for item in value]
    if not isinstance(value, str):
        raise InputError(f'put it in quotes, so that its last digits are kept: "{value}"')
    return value


def _as_root(name: str, step: Any) -> Any:
    """Rewrite a step that has `solve` and `between` as a call of root(). Return others as is."""
    if not isinstance(step, dict):
        return step
    keys = with_known_key_case(step, ("solve", "between", "formula"))
    if not keys.keys() & {"solve", "between"}:
        return step
    bounds = keys.pop("between", None)
    if "formula" in keys or "solve" not in keys or not isinstance(bounds, list) or len(bounds) != 2:
        example = f'{{ solve = "{name}^3 + {name} = 5", between = [0, 10] }}'
        raise InputError(f"give an equation and two bounds, and no formula, like {example}")
    equation = _checked_formula("solve", keys.pop("solve"))
    low, high = (_checked_formula("between", bound) for bound in bounds)
    return keys | {"formula": f"root({equation}, {name}, {low}, {high})"}


def _checked_formula(key: str, value: Any) -> str:
    """Return the formula under `key` as text, after checking its syntax."""
    with at(key):
        formula = str(_read_formula(value))
        parse(formula)
    return formula


def _read_steps(steps: Any) -> Any:
    """Return the steps of a [steps] table, by name."""
    if isinstance(steps, dict):
        # `table_reader` passes its reader only the value, and a solved step needs its name too.
        steps = {name: (name, step) for name, step in steps.items()}
    return table_reader(lambda name_and_step: read_step(_as_root(*name_and_step)))(steps)


_texts = each(require_text)
_formulas = each(_read_formula)
_values = table_reader(plain_value)
read_step = _table_or_short_form(Step, lambda value: Step(_read_formula(value)))
_symbols = table_reader(_table_or_short_form(Symbol, require_text))

_STRUCTURER = Structurer()
_STRUCTURER.register(
    Input, 'd = { field = "element_diameter", unit = "mm" }', default=plain_value, choices=_texts
)
_STRUCTURER.register(
    Symbol, "x = { signed = true }", default=plain_value, choices=_texts, range=each(finite)
)
_STRUCTURER.register(
    Parameter,
    "k = { default = 9000 }",
    default=plain_value,
    named=table_reader(finite),
    choices=_texts,
)
_STRUCTURER.register(
    Step, '{ formula = "L / d", unit = "" }', formula=_read_formula, arguments=_texts
)
_STRUCTURER.register(
    Table,
    "{ points = [[1, 10], [2, 8]] }",
    points=each(each(plain_value)),
    entries=table_reader(finite),
    rows=each(finite),
    columns=each(finite),
    values=each(each(finite)),
)
_STRUCTURER.register(Limit, '[[limit]] with id = "short", rule = "L <= 2 * d" and message = "Why"')
_STRUCTURER.register(Remark, '[[remark]] with when = "T > 150" and text = "taken as stabilised"')
_STRUCTURER.register(
    Example,
    '[[example]] with inputs = { d = 1 } and expect = "100 lbf"',
    inputs=_values,
    expect=plain_value,
    outside=_texts,
)
_STRUCTURER.register(
    Move,
    '{ solve = "x" }',
    substitute=_texts,
    sum=_formulas,
    integrate=_formulas,
    limit=_formulas,
    units=table_reader(_texts),
    rounded=_read_rounded,
)
_STRUCTURER.register(
    Derivation,
    '[[derivation]] with id, title, premises = ["x = 2 * y"] and steps = [{ solve = "y" }]',
    symbols=_symbols,
    premises=_texts,
    steps=_STRUCTURER.list_of(Move, "derivation.steps"),
    where=_values,
)
_STRUCTURER.register(
    Claim,
    '[[claim]] with id = "root" and statement = "2 = sqrt(4)"',
    symbols=_symbols,
    assume=_texts,
    where=_values,
    rounded=_read_rounded,
)
_CASE_READERS: dict[str, Reader] = {
    "applies_to": each(lambda name: read_type(require_text(name))),
    "steps": _read_steps,
    "limits": _STRUCTURER.list_of(Limit, "limit"),
    "exponent": read_exponent,
    "assumptions": _texts,
    "remarks": _STRUCTURER.list_of(Remark, "remark"),
}
_STRUCTURER.register(Case, '[[case]] with applies_to = ["needle-roller"]', KEYS, **_CASE_READERS)


def _read_cases(value: Any) -> Any:
    """Return the [[case]] tables. A case's [case.rating] or [case.result] becomes its last step.

    That move is made in `value` itself.
    """
    if isinstance(value, list):
        for case in value:
            if isinstance(case, dict) and isinstance(case.get("steps", {}), dict):
                last = {name: case.pop(name) for name in (RATING, RESULT) if name in case}
                case["steps"] = {**case.get("steps", {}), **last}
    return _STRUCTURER.list_of(Case, "case")(value)


# The reader of each top-level key, by the name of the rule's attribute.
READERS: dict[str, Reader] = {
    **dict.fromkeys(("id", "title", "source", "version", "extends", "constant"), require_text),
    **dict.fromkeys(("gives", "scales", "replaces"), require_text),
    **dict.fromkeys(("notes", "groups", "only_with"), _texts),
    "kind": lambda value: read_choice(value, KINDS),
    **_CASE_READERS,
    "confidential": lambda value: _STRUCTURER.read(value, bool),
    "basis": Basis.parse,
    "inputs": table_reader(lambda value: _STRUCTURER.read(value, Input)),
    "parameters": table_reader(
        _table_or_short_form(Parameter, lambda value: Parameter(plain_value(value)))
    ),
    "tables": table_reader(lambda value: _STRUCTURER.read(value, Table)),
    "rating": lambda value: read_step(_as_root(RATING, value)),
    "result": lambda value: read_step(_as_root(RESULT, value)),
    "cases": _read_cases,
    "examples": _STRUCTURER.list_of(Example, "example"),
    "derivations": _STRUCTURER.list_of(Derivation, "derivation"),
    "claims": _STRUCTURER.list_of(Claim, "claim"),
    "quirks": table_reader(require_text),
    "empirical": table_reader(require_text),
}
_ATTRIBUTE_OF_KEY = {KEYS.get(name, name): name for name in READERS}


def _read_keys(data: dict[str, Any], required: list[str]) -> dict[str, Any]:
    """Return the arguments for a rule from a file's data. Raise one error with all its faults.

    This removes the `format` key from `data`.
    """
    check_format(data, FORMAT)
    faults, parts = Faults(), {"title": data.get("id")}
    for key, value in data.items():
        with faults.at(shortened(key)):
            if key not in _ATTRIBUTE_OF_KEY:
                raise InputError(unknown_name_text("key", key, ["format", *_ATTRIBUTE_OF_KEY]))
            parts[_ATTRIBUTE_OF_KEY[key]] = READERS[_ATTRIBUTE_OF_KEY[key]](value)
    for key in required:
        if key not in data:
            faults.add(f"this is missing; {_ADVICE_IF_MISSING[key]}", key)
    faults.raise_any()
    return parts


def _require_keys_of(kind: str, parts: Mapping[str, Any]) -> None:
    """Raise `InputError` for the keys that only other kinds of rule have."""
    fields = attrs.fields(Method if kind == "rating" else Rule)
    allowed = {"kind", "extends", *(field.name for field in fields if field.init)}
    fixes = {
        RATING: "write [result]",
        RESULT: 'write [rating], or say the kind, like kind = "factor"',
    }
    faults = Faults()
    for key in parts:
        if key not in allowed:
            fix = fixes.get(key, "leave it out, or give the file its kind")
            faults.add(f"a {kind} rule has no such key; {fix}", key)
    faults.raise_any()


def parse_rule_file(path: Path, content: str, find: Callable[[str], Rule]) -> Rule:
    """Return the rule in `content`, the text of a file. `find` gives the rule that it extends."""
    with guarding(path, content, find):
        rule = _rule_from(parse_toml(content), find, path.resolve().parent)
    misplaced = rule.parameters.get("confidential")
    if misplaced and misplaced.default is True and not rule.confidential:
        fix = "move confidential = true to the top of the file, above the first [heading]"
        raise InputError(f"here it is a parameter, and hides nothing; {fix}").within("parameters")
    return rule


def _rule_from(data: dict[str, Any], find: Callable[[str], Rule], folder: Path) -> Rule:
    """Return the rule in a file's data. `folder` holds the files of its tables."""
    data = with_table_files(with_known_key_case(data, ["format", *_ATTRIBUTE_OF_KEY]), folder)
    if "bearing" in data:
        raise InputError("this is a spec of bearings, not a method file; give it as the SPEC")
    is_method = "extends" not in data and RESULT not in data and data.get("kind", RATING) == RATING
    parts = _read_keys(data, [*REQUIRED, "basis"] if is_method else [*REQUIRED])
    with at("extends"):
        parent = find(parts.pop("extends")) if "extends" in parts else None
    kind = parent.kind if parent else parts.pop("kind", RATING)
    _require_keys_of(kind, parts)
    rule: Rule
    if parent:
        rule = extend(parent, **parts, functions=FUNCTIONS)
    elif kind == RATING:
        rule = Method(**parts, functions=FUNCTIONS)
    else:
        rule = Rule(kind=kind, **parts, functions=FUNCTIONS)
    validate_algebra(rule)
    return rule


def read_formula_file(path: Path, find: Callable[[str], Rule]) -> Formula:
    """Return the rule in a file, or a plain `Formula` if it has only claims or derivations."""
    with at(str(path)):
        content = read_text(path)
        with guarding(path, content, find):
            data = parse_toml(content)
            keys = {KEYS.get(field.name, field.name) for field in attrs.fields(Formula)}
            if data.keys() <= {*keys, "format"} and data.keys() & {"claim", "derivation"}:
                return _claims_from(data, path)
        return parse_rule_file(path, content, find)


def _claims_from(data: dict[str, Any], path: Path) -> Formula:
    """Return a formula with no result, which holds a file's claims and derivations."""
    data = with_table_files(data, path.resolve().parent)
    parts = _read_keys({"id": "claims", "source": path.name} | data, [])
    formula = Formula(**parts, functions=FUNCTIONS)
    validate_algebra(formula)
    return formula
