"""The records of a JSON file as rows of cells."""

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
    return path.suffix.casefold() == ".json" or _START.match(text) is not None


def json_rows(
    path: Path, text: str, refuse_size: Callable[[int, int], None]
) -> list[list[SheetCell]]:
    """A row of headers, and then a row for each record."""
    found = _unwrapped(path, _parsed(text))
    if not isinstance(found, list | dict) or not found:
        raise InputError(f"there are no records in it; {_FORMS}")
    refuse_size(len(found), 1)
    records, headers = [], dict[str, None]()
    for key, record in found.items() if isinstance(found, dict) else enumerate(found, start=1):
        try:
            if not isinstance(record, dict):
                raise InputError(f"this is not an object with named values; {_FORMS}")
            records.append(_unique(list(_flattened(record, "", 1))))
        except InputError as error:
            raise error.within(f"record {shortened(repr(key))}") from None
        headers |= dict.fromkeys(records[-1])
        refuse_size(len(found), len(headers))
    rows: list[list[SheetCell]] = [list(headers)]
    rows += ([record.get(header, "") for header in headers] for record in records)
    if isinstance(found, dict):
        taken = {header.casefold() for header in headers}
        name = next((name for name in ("id", "designation") if name not in taken), "key")
        rows = [[key.strip(), *row] for key, row in zip((name, *found), rows, strict=True)]
    return rows


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"one object has the key {shortened(key)!r} twice; remove or rename one")
    return found


def _parsed(text: str) -> Any:
    try:
        return json.loads(
            text,
            object_pairs_hook=_unique,
            # A long part number keeps its digits.
            parse_int=lambda digits: float(digits) if len(digits) <= _EXACT_DIGITS else digits,
            parse_constant=lambda word: None if word == "NaN" else word,
        )
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        mend = "check the commas, brackets and double quotes there"
        fault = InputError(f"this is not valid JSON ({error.msg.lower()}); {mend}")
        raise fault.within(f"line {error.lineno}, column {error.colno}") from None


def _wraps_records(key: str, value: Any) -> bool:
    if isinstance(value, list):
        return any(isinstance(part, dict) for part in value)
    if not (isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values())):
        return False
    # One bearing's groups of values look the same, but then the designation is the outer key.
    return not re.search(r"\d", key) or all(re.search(r"\d", inner) for inner in value)


def _unwrapped(path: Path, data: Any) -> Any:
    """What is under the one key that holds all the records, if there is such a key."""
    if not isinstance(data, dict):
        return data
    holders = [key for key, value in data.items() if _wraps_records(key, value)]
    if len(holders) != 1:
        return data
    # An object beside the records describes the list, unless its key looks like a designation.
    beside = (key for key, value in data.items() if key != holders[0] and isinstance(value, dict))
    if any(re.search(r"\d", key) for key in beside):
        return data
    if others := [shortened(repr(key)) for key in data if key != holders[0]]:
        notices.warn_of_doubt(
            f"{path}: only the records under {shortened(holders[0])!r} are read, and not "
            f"{join_words(others[:10])}; put in each record what applies to it"
        )
    return data[holders[0]]


def _flattened(record: dict[str, Any], outer: str, depth: int) -> Iterator[tuple[str, SheetCell]]:
    """{"size": {"d": 25}} is headed size:d, and {"bore": {"mm": 25}} is headed bore [mm]."""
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
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and abs(value) < 1e100:
        return value
    return json.dumps(value, ensure_ascii=False)
