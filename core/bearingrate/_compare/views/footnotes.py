"""Write the notes under a table of ratings: broken limits, missing inputs and assumptions.

Each note appears once, however many results share it. The views of a comparison and of an audit
call this. A dict whose values are all None serves as a set that keeps its order.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from string import ascii_letters

from bearingrate._kernel.engine.batch import INFERRED
from bearingrate._kernel.engine.flags import Flag, readings_of
from bearingrate._kernel.engine.readings import readings_text
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.messages import MessageKind, detail_of, message_kind
from bearingrate._kernel.rules.method import CATALOGUE_STATIC

_UNCHECKED_MARK = "?"
_MAX_NAMED_BEARINGS = 4  # an assumption for more bearings gives only their count


class LimitFootnotes:
    """A letter for each limit that is broken. Limits that could not be checked share one mark."""

    def __init__(self, results: Iterable[Result]) -> None:
        # The flags of the broken limits: by the limit's id and statement, and then by method.
        self._broken: dict[tuple[str, str], dict[str, list[Flag]]] = {}
        self._unchecked_methods: dict[str, None] = {}
        self._missing_inputs: dict[str, None] = {}
        for result in results:
            for flag in result.flags:
                if flag.verdict == "outside":
                    by_method = self._broken.setdefault((flag.rule, flag.statement), {})
                    by_method.setdefault(result.method, []).append(flag)
                else:
                    self._unchecked_methods[result.method] = None
                    self._missing_inputs.update(dict.fromkeys(flag.missing))
        self._letters = {key: _letter(number) for number, key in enumerate(self._broken)}

    def marks(self, result: Result) -> str:
        """Return the letters of a result's broken limits, or else "?" if one is unchecked."""
        letters = [
            self._letters[flag.rule, flag.statement]
            for flag in result.flags
            if flag.verdict == "outside"
        ]
        if letters:
            return "".join(sorted(letters))
        return _UNCHECKED_MARK if result.flags else ""

    def notes(self) -> Iterator[tuple[str, str]]:
        """Yield each mark with the text that explains it."""
        for key, by_method in self._broken.items():
            flags = [flag for group in by_method.values() for flag in group]
            severity = " (error)" if flags[0].severity == "error" else ""
            values = readings_text([reading for flag in flags for reading in readings_of(flag)])
            text = f"{', '.join(by_method)}{severity}: {flags[0].statement}{values}."
            yield self._letters[key], text
        if self._unchecked_methods:
            methods = ", ".join(self._unchecked_methods)
            reason = f" without {join_words(self._missing_inputs)}" if self._missing_inputs else ""
            yield _UNCHECKED_MARK, f"{methods}: some limits are not checked{reason}."


def _letter(number: int) -> str:
    """Return the mark of a footnote: a letter, or a number in brackets when the letters run out."""
    return ascii_letters[number] if number < len(ascii_letters) else f"[{number + 1}]"


def _needs_text(method: str, input_sets: Collection[tuple[str, ...]]) -> str:
    """Return which inputs a method needs, and how to give those that an option can supply.

    `input_sets` holds the different sets of inputs that its bearings lack.
    """
    names = list(dict.fromkeys(name for inputs in input_sets for name in inputs))
    fixes = [f"--set {name}=VALUE" for name in names if name.startswith(f"{method}.")]
    if "speed" in names:
        fixes.append('a base with a speed, like --base "iso @ 500 rpm"')
    text = f"needs {'one or more of ' if len(input_sets) > 1 else ''}{join_words(names)}"
    return f"{text}; give {join_words(fixes)}" if fixes else text


def missing_input_notes(results: Iterable[Result]) -> Iterator[str]:
    """Yield a note on the inputs that methods lack. Methods that lack the same share a note."""
    missing_by_method: dict[str, dict[tuple[str, ...], None]] = {}
    for result in results:
        if result.status == "missing-input" and result.method != CATALOGUE_STATIC:
            missing_by_method.setdefault(result.method, {})[result.missing] = None
    methods_by_text: dict[str, list[str]] = {}
    for method, input_sets in missing_by_method.items():
        methods_by_text.setdefault(_needs_text(method, input_sets), []).append(method)
    for text, methods in methods_by_text.items():
        yield f"{', '.join(methods)}: {text}."


def assumption_notes(results: Iterable[Result], routine: bool = True) -> Iterator[str]:
    """Yield notes on the assumptions, each with the methods that make it.

    A note also names or counts the bearings, if the assumption is not made for all of them.
    If `routine` is False, leave out the assumptions that are marked as routine.
    """
    rated_counts: Counter[str] = Counter()  # by method, how many bearings it gives a figure for
    # By assumption: how often each method makes it, and for which bearings.
    uses: dict[str, tuple[Counter[str], dict[str, None]]] = {}
    inferred_fields: dict[str, None] = {}
    for result in results:
        if result.native or result.reports:
            rated_counts[result.method] += 1
        for text in result.assumptions:
            if field := detail_of(text, MessageKind.INFERRED):
                inferred_fields[field] = None
            elif routine or message_kind(text) is not MessageKind.ROUTINE:
                method_counts, bearings = uses.setdefault(text, (Counter(), {}))
                method_counts[result.method] += 1
                bearings[result.bearing] = None

    # Assumptions of the same methods and bearings share a note.
    groups: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for text, (method_counts, bearings) in uses.items():
        is_for_all = all(count == rated_counts[method] for method, count in method_counts.items())
        key = (", ".join(method_counts), () if is_for_all else tuple(bearings))
        groups.setdefault(key, []).append(text)
    for (subject, names), texts in groups.items():
        if len(names) > _MAX_NAMED_BEARINGS:
            subject += f" ({count_text(len(names), 'bearing')})"
        elif names:
            subject += f" ({', '.join(names)})"
        yield f"{subject}: {'; '.join(texts)}."
    if inferred_fields:
        yield f"For some bearings, {INFERRED}{join_words(inferred_fields)}."
