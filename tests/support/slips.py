"""One slip planted in each of many sound lists, and what the audit makes of it."""

import random
from collections import Counter

from bearingrate import Bearing, InputError, Rating, audit

from support import catalogues

_UNITS = dict.fromkeys(catalogues.SIZES, "mm") | dict.fromkeys(catalogues.LOADS, "kN")


def _bearing(kind, row):
    fields = {name: f"{v} {_UNITS[name]}" if name in _UNITS else v for name, v in row.items()}
    fields["rating"] = Rating(fields["rating"], "iso")
    return Bearing(type=kind, rows=catalogues.DESIGNS[kind].rows, **fields)


def slipped(value, field, draw):
    """A lost or swapped digit, a factor of ten, or a wrong unit."""
    text = f"{value:g}"
    digits = [at for at, sign in enumerate(text) if sign.isdecimal()]
    match draw.choice(["lost", "swapped", "ten", "unit"]):
        case "lost":
            at = draw.choice(digits)
            return float("0" + text[:at] + text[at + 1 :])
        case "swapped" if len(digits) > 1:
            place, signs = draw.randrange(len(digits) - 1), list(text)
            one, other = digits[place : place + 2]
            signs[one], signs[other] = signs[other], signs[one]
            return float("".join(signs))
        case "unit" if field in _UNITS:
            factors = [25.4] if field in catalogues.SIZES else [1000, 4.448, 9.807]
            return catalogues.figures(value * draw.choice(factors) ** draw.choice([-1, 1]))
    return value * draw.choice([0.1, 10])


def _trial(kind, rows, draw):
    """The slip changes a value by half or more, and leaves a bearing that can be read."""
    while True:
        row = draw.choice(rows)
        field = draw.choice([name for name in row if name != "id"])
        value = slipped(row[field], field, draw)
        if value > 0 and abs(value / row[field] - 1) >= 0.5:
            spoilt = [each | {field: value} if each is row else each for each in rows]
            try:
                done = audit([_bearing(kind, each) for each in spoilt], methods=["catalogue"])
            except InputError:
                continue
            return row["id"], field, done.findings


def score(lists, seed):
    """Counts: of the slips by what became of them, and of the sound rows and those accused."""
    draw, counts = random.Random(seed), Counter()
    for kind, rows in lists(draw):
        name, field, findings = _trial(kind, rows, draw)
        blamed = {f.field for f in findings if f.bearing == name}
        counts["right" if field in blamed else "wrong field" if blamed else "missed"] += 1
        counts["slips"] += 1
        counts["sound"] += len(rows) - 1
        counts["accused"] += sum(f.bearing != name and f.severity != "note" for f in findings)
    return counts


def made_up(each):
    return lambda draw: (
        (kind, catalogues.sound_rows(kind, draw))
        for kind in catalogues.DESIGNS
        for _ in range(each)
    )
