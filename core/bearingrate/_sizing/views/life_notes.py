"""The notes under a table of lives: the sections Flags, Rules and Assumptions.

The views of a life, a sweep and a selection all use these. A note that is true of several lives is
printed once, after their names. A *mark* is a sign beside a figure that points to a note: `!` means
outside a limit, `?` not checked, and `~` estimated. A note marked `-` says why there is no result.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter

from bearingrate._kernel.engine.flags import Flag, not_checked_text, readings_of, subject_of
from bearingrate._kernel.engine.readings import readings_text
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.quantities.notices import without_routine
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Notes, bullets, full_output_hint, section
from bearingrate._run.rule_set import RuleSet
from bearingrate._sizing.calculation.account import STATIC_SAFETY, LeftOut
from bearingrate._sizing.calculation.life import Life, RuleUsed
from bearingrate._sizing.calculation.missing import MissingResult

# Each life, with the name by which a document calls it.
NamedLives = Sequence[tuple[str, Life]]
# With more lives or values than this, a note is shortened.
_MAX_LISTED = 4


def rule_text(rule: RuleUsed) -> str:
    """Return a rule's id. For a factor, add its value and what it multiplies."""
    if rule.value is None:
        return rule.id
    return f"{rule.id} ({format_number(rule.value)} on the {str(rule.scales).replace('-', ' ')})"


def life_marks(life: Life | None) -> str:
    """Return the marks to print beside a life: `!` or `?` for its flags, and `~` if estimated."""
    if not life:
        return ""
    marks = ""
    if any(flag.verdict == "outside" for flag in life.flags):
        marks = "!"
    elif life.flags:
        marks = "?"
    if life.estimated:
        marks += "~"
    return marks


def _left_out_flags(life: Life | None) -> list[LeftOut]:
    """Return the flags which say that a result ignores a load, moment or similar input."""
    if not life:
        return []
    return [flag for flag in life.flags if isinstance(flag, LeftOut)]


def static_safety_mark(life: Life | None) -> str:
    """Return `!` if the static safety ignores a load that was given, and otherwise no mark."""
    return "!" if any(STATIC_SAFETY in flag.results for flag in _left_out_flags(life)) else ""


def left_out_sentences(life: Life | None, subject: str) -> Iterator[str]:
    """Yield a sentence for each load or similar input that the results of `subject` ignore."""
    for flag in _left_out_flags(life):
        yield f"For {subject}, {flag.statement[0].lower()}{flag.statement[1:]}."


class _NoteMerger:
    """Merges equal notes about several lives, and puts the names of those lives in front."""

    def __init__(self, lives: NamedLives) -> None:
        self._life_count = len(lives)
        # When there are several models, these sets of lives have a short label: all those of one
        # bearing or support, and all those by one model.
        self._labels: dict[frozenset[str], str] = {}
        if len({life.model for _, life in lives}) > 1:
            names_by_label: dict[str, set[str]] = {}
            for name, life in lives:
                for label in (life.support or life.bearing, f"by {life.model}"):
                    names_by_label.setdefault(label, set()).add(name)
            for label, names in names_by_label.items():
                if len(names) > 1:
                    self._labels[frozenset(names)] = label

    def _prefix(self, names: Sequence[str]) -> str:
        """Return the words that say which lives a note is about; none if it is about all."""
        if len(names) >= self._life_count:
            return ""
        listed = ", ".join(names) if len(names) < 5 else count_text(len(names), "bearing")
        return f"{self._labels.get(frozenset(names), listed)}: "

    def merge(self, notes: Iterable[tuple[str, str]]) -> list[str]:
        """Return each text once, with its prefix. A note is a life's name and a text."""
        names_by_text: dict[str, dict[str, None]] = {}
        for name, text in notes:
            names_by_text.setdefault(text, {})[name] = None
        return [self._prefix(list(names)) + text for text, names in names_by_text.items()]


def _unchecked_notes(life: Life) -> Iterator[str]:
    """Yield a note for each set of missing inputs, saying what could not be checked.

    A subject that an earlier note has named is not named again.
    """
    flags_by_missing_inputs: dict[tuple[str, ...], list[Flag]] = {}
    unknown = [flag for flag in (*life.flags, *life.unchecked) if flag.verdict == "unknown"]
    for flag in unknown:
        if isinstance(flag, MissingResult):
            yield flag.message
        else:
            flags_by_missing_inputs.setdefault(flag.missing, []).append(flag)
    reported_subjects: set[str] = set()
    for flags in flags_by_missing_inputs.values():
        new_flags = [flag for flag in flags if subject_of(flag) not in reported_subjects]
        if new_flags:
            reported_subjects.update(map(subject_of, new_flags))
            yield not_checked_text(new_flags)


def _broken_limit_notes(lives: NamedLives, skip: Sequence[str]) -> list[tuple[str, str]]:
    """Return a life's name and a text for each limit that it breaks, except those in `skip`.

    A limit that is broken with many different values gets one text, with the range of the values.
    """
    broken = [
        (name, flag)
        for name, life in lives
        for flag in (*life.flags, *life.caveats)
        if flag.verdict == "outside" and flag.statement not in skip
    ]
    flags_by_statement: dict[str, dict[str, Flag]] = {}
    for _, flag in broken:
        flags_by_statement.setdefault(flag.statement, {})[flag.message] = flag
    range_texts = {}
    for statement, flags in flags_by_statement.items():
        if len(flags) > _MAX_LISTED:
            readings = [reading for flag in flags.values() for reading in readings_of(flag)]
            range_texts[statement] = statement + readings_text(readings)
    return [(name, range_texts.get(flag.statement) or flag.message) for name, flag in broken]


def flags_section(lives: NamedLives, already_reported: Sequence[str] = ()) -> list[Block]:
    """Return the section Flags: broken limits, unchecked limits, and reasons for no result.

    `already_reported` has the statements of broken limits that the document gives elsewhere.
    """
    all_lives, rated_lives = _NoteMerger(lives), _NoteMerger(_with_results(lives))
    unchecked = ((name, text) for name, life in lives for text in _unchecked_notes(life))
    texts_by_mark = {
        "!": all_lives.merge(_broken_limit_notes(lives, already_reported)),
        "?": rated_lives.merge(unchecked),
        "-": all_lives.merge((name, life.reason) for name, life in lives if life.reason),
    }
    notes = [(mark, text) for mark, texts in texts_by_mark.items() for text in texts]
    return section("Flags", Notes(notes))


def _with_results(lives: NamedLives) -> NamedLives:
    """Return the lives that could be calculated."""
    return [(name, life) for name, life in lives if not life.reason]


def assumption_lines(lives: NamedLives, routine: bool = True) -> list[str]:
    """Return each assumption of the lives once. Without `routine`, omit the routine ones."""

    def assumptions(life: Life) -> Sequence[str]:
        if routine:
            return life.assumptions
        shown = without_routine(life.assumptions)
        if len(lives) > _MAX_LISTED:
            # In a long list, the notes on each bearing's unused fields would hide the others.
            return [text for text in shown if message_kind(text) is not MessageKind.UNUSED_FIELDS]
        return shown

    rated = _with_results(lives)
    notes = ((name, text) for name, life in rated for text in assumptions(life))
    return _NoteMerger(rated).merge(notes)


def _rule_lines(lives: NamedLives, is_shown: Callable[[RuleUsed], bool]) -> list[str]:
    """Return a line for each different set of rules that the lives were calculated with."""
    rated = _with_results(lives)
    # A long list omits the values of the factors, so that its lines merge. JSON and CSV have them.
    describe = rule_text if len(rated) <= _MAX_LISTED else attrgetter("id")
    notes = []
    for name, life in rated:
        if text := ", ".join(describe(rule) for rule in life.rules if is_shown(rule)):
            notes.append((name, text))
    return _NoteMerger(rated).merge(notes)


def rules_and_assumptions(lives: NamedLives, assumptions: Sequence[str] = ()) -> list[Block]:
    """Return the sections Rules and Assumptions in full. `assumptions` go before the lives' own."""
    return [
        *section("Rules", bullets(_rule_lines(lives, lambda rule: True))),
        *section("Assumptions", bullets([*assumptions, *assumption_lines(lives)])),
    ]


def brief_rules_and_assumptions(
    lives: NamedLives, rules: RuleSet, assumptions: Sequence[str] = (), omitted: Sequence[str] = ()
) -> list[Block]:
    """Return short sections Rules and Assumptions, and a hint of what `--full` would add.

    They show only the factors, the rules that the user asked for, and the assumptions that are not
    routine. `omitted` names, for the hint, whatever else the caller has left out.
    """
    applied_ids = {rule.id for rule in rules.applied}
    rule_lines = _rule_lines(lives, lambda rule: rule.id in applied_ids or rule.value is not None)
    unusual = assumption_lines(lives, routine=False)
    is_omitted = dict.fromkeys((*omitted, "the usual rules"), True)
    is_omitted["routine assumptions"] = unusual != assumption_lines(lives)
    return [
        *section("Rules", bullets(rule_lines)),
        *section("Assumptions", bullets([*assumptions, *unusual])),
        *full_output_hint(is_omitted),
    ]
