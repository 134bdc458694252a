"""Read numbers as people type them, and write them as engineers like to read them.

A number may be typed as 7.94, 7,94, 35,000, 1 9/16, 9e7 or 90 million. The hard case is "1,320" or
"1.320", where the mark may stand for thousands or for decimals. The *decimal mark* is the point or
the comma that the writer uses for decimals, or None if that is not known.

`quantity` and the file readers use the reading functions, and every report uses `format_number`.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Literal

from .errors import InputError, shortened
from .messages import Message, MessageKind

DecimalMark = Literal[".", ","] | None

_LONGEST_TEXT = 200
_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\t\r\n", " ")
    | dict.fromkeys("\u2212\u2010\u2011\u2013", "-")
    | {"\u2019": "'", "\u2044": "/", "\u00d7": "x", "\u200b": "", "\ufeff": ""}
)
# A sign such as ½. After a digit, a hyphen before it joins the two, as in 1-½, and is no minus.
_VULGAR_FRACTION = re.compile("(?:(?P<digit>[0-9])-?)?(?P<fraction>[\u00bc-\u00be\u2150-\u215e])")
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴-⁹]+")
_SIMPLE_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_THREE_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")  # like 1.320, which may be thousands
_DIGITS_TO_ONES = str.maketrans("23456789", "11111111")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)
    (?: (?:(?P<whole>\d+)[ -])? (?P<over>\d+) / (?P<under>\d+)
      | 10\^(?P<power>-?\d{1,3})
      | (?P<digits>[.,]?\d[\d.,]* (?:[ ']\d{3}(?!\d)[\d.,]*)*)
        (?: (?:e | [ ]?[x*][ ]?10\^) (?P<exponent>[-+]?\d{1,3}) )?
    )
    (?P<million>[ ]?million\b)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*")  # digits in groups of three


def _plain_fraction(match: re.Match[str]) -> str:
    """Return a match of `_VULGAR_FRACTION` in digits: "1½" gives "1 1/2"."""
    fraction = unicodedata.normalize("NFKC", match["fraction"])
    return f"{match['digit']} {fraction}" if match["digit"] else fraction


def keyboard_text(text: str) -> str:
    """Return `text` with typographic spaces, signs, fractions and superscripts in plain form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = _VULGAR_FRACTION.sub(_plain_fraction, text)
        text = _SUPERSCRIPT.sub(lambda match: "^" + unicodedata.normalize("NFKC", match[0]), text)
    return " ".join(text.translate(_PLAIN_FORMS).split())


def split_number(text: str) -> tuple[str, str]:
    """Return the number that `text` starts with, and the rest. Raise an InputError if none."""
    match = None
    if len(text) <= _LONGEST_TEXT:
        text = keyboard_text(text)
        match = _NUMBER.match(text)
    if not match:
        raise InputError(f"{shortened(text)!r} is not a number; write one like 25, 7.94 or 1 9/16")
    return match[0], text[match.end() :].strip()


def read_number(text: str, decimal: DecimalMark = None) -> float:
    """Return the value of a typed number, or raise an InputError.

    `decimal` settles `1,320` and `1.320`, and nothing else. Without it a point is a decimal
    point, and a comma that could be either mark is refused.
    """
    if decimal != "," and _SIMPLE_NUMBER.fullmatch(text):
        return float(text)
    number, rest = split_number(text)
    match = _NUMBER.fullmatch(number)
    if rest or not match:
        raise InputError(f"{shortened(text)!r} is not a plain number; write one in digits alone")
    if match["under"]:
        numerator, denominator = int(match["over"]), int(match["under"])
        if denominator == 0 or (match["whole"] and numerator >= denominator):
            raise InputError(f"{number!r} is not a usable fraction; write it as a decimal")
        value = float(int(match["whole"] or 0) + Fraction(numerator, denominator))
    else:
        digits = _with_decimal_point(match["digits"] or "1", decimal)
        value = float(f"{digits}e{match['exponent'] or match['power'] or 0}")
    if match["million"]:
        value *= 1e6
    if not math.isfinite(value):
        raise InputError(f"{number!r} is too large; check its exponent")
    return -value if match["sign"] == "-" else value


def plain_numbers(texts: Iterable[str], decimal: DecimalMark) -> Iterator[tuple[str, float]]:
    """Return an iterator over the texts that are simple numbers, each with its value.

    This is the fast way to read a column. A simple number has only digits and at most a decimal
    point. One like 1.320 is left out unless the decimal mark is known to be a point.
    """
    simple = list(filter(_SIMPLE_NUMBER.fullmatch, texts))
    if decimal != ".":
        simple = [text for text in simple if not _THREE_DECIMALS.fullmatch(text)]
    return zip(simple, map(float, simple), strict=True)


def decimal_mark(digits: str) -> DecimalMark:
    """Return the decimal mark that these digits prove their writer uses, or None."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return None
    last: DecimalMark = "." if marks[-1] == "." else ","
    if marks.count(marks[-1]) > 1:  # a mark that repeats can only separate thousands
        return "," if last == "." else "."
    return None if _GROUPED.fullmatch(digits) else last


def decimal_mark_in(texts: Iterable[str]) -> DecimalMark:
    """Return the decimal mark that the numbers at the start of these texts prove.

    Return None if they prove none, or if they disagree.
    """
    # Only the pattern of a number tells its mark, and a long column has few patterns.
    patterns = set("\0".join(texts).translate(_DIGITS_TO_ONES).split("\0"))
    marks = set()
    for pattern in patterns:
        if "." in pattern or "," in pattern:
            match = _NUMBER.match(keyboard_text(pattern[:_LONGEST_TEXT]))
            if match and match["digits"]:
                marks.add(decimal_mark(match["digits"]))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _with_decimal_point(digits: str, decimal: DecimalMark) -> str:
    """Return digits in the form that `float` reads, without separators of thousands.

    Raise an InputError if a comma is ambiguous, or if the separators are in the wrong places.
    """
    mark = decimal_mark(digits) or decimal
    if mark is None and "," in digits:
        text = (
            f"{digits!r} is ambiguous, as the comma may mark thousands or decimals; "
            f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
        raise InputError(Message(text, MessageKind.AMBIGUOUS_NUMBER))
    whole, _, fraction = digits.partition(mark or ".")
    whole_is_valid = not whole or whole.isdigit() or _GROUPED.fullmatch(whole)
    fraction_is_valid = not fraction or fraction.isdigit()
    if not (whole_is_valid and fraction_is_valid):
        raise InputError(f"the separators in {digits!r} make no number; write one like 1320.5")
    return f"{re.sub(r'[^0-9]', '', whole)}.{fraction}0"


def format_number(value: float, significant: int = 4, *, padded: bool = False) -> str:
    """Return `value` rounded for reading: 39,590 or 0.875. `padded` keeps trailing zeros."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    text = f"{value:.{significant}g}"
    if abs(value) < 999 and "e" not in text and not padded:
        return text
    rounded = float(text)
    magnitude = math.floor(math.log10(abs(rounded)))
    if not -5 < magnitude < 10:
        return f"{rounded:.{significant}g}".replace("e+", "e").replace("e-0", "e-")
    text = f"{rounded:,.{max(0, significant - 1 - magnitude)}f}"
    return text.rstrip("0").rstrip(".") if "." in text and not padded else text


def format_exactly(value: float) -> str:
    """Return the shortest text that reads back as `value`."""
    return repr(float(value)).removesuffix(".0")


def read_share(value: float | str, at_least: float = 0) -> float:
    """Return a share above 0 and below 1, from `3.5%`, 0.035 or 3.5.

    A number of 1 or more is taken as per cent, so 1 means 1 %. Raise an InputError if the share is
    out of range, or is below `at_least`.
    """
    text = str(value).strip()
    number = read_number(text.removesuffix("%").strip(), "." if "," not in text else ",")
    share = number / 100 if text.endswith("%") or number >= 1 else number
    if not (at_least <= share < 1 and share > 0):
        least = f"from {100 * at_least:g}%" if at_least else "above 0%"
        raise InputError(f"{text} is out of range; give a share {least} and below 100%")
    return share
