"""What goes with some lives: flags, what is not checked, rules and assumptions."""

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

Named = Sequence[tuple[str, Life]]
_MOST_VALUES = 4


def rule_text(rule: RuleUsed) -> str:
    if rule.value is None:
        return rule.id
    return f"{rule.id} ({format_number(rule.value)} on the {str(rule.scales).replace('-', ' ')})"


def marks(life: Life | None) -> str:
    flags = life.flags if life else ()
    mark = "!" if any(flag.verdict == "outside" for flag in flags) else "?" if flags else ""
    return mark + ("~" if life and life.estimated else "")


def static_mark(life: Life | None) -> str:
    """The mark of a static safety that leaves out a load."""
    left_out = (flag for flag in (life.flags if life else ()) if isinstance(flag, LeftOut))
    return "!" if any(STATIC_SAFETY in flag.results for flag in left_out) else ""


def what_is_left_out(life: Life | None, subject: str) -> Iterator[str]:
    """A sentence for each load-like input that the results of the `subject` do not depend on."""
    for flag in life.flags if life else ():
        if isinstance(flag, LeftOut):
            yield f"For {subject}, {flag.statement[0].lower()}{flag.statement[1:]}."


class _Crowd:
    """Some named lives. A text about all of them names nobody."""

    def __init__(self, named: Named) -> None:
        self._count, self._teams = len(named), dict[frozenset[str], str]()
        if len({life.model for _, life in named}) > 1:
            teams: dict[str, set[str]] = {}
            for name, life in named:
                for team in (life.support or life.bearing, f"by {life.model}"):
                    teams.setdefault(team, set()).add(name)
            self._teams = {frozenset(names): t for t, names in teams.items() if len(names) > 1}

    def _who(self, names: Sequence[str]) -> str:
        if len(names) >= self._count:
            return ""
        each = ", ".join(names) if len(names) < 5 else count_text(len(names), "bearing")
        return f"{self._teams.get(frozenset(names), each)}: "

    def grouped(self, pairs: Iterable[tuple[str, str]]) -> list[str]:
        """Each text once, with the bearings that it is about."""
        groups: dict[str, dict[str, None]] = {}
        for name, text in pairs:
            groups.setdefault(text, {})[name] = None
        return [self._who(list(names)) + text for text, names in groups.items()]


def _unchecked(life: Life) -> Iterator[str]:
    """A line for each set of inputs that is lacking, and none that only adds to another's."""
    lacking: dict[tuple[str, ...], list[Flag]] = {}
    unknown = [flag for flag in (*life.flags, *life.unchecked) if flag.verdict == "unknown"]
    for flag in unknown:
        if isinstance(flag, MissingResult):
            yield flag.message
        else:
            lacking.setdefault(flag.missing, []).append(flag)
    subjects: set[str] = set()
    for flags in lacking.values():
        if fresh := [flag for flag in flags if subject_of(flag) not in subjects]:
            subjects.update(map(subject_of, fresh))
            yield not_checked_text(fresh)


def _outside(named: Named, said_already: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each life's broken limits. One that has many values is said once, with their range."""
    found = [
        (name, flag)
        for name, life in named
        for flag in (*life.flags, *life.caveats)
        if flag.verdict == "outside" and flag.statement not in said_already
    ]
    alike: dict[str, dict[str, Flag]] = {}
    for _, flag in found:
        alike.setdefault(flag.statement, {})[flag.message] = flag
    shared = {
        statement: statement
        + readings_text([r for flag in flags.values() for r in readings_of(flag)])
        for statement, flags in alike.items()
        if len(flags) > _MOST_VALUES
    }
    return ((name, shared.get(flag.statement) or flag.message) for name, flag in found)


def findings(named: Named, said_already: Sequence[str] = ()) -> list[Block]:
    everyone, rated = _Crowd(named), _Crowd(_rated(named))
    groups = {
        "!": everyone.grouped(_outside(named, said_already)),
        "?": rated.grouped((name, text) for name, life in named for text in _unchecked(life)),
        "-": everyone.grouped((name, life.reason) for name, life in named if life.reason),
    }
    return section("Flags", Notes([(sign, text) for sign in groups for text in groups[sign]]))


def _rated(named: Named) -> Named:
    return [(name, life) for name, life in named if not life.reason]


def assumptions_of(named: Named, routine: bool = True) -> list[str]:
    def texts(life: Life) -> Sequence[str]:
        if routine:
            return life.assumptions
        # In a list, each bearing has idle fields of its own, which would bury the rest.
        shown = without_routine(life.assumptions)
        if len(named) > _MOST_VALUES:
            return [text for text in shown if message_kind(text) is not MessageKind.UNUSED_FIELDS]
        return shown

    said = ((name, text) for name, life in _rated(named) for text in texts(life))
    return _Crowd(_rated(named)).grouped(said)


def _rules(named: Named, shown: Callable[[RuleUsed], bool]) -> list[str]:
    rated = _rated(named)
    # A long list has the factors' values in its files; here each set of rules is said once.
    describe = rule_text if len(rated) <= _MOST_VALUES else attrgetter("id")
    made_by = ((name, ", ".join(map(describe, filter(shown, life.rules)))) for name, life in rated)
    return _Crowd(rated).grouped(pair for pair in made_by if pair[1])


def grounds(named: Named, assumptions: Sequence[str] = ()) -> list[Block]:
    return [
        *section("Rules", bullets(_rules(named, lambda rule: True))),
        *section("Assumptions", bullets([*assumptions, *assumptions_of(named)])),
    ]


def brief_grounds(
    named: Named, rules: RuleSet, assumptions: Sequence[str] = (), more: Sequence[str] = ()
) -> list[Block]:
    """The factors, the rules that were asked for, and what is not routine. `more` is left out."""
    applied = {rule.id for rule in rules.applied}
    shown = _rules(named, lambda rule: rule.id in applied or rule.value is not None)
    notes = assumptions_of(named, routine=False)
    rest = dict.fromkeys((*more, "the usual rules"), True)
    return [
        *section("Rules", bullets(shown)),
        *section("Assumptions", bullets([*assumptions, *notes])),
        *full_output_hint(rest | {"routine assumptions": notes != assumptions_of(named)}),
    ]
