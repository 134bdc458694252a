"""Reading a rule of any kind from a TOML file."""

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
    table_of,
    text,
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

_MISSING = {
    "id": 'name the method, like id = "acme"',
    "source": 'name the note or publication that it comes from, like source = "Note 12, eq. 3"',
    "basis": 'say what life the rating is for, like basis = "3000 h L10", or "unstated"',
}


def _formula(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        raise InputError(
            f'{shortened(str(value))} is no formula; write one in quotes, like "L / d"'
        )
    return plain_value(value)


def _either(cls: type, short: Callable[[Any], Any]) -> Reader:
    """A table that is read as `cls`, or a bare value that stands for one."""
    return lambda value: _READ.read(value, cls) if isinstance(value, dict) else short(value)


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if not isinstance(value, str):
        raise InputError(f'put it in quotes, so that its last digits are kept: "{value}"')
    return value


def _as_root(name: str, step: Any) -> Any:
    """A step with `solve` and `between`, as the formula that they stand for."""
    keys = (
        with_known_key_case(step, ("solve", "between", "formula")) if isinstance(step, dict) else {}
    )
    if not keys.keys() & {"solve", "between"}:
        return step
    bounds = keys.pop("between", None)
    if "formula" in keys or "solve" not in keys or not isinstance(bounds, list) or len(bounds) != 2:
        example = f'{{ solve = "{name}^3 + {name} = 5", between = [0, 10] }}'
        raise InputError(f"give an equation and two bounds, and no formula, like {example}")
    parts = []
    for key, part in (("solve", keys.pop("solve")), *(("between", bound) for bound in bounds)):
        with at(key):
            parts.append(str(_formula(part)))
            parse(parts[-1])
    return keys | {"formula": f"root({parts[0]}, {name}, {parts[1]}, {parts[2]})"}


def _steps(steps: Any) -> Any:
    named = {pair[0]: pair for pair in steps.items()} if isinstance(steps, dict) else steps
    return table_of(lambda pair: read_step(_as_root(*pair)))(named)


_texts, _formulas, _values = each(text), each(_formula), table_of(plain_value)
read_step = _either(Step, lambda value: Step(_formula(value)))
_symbols = table_of(_either(Symbol, text))

_READ = Structurer()
_READ.teach(
    Input, 'd = { field = "element_diameter", unit = "mm" }', default=plain_value, choices=_texts
)
_READ.teach(
    Symbol, "x = { signed = true }", default=plain_value, choices=_texts, range=each(finite)
)
_READ.teach(
    Parameter, "k = { default = 9000 }", default=plain_value, named=table_of(finite), choices=_texts
)
_READ.teach(Step, '{ formula = "L / d", unit = "" }', formula=_formula, arguments=_texts)
_READ.teach(
    Table,
    "{ points = [[1, 10], [2, 8]] }",
    points=each(each(plain_value)),
    entries=table_of(finite),
    rows=each(finite),
    columns=each(finite),
    values=each(each(finite)),
)
_READ.teach(Limit, '[[limit]] with id = "short", rule = "L <= 2 * d" and message = "Why"')
_READ.teach(Remark, '[[remark]] with when = "T > 150" and text = "taken as stabilised"')
_READ.teach(
    Example,
    '[[example]] with inputs = { d = 1 } and expect = "100 lbf"',
    inputs=_values,
    expect=plain_value,
    outside=_texts,
)
_READ.teach(
    Move,
    '{ solve = "x" }',
    substitute=_texts,
    sum=_formulas,
    integrate=_formulas,
    limit=_formulas,
    units=table_of(_texts),
    rounded=_rounded,
)
_READ.teach(
    Derivation,
    '[[derivation]] with id, title, premises = ["x = 2 * y"] and steps = [{ solve = "y" }]',
    symbols=_symbols,
    premises=_texts,
    steps=_READ.list_of(Move, "derivation.steps"),
    where=_values,
)
_READ.teach(
    Claim,
    '[[claim]] with id = "root" and statement = "2 = sqrt(4)"',
    symbols=_symbols,
    assume=_texts,
    where=_values,
    rounded=_rounded,
)
_CASE_KEYS: dict[str, Reader] = {
    "applies_to": each(lambda name: read_type(text(name))),
    "steps": _steps,
    "limits": _READ.list_of(Limit, "limit"),
    "exponent": read_exponent,
    "assumptions": _texts,
    "remarks": _READ.list_of(Remark, "remark"),
}
_READ.teach(Case, '[[case]] with applies_to = ["needle-roller"]', KEYS, **_CASE_KEYS)


def _cases(value: Any) -> Any:
    """A case may have a [case.rating] or [case.result], as the rule has."""
    for case in value if isinstance(value, list) else ():
        if isinstance(case, dict) and isinstance(case.get("steps", {}), dict):
            last = {name: case.pop(name) for name in (RATING, RESULT) if name in case}
            case["steps"] = {**case.get("steps", {}), **last}
    return _READ.list_of(Case, "case")(value)


READERS: dict[str, Reader] = {
    **dict.fromkeys(("id", "title", "source", "version", "extends", "constant"), text),
    **dict.fromkeys(("gives", "scales", "replaces"), text),
    **dict.fromkeys(("notes", "groups", "only_with"), _texts),
    "kind": lambda value: read_choice(value, KINDS),
    **_CASE_KEYS,
    "confidential": lambda value: _READ.read(value, bool),
    "basis": Basis.parse,
    "inputs": table_of(lambda value: _READ.read(value, Input)),
    "parameters": table_of(_either(Parameter, lambda value: Parameter(plain_value(value)))),
    "tables": table_of(lambda value: _READ.read(value, Table)),
    "rating": lambda value: read_step(_as_root(RATING, value)),
    "result": lambda value: read_step(_as_root(RESULT, value)),
    "cases": _cases,
    "examples": _READ.list_of(Example, "example"),
    "derivations": _READ.list_of(Derivation, "derivation"),
    "claims": _READ.list_of(Claim, "claim"),
    "quirks": table_of(text),
    "empirical": table_of(text),
}
_NAMES = {KEYS.get(name, name): name for name in READERS}


def _parts(data: dict[str, Any], required: list[str]) -> dict[str, Any]:
    check_format(data, FORMAT)
    faults, parts = Faults(), {"title": data.get("id")}
    for key, value in data.items():
        with faults.at(shortened(key)):
            if key not in _NAMES:
                raise InputError(unknown_name_text("key", key, ["format", *_NAMES]))
            parts[_NAMES[key]] = READERS[_NAMES[key]](value)
    for key in required:
        if key not in data:
            faults.add(f"this is missing; {_MISSING[key]}", key)
    faults.raise_any()
    return parts


def _require_keys_of(kind: str, parts: Mapping[str, Any]) -> None:
    """Refuse the keys that only the other kinds of rule have."""
    own = attrs.fields(Method if kind == "rating" else Rule)
    allowed = {"kind", "extends", *(field.name for field in own if field.init)}
    faults = Faults()
    for key in (key for key in parts if key not in allowed):
        mends = {
            RATING: "write [result]",
            RESULT: 'write [rating], or say the kind, like kind = "factor"',
        }
        mend = mends.get(key, "leave it out, or give the file its kind")
        faults.add(f"a {kind} rule has no such key; {mend}", key)
    faults.raise_any()


def rule_in(path: Path, content: str, find: Callable[[str], Rule]) -> Rule:
    """The rule in a file that has been read. `find` gives the rule that it extends."""
    with guarding(path, content, find):
        rule = _rule_from(parse_toml(content), find, path.resolve().parent)
    stray = rule.parameters.get("confidential")
    if stray and stray.default is True and not rule.confidential:
        fix = "move confidential = true to the top of the file, above the first [heading]"
        raise InputError(f"here it is a parameter, and hides nothing; {fix}").within("parameters")
    return rule


def _rule_from(data: dict[str, Any], find: Callable[[str], Rule], folder: Path) -> Rule:
    """`find` gives the rule that it extends, and `folder` has the files of its tables."""
    data = with_table_files(with_known_key_case(data, ["format", *_NAMES]), folder)
    if "bearing" in data:
        raise InputError("this is a spec of bearings, not a method file; give it as the SPEC")
    is_method = "extends" not in data and RESULT not in data and data.get("kind", RATING) == RATING
    parts = _parts(data, [*REQUIRED, "basis"] if is_method else [*REQUIRED])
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
    """A method; or a formula with no rating, if the file is one of claims or derivations alone."""
    with at(str(path)):
        content = read_text(path)
        with guarding(path, content, find):
            data = parse_toml(content)
            keys = {KEYS.get(field.name, field.name) for field in attrs.fields(Formula)}
            if data.keys() <= {*keys, "format"} and data.keys() & {"claim", "derivation"}:
                return _claims_from(data, path)
        return rule_in(path, content, find)


def _claims_from(data: dict[str, Any], path: Path) -> Formula:
    data = with_table_files(data, path.resolve().parent)
    parts = _parts({"id": "claims", "source": path.name} | data, [])
    formula = Formula(**parts, functions=FUNCTIONS)
    validate_algebra(formula)
    return formula
