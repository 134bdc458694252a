"""Read the records of a JSON file as rows of cells, for `grid`.

A record is one object, such as one bearing. The file holds a list of records, or an object with the
records under their designations. Their keys become the headers.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bearingrate._files.text import DEEPEST
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import InputError, join_words, shortened

from .cells import SheetCell, as_text
from .headers import unit_in

_START = re.compile(r'\s*(?:\[\s*[{\]]|\{\s*["}])')
_FORMS = 'write [{"designation": "6205", "d": 25}, ...] or {"6205": {"d": 25}, ...}'
_TOO_DEEP = f"objects and lists nest at most {DEEPEST} deep; check the brackets"
_EXACT_DIGITS = 15


def is_json(path: Path, text: str) -> bool:
    """Return whether a file is JSON, by its name or by how its text starts."""
    return path.suffix.casefold() == ".json" or _START.match(text) is not None


def json_rows(
    path: Path, text: str, refuse_size: Callable[[int, int], None]
) -> list[list[SheetCell]]:
    """Return a row of headers, and then a row for each record.

    `refuse_size` is called with the counts of rows and columns, and raises if they are too large.
    """
    data = _unwrapped(path, _parse_json(text))
    if not isinstance(data, list | dict) or not data:
        raise InputError(f"there are no records in it; {_FORMS}")
    refuse_size(len(data), 1)
    records, headers = [], dict[str, None]()
    entries = data.items() if isinstance(data, dict) else enumerate(data, start=1)
    for key, record in entries:
        try:
            if not isinstance(record, dict):
                raise InputError(f"this is not an object with named values; {_FORMS}")
            records.append(_dict_without_repeats(list(_flattened(record, outer="", depth=1))))
        except InputError as error:
            raise error.within(f"record {shortened(repr(key))}") from None
        headers |= dict.fromkeys(records[-1])
        refuse_size(len(data), len(headers))
    rows: list[list[SheetCell]] = [list(headers)]
    rows += ([record.get(header, "") for header in headers] for record in records)
    if isinstance(data, dict):
        taken = {header.casefold() for header in headers}
        name = next((name for name in ("id", "designation") if name not in taken), "key")
        rows = [[key.strip(), *row] for key, row in zip((name, *data), rows, strict=True)]
    return rows


def _dict_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return the pairs as a dict. Raise `InputError` if a key occurs twice."""
    by_key = dict(pairs)
    if len(by_key) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"one object has the key {shortened(key)!r} twice; remove or rename one")
    return by_key


def _parse_json(text: str) -> Any:
    """Return the data in JSON text, or raise `InputError` with the place of the mistake."""
    try:
        return json.loads(
            text,
            object_pairs_hook=_dict_without_repeats,
            # A long part number keeps its digits.
            parse_int=lambda digits: float(digits) if len(digits) <= _EXACT_DIGITS else digits,
            parse_constant=lambda word: None if word == "NaN" else word,
        )
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        fix = "check the commas, brackets and double quotes there"
        fault = InputError(f"this is not valid JSON ({error.msg.lower()}); {fix}")
        raise fault.within(f"line {error.lineno}, column {error.colno}") from None


def _wraps_records(key: str, value: Any) -> bool:
    """Return whether the value under a top-level key is a collection of records."""
    if isinstance(value, list):
        return any(isinstance(part, dict) for part in value)
    if not isinstance(value, dict) or not value:
        return False
    if not all(isinstance(part, dict) for part in value.values()):
        return False
    # One bearing's groups of values look the same, but then the designation is the outer key.
    return not re.search(r"\d", key) or all(re.search(r"\d", inner) for inner in value)


def _unwrapped(path: Path, data: Any) -> Any:
    """Return what is under the one key that holds all the records, or else `data` itself.

    Warn of the other keys, which are then not read.
    """
    if not isinstance(data, dict):
        return data
    holders = [key for key, value in data.items() if _wraps_records(key, value)]
    if len(holders) != 1:
        return data
    # An object beside the records describes the list, unless its key looks like a designation.
    other_objects = (
        key for key, value in data.items() if key != holders[0] and isinstance(value, dict)
    )
    if any(re.search(r"\d", key) for key in other_objects):
        return data
    if others := [shortened(repr(key)) for key in data if key != holders[0]]:
        notices.warn_of_doubt(
            f"{path}: only the records under {shortened(holders[0])!r} are read, and not "
            f"{join_words(others[:10])}; put in each record what applies to it"
        )
    return data[holders[0]]


def _flattened(record: dict[str, Any], outer: str, depth: int) -> Iterator[tuple[str, SheetCell]]:
    """Yield the header and the cell of each value in a record, which may be nested.

    {"size": {"d": 25}} is headed size:d, and {"bore": {"mm": 25}} is headed bore [mm]. `outer` is
    the header of the object that holds `record`.
    """
    if depth > DEEPEST:
        raise InputError(_TOO_DEEP)
    for key, value in record.items():
        header = key.strip()
        if outer:
            is_unit = (len(header) > 1 or header in ("N", "g")) and unit_in(header)
            header = f"{outer} [{header}]" if is_unit else f"{outer}:{header}"
        if not isinstance(value, dict):
            yield header, _cell(value)
        elif value.keys() == {"value", "unit"}:
            number, unit = (as_text(_cell(value[part])) for part in ("value", "unit"))
            yield header, f"{number} {unit}".strip() if number else ""
        else:
            yield from _flattened(value, header, depth + 1)


def _cell(value: Any) -> SheetCell:
    """Return a JSON value as a cell.

    What is neither text nor a number stays JSON text. So do NaN, infinity and numbers from 1e100
    up, which are then read, and refused, as any other text would be.
    """
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and abs(value) < 1e100:
        return value
    return json.dumps(value, ensure_ascii=False)
