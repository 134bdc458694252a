"""JSON Schemas of the spec and the method file, made from the classes that they are read into.

A schema describes a file as we would write it, for editors. The readers forgive more, such as a
key in capitals, and they alone check units, formulas and geometry.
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
# What may stand for a whole table.
_SHORT: dict[type, Schema] = {Step: _FORMULA, Parameter: _VALUE}
# The keys of which their annotations say too little, in any class.
_BY_NAME: dict[str, Schema] = {
    "type": _TYPE,
    "applies_to": {"anyOf": [{"type": "array", "items": _TYPE}, _TYPE]},
    "field": {"anyOf": [{"enum": list(FIELDS)}, {"type": "string", "pattern": f"^{EXTRA}"}]},
    "inferred": {"type": "array", "items": {"enum": list(BEARING_FIELDS)}},
    "formula": _FORMULA,
    "rules": {"type": "array", "items": _PLAIN[str]},
    **{name: {"type": "array", "items": _FORMULA} for name in ("sum", "integrate", "limit")},
}


def _of_field(field: Field) -> Schema:
    said = {"description": field.description}
    if field.choices:
        return said | (_PLAIN[bool] if field.choices == YES_NO else {"enum": list(field.choices)})
    if field.kind is not units.NUMBER:
        return {"type": "string", "description": f"{field.description}, in {field.kind.usual}"}
    low = (
        {"exclusiveMinimum": field.above} if field.at_least is None else {"minimum": field.at_least}
    )
    high = {"maximum": field.at_most} if math.isfinite(field.at_most) else {}
    return {**said, **_PLAIN[int if field.whole else float], **low, **high}


def _of_type(kind: Any) -> Schema:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        options = [_of_type(part) for part in parts if part is not NoneType]
        return options[0] if len(options) == 1 else {"anyOf": options}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _of_type(parts[1])}
    if origin is tuple:
        listed = {"type": "array", "items": _of_type(parts[0])}
        return {"anyOf": [listed, _PLAIN[str]]} if parts[0] is str else listed
    if kind in _PLAIN:
        return _PLAIN[kind]
    table = _of_class(kind)
    if kind is Step:
        return {"anyOf": [table, _solved_step(table), _SHORT[kind]]}
    return {"anyOf": [table, _SHORT[kind]]} if kind in _SHORT else table


def _solved_step(step: Schema) -> Schema:
    keys = {key: value for key, value in step["properties"].items() if key != "formula"}
    keys["solve"] = {**_PLAIN[str], "description": "An equation in the step's own symbol."}
    keys["between"] = {"type": "array", "items": _FORMULA, "minItems": 2, "maxItems": 2}
    said = "A step that is the one root of an equation between two bounds."
    return step | {"description": said, "properties": keys, "required": ["solve", "between"]}


def _of_class(cls: type, only: Container[str] | None = None) -> Schema:
    fields = [field for field in attrs.fields(cls) if only is None or field.name in only]
    keys = {
        _KEYS.get(field.name, field.name): (
            _of_field(BEARING_FIELDS[field.name])
            if cls is Bearing and field.name in BEARING_FIELDS
            else _BY_NAME.get(field.name) or _of_type(field.type)
        )
        for field in fields
    }
    if cls is Table:
        keys["file"] = {**_PLAIN[str], "description": "A CSV file in the method file's folder."}
    if cls is Case:
        keys["rating"] = keys["result"] = _of_type(Step)
    return {
        "description": " ".join(str(cls.__doc__).split()),
        "type": "object",
        "properties": keys,
        "required": [_KEYS.get(f.name, f.name) for f in fields if f.default is attrs.NOTHING],
        "additionalProperties": False,
    }


def _file(title: str, version: int, body: Schema) -> Schema:
    body["properties"] = {"format": {"const": version}, **body["properties"]}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": title, **body}


def spec_schema() -> Schema:
    keys = attrs.fields_dict(Spec).keys() - {"warnings"}
    return _file("bearingrate spec", spec_file.FORMAT, _of_class(Spec, keys))


def method_schema() -> Schema:
    body = _of_class(Method, method_file.READERS)
    body["properties"]["extends"] = {**_PLAIN[str], "description": "The id of a rule to vary."}
    body["properties"]["gives"] = {"enum": list(GIVES)}
    body["properties"]["scales"] = {"enum": list(SCALES)}
    body["required"] = list(method_file.REQUIRED)
    other_kind = {"required": ["kind"], "properties": {"kind": {"enum": list(KINDS[1:])}}}
    body["anyOf"] = [{"required": ["basis"]}, {"required": ["extends"]}, other_kind]
    return _file("bearingrate method", method_file.FORMAT, body)


SCHEMAS = {"spec": spec_schema, "method": method_schema, "rule": method_schema}
