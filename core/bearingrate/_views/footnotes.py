"""A comparison's flags, gaps and assumptions, each said once however many results share it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from string import ascii_letters

from .._engine.flags import Flag, in_words, readings_of
from .._engine.result import Result
from .._model.errors import counted, listed

UNCHECKED = "?"


class Footnotes:
    """A letter for each limit that is broken. Limits that could not be checked share one mark."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._broken: dict[tuple[str, str], dict[str, list[Flag]]] = {}
        self._unchecked: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
        for result in results:
            for flag in result.flags:
                if flag.verdict == "outside":
                    by_method = self._broken.setdefault((flag.rule, flag.statement), {})
                    by_method.setdefault(result.method, []).append(flag)
                else:
                    rules, fields = self._unchecked.setdefault(result.method, ({}, {}))
                    rules[flag.rule] = None
                    fields.update(dict.fromkeys(flag.missing))
        self._letters = {key: _letter(number) for number, key in enumerate(self._broken)}

    def marks(self, result: Result) -> str:
        letters = [
            self._letters[f.rule, f.statement] for f in result.flags if f.verdict == "outside"
        ]
        return "".join(sorted(letters)) or (UNCHECKED if result.flags else "")

    def notes(self) -> Iterator[tuple[str, str]]:
        for key, by_method in self._broken.items():
            flags = [flag for group in by_method.values() for flag in group]
            severity = " (error)" if flags[0].severity == "error" else ""
            found = in_words(reading for flag in flags for reading in readings_of(flag))
            text = f"{', '.join(by_method)}{severity}: {flags[0].statement}{found}."
            yield self._letters[key], text
        shared: dict[str, list[str]] = {}
        for method, (rules, fields) in self._unchecked.items():
            lack = f" without {listed(fields)}" if fields else ""
            shared.setdefault(f"{listed(rules)} could not be checked{lack}.", []).append(method)
        for text, methods in shared.items():
            yield UNCHECKED, f"{', '.join(methods)}: {text}"


def _letter(number: int) -> str:
    return ascii_letters[number] if number < len(ascii_letters) else f"[{number + 1}]"


def gaps(results: Iterable[Result]) -> Iterator[str]:
    """What each method lacks, for the results that have no figure."""
    lacking: dict[str, Counter[str]] = {}
    for result in results:
        if result.status == "missing-input":
            lacking.setdefault(result.reason + _mend(result), Counter())[result.method] += 1
    for reason, methods in lacking.items():
        counts = " to ".join(dict.fromkeys(f"{f(methods.values()):,}" for f in (min, max)))
        noun = "bearing" if counts == "1" else "bearings"
        yield f"{', '.join(methods)} ({counts} {noun}): {reason}."


def _mend(result: Result) -> str:
    mends = [
        f"--set {name}=VALUE" for name in result.missing if name.startswith(f"{result.method}.")
    ]
    if "speed" in result.missing and result.reason.startswith("needs"):
        mends.append('a base with a speed, like --base "iso @ 500 rpm"')
    return f"; give {listed(mends)}" if mends else ""


def assumptions(results: Iterable[Result]) -> Iterator[str]:
    """Each assumption with the methods that make it, and for how many bearings if not for all."""
    rated: Counter[str] = Counter()
    made: dict[str, Counter[str]] = {}
    for result in results:
        rated[result.method] += bool(result.native or result.reports)
        for text in result.assumptions:
            made.setdefault(text, Counter())[result.method] += 1
    grouped: dict[str, list[str]] = {}
    for text, methods in made.items():
        who = ", ".join(
            method if count == rated[method] else f"{method} ({counted(count, 'bearing')})"
            for method, count in methods.items()
        )
        grouped.setdefault(who, []).append(text)
    return (f"{who}: {'; '.join(texts)}." for who, texts in grouped.items())
