"""JSON Schemas of the spec and the method file, made from the classes that they are read into.

A schema describes a file as we would write it, for editors. The readers accept more, such as a key
in capitals, and they alone check units, formulas and geometry. The `schema` command prints one of
`SCHEMAS`.
"""

import math
from collections.abc import Container, Mapping
from fractions import Fraction
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import attrs

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, FIELDS, YES_NO, Field
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.declaration import Case, Parameter, Step
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import GIVES, KINDS, SCALES
from bearingrate._kernel.rules.table import Table

from . import method_file, spec_file

Schema = dict[str, Any]

_KEYS = {**method_file.KEYS, "bearings": "bearing"}
_TYPE: Schema = {"enum": list(BEARING_TYPES)}
_FORMULA: Schema = {"type": ["string", "number"]}
_VALUE: Schema = {"type": ["string", "number", "boolean"]}
_PLAIN: dict[Any, Schema] = {
    str: {"type": "string"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    Any: _VALUE,
    Path: {"type": "string"},
    Quantity: {"type": "string", "description": 'A number and its unit, like "35000 lbf".'},
    Basis: {"type": "string", "examples": ["iso", "3000 h L10", "10000 h mean @ 100 rpm"]},
    Fraction: {**_FORMULA, "description": "The load-life exponent.", "examples": [3, "10/3"]},
}
# The single value that may be written in place of a whole table.
_SHORT_FORMS: dict[type, Schema] = {Step: _FORMULA, Parameter: _VALUE}
# The schemas of the keys, in any class, whose type annotations say too little.
_BY_NAME: dict[str, Schema] = {
    "type": _TYPE,
    "applies_to": {"anyOf": [{"type": "array", "items": _TYPE}, _TYPE]},
    "field": {"anyOf": [{"enum": list(FIELDS)}, {"type": "string", "pattern": f"^{EXTRA}"}]},
    "inferred": {"type": "array", "items": {"enum": list(BEARING_FIELDS)}},
    "formula": _FORMULA,
    "rules": {"type": "array", "items": _PLAIN[str]},
    **{name: {"type": "array", "items": _FORMULA} for name in ("sum", "integrate", "limit")},
}


def _field_schema(field: Field) -> Schema:
    """Return the schema of a bearing's field, with its choices or its range."""
    described: Schema = {"description": field.description}
    if field.choices:
        return described | (
            _PLAIN[bool] if field.choices == YES_NO else {"enum": list(field.choices)}
        )
    if field.kind is not units.NUMBER:
        return {"type": "string", "description": f"{field.description}, in {field.kind.usual}"}
    schema = described | _PLAIN[int if field.whole else float]
    if field.at_least is None:
        schema["exclusiveMinimum"] = field.above
    else:
        schema["minimum"] = field.at_least
    if math.isfinite(field.at_most):
        schema["maximum"] = field.at_most
    return schema


def _type_schema(annotation: Any) -> Schema:
    """Return the schema for a Python type annotation."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        options = [_type_schema(argument) for argument in arguments if argument is not NoneType]
        return options[0] if len(options) == 1 else {"anyOf": options}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _type_schema(arguments[1])}
    if origin is tuple:
        array = {"type": "array", "items": _type_schema(arguments[0])}
        return {"anyOf": [array, _PLAIN[str]]} if arguments[0] is str else array
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    table = _class_schema(annotation)
    if annotation is Step:
        return {"anyOf": [table, _solved_step_schema(table), _SHORT_FORMS[annotation]]}
    return {"anyOf": [table, _SHORT_FORMS[annotation]]} if annotation in _SHORT_FORMS else table


def _solved_step_schema(step: Schema) -> Schema:
    """Return the schema of a step with `solve` and `between`, from that of an ordinary step."""
    keys = {key: value for key, value in step["properties"].items() if key != "formula"}
    keys["solve"] = {**_PLAIN[str], "description": "An equation in the step's own symbol."}
    keys["between"] = {"type": "array", "items": _FORMULA, "minItems": 2, "maxItems": 2}
    description = "A step that is the one root of an equation between two bounds."
    return step | {"description": description, "properties": keys, "required": ["solve", "between"]}


def _class_schema(cls: type, only: Container[str] | None = None) -> Schema:
    """Return the schema of an attrs class as a table. `only` limits it to those fields."""
    fields = [field for field in attrs.fields(cls) if only is None or field.name in only]
    keys, required = {}, []
    for field in fields:
        key = _KEYS.get(field.name, field.name)
        if cls is Bearing and field.name in BEARING_FIELDS:
            keys[key] = _field_schema(BEARING_FIELDS[field.name])
        else:
            keys[key] = _BY_NAME.get(field.name) or _type_schema(field.type)
        if field.default is attrs.NOTHING:
            required.append(key)
    if cls is Table:
        keys["file"] = {**_PLAIN[str], "description": "A CSV file in the method file's folder."}
    if cls is Case:
        keys["rating"] = keys["result"] = _type_schema(Step)
    return {
        "description": " ".join(str(cls.__doc__).split()),
        "type": "object",
        "properties": keys,
        "required": required,
        "additionalProperties": False,
    }


def _file_schema(title: str, version: int, body: Schema) -> Schema:
    """Return the schema of a whole file: `body` with a title. This adds `format` to `body`."""
    body["properties"] = {"format": {"const": version}, **body["properties"]}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": title, **body}


def spec_schema() -> Schema:
    """Return the schema of a spec file."""
    keys = attrs.fields_dict(Spec).keys() - {"warnings"}
    return _file_schema("bearingrate spec", spec_file.FORMAT, _class_schema(Spec, keys))


def method_schema() -> Schema:
    """Return the schema of a rule file of any kind."""
    body = _class_schema(Method, method_file.READERS)
    body["properties"]["extends"] = {**_PLAIN[str], "description": "The id of a rule to vary."}
    body["properties"]["gives"] = {"enum": list(GIVES)}
    body["properties"]["scales"] = {"enum": list(SCALES)}
    body["required"] = list(method_file.REQUIRED)
    # The first of `KINDS` is "rating", and only that kind needs a basis.
    other_kind = {"required": ["kind"], "properties": {"kind": {"enum": list(KINDS[1:])}}}
    body["anyOf"] = [{"required": ["basis"]}, {"required": ["extends"]}, other_kind]
    return _file_schema("bearingrate method", method_file.FORMAT, body)


SCHEMAS = {"spec": spec_schema, "method": method_schema, "rule": method_schema}
