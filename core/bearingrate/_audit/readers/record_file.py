"""Write an audit's record as TOML, and read it back for a replay.

`calculation/record.py` says what a record holds.
"""

from pathlib import Path
from typing import Any

from bearingrate._files.structuring import check_format
from bearingrate._files.text import read_toml, toml_document
from bearingrate._kernel.quantities.errors import Faults, InputError, at

FORMAT = 1
KIND = "audit-record"

# What a replay reads of a record. A list stands for any number of its one item.
_SHAPE: dict[str, Any] = {
    "title": str,
    "options": {
        "base": str,
        "unit": str,
        "dispersion": str,
        "estimate_geometry": bool,
        "settings": {},
    },
    "source": [{"path": str}],
    "method": [dict.fromkeys(("id", "origin", "version", "fingerprint", "limits"), str)],
    "bearing": [{"id": str}],
    "digests": {"options": str, "bearings": {}},
    "result": [dict.fromkeys(("bearing", "method", "status"), str)],
}


def record_text(record: dict[str, Any]) -> str:
    """Return a record as the text of its file."""
    return toml_document({"format": FORMAT, "kind": KIND, **record})


def _check_shape(value: Any, shape: Any, faults: Faults, *place: str) -> None:
    """Add a fault for each part of `value` that is missing or lacks the type that `shape` gives."""
    has_right_type = isinstance(value, shape if isinstance(shape, type) else type(shape))
    if not has_right_type:
        faults.add("this is missing or damaged; use the record as it was written", *place)
    elif isinstance(shape, dict):
        for key, part in shape.items():
            _check_shape(value.get(key), part, faults, *place, key)
    elif isinstance(shape, list):
        for number, item in enumerate(value, start=1):
            _check_shape(item, shape[0], faults, *place, f"number {number}")


def read_record(path: Path) -> dict[str, Any]:
    """Return the record in a file. Raise `InputError` if it is no record, or is damaged."""
    with at(str(path)):
        record = read_toml(path)
        check_format(record, FORMAT)
        if record.get("kind") != KIND:
            raise InputError("this is not an audit record; write one with audit SPEC --record FILE")
        faults = Faults()
        _check_shape(record, _SHAPE, faults)
        faults.raise_any()
    return record
