"""Read what a workbook's number format adds to a number: a unit, a per cent sign or a scale.

A cell that holds 14000 may be shown as "14 kN". The `marks_*` modules find each cell's format code,
and `workbook` applies the result. The codes are defined in ECMA-376 Part 1, 18.8.31.
"""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.numbers import format_exactly

from .cells import FormattedNumber, Percent, SheetCell

# ECMA-376 Part 1, 18.8.30: a workbook uses these without listing them.
_BUILT_IN = {9: "0%", 10: "0.00%"}
_TOKEN = re.compile(
    r"""(?P<unseen>\[[^\]]*\]|[_*].)
      | (?P<digits>general|\.?[0#?](?:[0#?.,]|e[-+]|/[1-9]\d*)*)
      | "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | (?P<bare>.)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_WORDS = re.compile(r"[^\W_]|[°\"'″”%]")


class NumberFormat(NamedTuple):
    """How a cell shows its number: divided by `divisor`, and followed by `suffix`."""

    divisor: float | None = 1  # None if the format is too complex to tell
    suffix: str = ""

    def apply(self, number: float) -> SheetCell:
        """Return the cell that a number with this format stands for."""
        if self.suffix == "%" and self.divisor:
            return Percent(number / (100 * self.divisor))
        if self.divisor and (unit := _unit_in(self.suffix)):
            shown = FormattedNumber(f"{format_exactly(number / self.divisor)} {unit}")
            shown.number, shown.unit = number / self.divisor, unit
            return shown
        if self.divisor == 1:
            shown = FormattedNumber(f"{format_exactly(number)} {self.suffix}")
            shown.fault = f"its format puts {shortened(self.suffix)!r} after it, which is no unit"
        else:
            shown = FormattedNumber(f"{format_exactly(number)} before its format")
            shown.fault = (
                f"it holds {format_exactly(number)}, and its format may show another amount"
            )
        return shown


_PLAIN, _UNCLEAR = NumberFormat(), NumberFormat(None)


def _unit_in(text: str) -> str:
    """Return the unit that the text names, or "" if it names none."""
    try:
        return units.read_unit(text)
    except InputError:
        return ""


def style_formats(format_ids: Iterable[int], codes: Mapping[int, str]) -> dict[int, NumberFormat]:
    """Return the format of each style that shows more than the number, by the style's index."""
    formats = (read_format(codes.get(key, _BUILT_IN.get(key, ""))) for key in format_ids)
    return {style: number_format for style, number_format in enumerate(formats) if number_format}


def read_format(code: str) -> NumberFormat | None:
    """Return the format that a code describes, or None if it shows only the number.

    A code may have several sections, separated by semicolons, such as one for negative numbers. If
    they disagree, the format's divisor is unknown.
    """
    sections: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(code):
        if token["bare"] == ";":
            sections.append([])
        elif not token["unseen"]:
            sections[-1].append(token)
    formats = [
        _section_format(tokens) for tokens in sections if any(token["digits"] for token in tokens)
    ]
    if not re.search(r"\[[<>=]", code):  # a negative number or a zero may go without the unit
        formats[1:] = [other for other in formats[1:] if other != _PLAIN]
    if len(set(formats)) > 1:
        return _UNCLEAR
    return formats[0] if formats and formats[0] != _PLAIN else None


def _section_format(tokens: list[re.Match[str]]) -> NumberFormat:
    """Return the format that one section of a code describes."""
    texts, digits = [""], ""
    for token in tokens:
        if token["digits"]:
            texts.append("")
            digits = token["digits"]
        elif token["bare"] == "," and digits and not texts[-1]:
            digits += ","
        else:
            texts[-1] += token["quoted"] or token["escaped"] or token["bare"] or ""
    before, *between, after = (text.strip().strip("()[] ") for text in texts)
    # A comma that no whole digit follows divides by 1,000.
    thousands = sum(map(len, re.findall(r",+(?=\.|$)", digits)))
    if thousands > 4 or after[:1].isdigit() or re.search(r"[\w.]", "".join(between)):
        return _UNCLEAR
    if any(token["bare"] == "%" for token in tokens):
        return NumberFormat(1000**thousands / 100, "%")
    if "%" in before + after:  # a sign in quotes is put beside the number as it is
        return NumberFormat(1000**thousands, "%")
    if not _WORDS.search(after):  # what stands before a number is a label, unless it is a unit
        after = _unit_in(before.lstrip("+-"))
    return NumberFormat(1000**thousands, after)
