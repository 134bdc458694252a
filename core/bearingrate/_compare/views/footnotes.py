"""A comparison's flags, gaps and assumptions, each said once however many results share it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from string import ascii_letters

from bearingrate._kernel.engine.batch import INFERRED
from bearingrate._kernel.engine.flags import Flag, readings_of
from bearingrate._kernel.engine.readings import readings_text
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.messages import MessageKind, detail_of, message_kind
from bearingrate._kernel.rules.method import CATALOGUE_STATIC

UNCHECKED = "?"
_MOST_NAMED = 4


class Footnotes:
    """A letter for each limit that is broken. Limits that could not be checked share one mark."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._broken: dict[tuple[str, str], dict[str, list[Flag]]] = {}
        self._unchecked: dict[str, None] = {}
        self._wanted: dict[str, None] = {}
        for result in results:
            for flag in result.flags:
                if flag.verdict == "outside":
                    by_method = self._broken.setdefault((flag.rule, flag.statement), {})
                    by_method.setdefault(result.method, []).append(flag)
                else:
                    self._unchecked[result.method] = None
                    self._wanted.update(dict.fromkeys(flag.missing))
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
            found = readings_text([reading for flag in flags for reading in readings_of(flag)])
            text = f"{', '.join(by_method)}{severity}: {flags[0].statement}{found}."
            yield self._letters[key], text
        if self._unchecked:
            lack = f" without {join_words(self._wanted)}" if self._wanted else ""
            yield UNCHECKED, f"{', '.join(self._unchecked)}: some limits are not checked{lack}."


def _letter(number: int) -> str:
    return ascii_letters[number] if number < len(ascii_letters) else f"[{number + 1}]"


def gaps(results: Iterable[Result]) -> Iterator[str]:
    """What each method lacks, for the results that have no figure."""
    lacking: dict[str, dict[tuple[str, ...], None]] = {}
    for result in results:
        if result.status == "missing-input" and result.method != CATALOGUE_STATIC:
            lacking.setdefault(result.method, {})[result.missing] = None
    methods: dict[str, list[str]] = {}
    for method, lacks in lacking.items():
        names = list(dict.fromkeys(name for lack in lacks for name in lack))
        mends = [f"--set {name}=VALUE" for name in names if name.startswith(f"{method}.")]
        if "speed" in names:
            mends.append('a base with a speed, like --base "iso @ 500 rpm"')
        some = "one or more of " if len(lacks) > 1 else ""
        text = f"needs {some}{join_words(names)}" + (f"; give {join_words(mends)}" if mends else "")
        methods.setdefault(text, []).append(method)
    return (f"{', '.join(who)}: {text}." for text, who in methods.items())


def assumptions(results: Iterable[Result], routine: bool = True) -> Iterator[str]:
    """Each assumption with the methods that make it, and its bearings if it is not for all."""
    rated: Counter[str] = Counter()
    made: dict[str, tuple[Counter[str], dict[str, None]]] = {}
    inferred: dict[str, None] = {}
    for result in results:
        rated[result.method] += bool(result.native or result.reports)
        for text in result.assumptions:
            if field := detail_of(text, MessageKind.INFERRED):
                inferred[field] = None
                continue
            if not routine and message_kind(text) is MessageKind.ROUTINE:
                continue
            methods, bearings = made.setdefault(text, (Counter(), {}))
            methods[result.method] += 1
            bearings[result.bearing] = None
    grouped: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for text, (methods, bearings) in made.items():
        always = all(count == rated[method] for method, count in methods.items())
        grouped.setdefault((", ".join(methods), () if always else (*bearings,)), []).append(text)
    for (who, among), texts in grouped.items():
        names = ", ".join(among) if len(among) <= _MOST_NAMED else count_text(len(among), "bearing")
        yield f"{who}{f' ({names})' if among else ''}: {'; '.join(texts)}."
    if inferred:
        yield f"For some bearings, {INFERRED}{join_words(inferred)}."
