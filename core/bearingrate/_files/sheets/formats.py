"""What a number format adds to its number, by ECMA-376 Part 1, 18.8.31."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.numbers import format_exactly

from .cells import Percent, SheetCell, Shown

# ECMA-376 Part 1, 18.8.30: a workbook uses these without listing them.
_BUILT_IN = {9: "0%", 10: "0.00%"}
_TOKEN = re.compile(
    r"""(?P<unseen>\[[^\]]*\]|[_*].)
      | (?P<digits>general|\.?[0#?](?:[0#?.,]|e[-+]|/[1-9]\d*)*)
      | "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | (?P<bare>.)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_WORDS = re.compile(r"[^\W_]|[°\"'″”%]")


class Format(NamedTuple):
    """A cell shows its number over `divisor`, and then `suffix`. The divisor may be unknown."""

    divisor: float | None = 1
    suffix: str = ""

    def applied(self, number: float) -> SheetCell:
        if self.suffix == "%" and self.divisor:
            return Percent(number / (100 * self.divisor))
        if self.divisor and (unit := _unit_in(self.suffix)):
            shown = Shown(f"{format_exactly(number / self.divisor)} {unit}")
            shown.number, shown.unit = number / self.divisor, unit
            return shown
        if self.divisor == 1:
            shown = Shown(f"{format_exactly(number)} {self.suffix}")
            shown.fault = f"its format puts {shortened(self.suffix)!r} after it, which is no unit"
        else:
            shown = Shown(f"{format_exactly(number)} before its format")
            shown.fault = (
                f"it holds {format_exactly(number)}, and its format may show another amount"
            )
        return shown


_PLAIN, _UNCLEAR = Format(), Format(None)


def _unit_in(text: str) -> str:
    try:
        return units.read_unit(text)
    except InputError:
        return ""


def style_formats(format_ids: Iterable[int], codes: Mapping[int, str]) -> dict[int, Format]:
    """The format of each style that shows more than the number."""
    formats = (read_format(codes.get(key, _BUILT_IN.get(key, ""))) for key in format_ids)
    return {style: found for style, found in enumerate(formats) if found}


def read_format(code: str) -> Format | None:
    """None if the format shows the number and no more."""
    sections: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(code):
        if token["bare"] == ";":
            sections.append([])
        elif not token["unseen"]:
            sections[-1].append(token)
    found = [_section(tokens) for tokens in sections if any(t["digits"] for t in tokens)]
    if not re.search(r"\[[<>=]", code):  # a negative number or a zero may go without the unit
        found[1:] = [each for each in found[1:] if each != _PLAIN]
    if len(set(found)) > 1:
        return _UNCLEAR
    return found[0] if found and found[0] != _PLAIN else None


def _section(tokens: list[re.Match[str]]) -> Format:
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
        return Format(1000**thousands / 100, "%")
    if "%" in before + after:  # a sign in quotes is put beside the number as it is
        return Format(1000**thousands, "%")
    if not _WORDS.search(after):  # what stands before a number is a label, unless it is a unit
        after = _unit_in(before.lstrip("+-"))
    return Format(1000**thousands, after)
