"""`Rule`: a formula that a plugin supplies for one place in a rating or a life.

It adds a kind and a result to `Formula`. The registry collects the rules, and a run picks one for
each *place*: a job in the calculation, such as giving the equivalent load. `Method` is the subclass
for ratings.
"""

from collections.abc import Collection
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from attrs import evolve, field, frozen

from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import DUTY_FIELDS, LOAD_LIKE, read_choice
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, at, join_words

from .declaration import Case, Step, as_step, as_text_tuple
from .fingerprint import formula_fingerprint, limits_fingerprint, whole_fingerprint
from .formula import Formula, is_validation_skipped
from .named_steps import NamedStep, looked_for, names_found, warn_of_accidents
from .program import Program

RuleKind = Literal["rating", "load", "factor", "life", "dispersion", "limit"]
KINDS: tuple[RuleKind, ...] = get_args(RuleKind)
RESULT = "result"


class Gives(NamedTuple):
    """The field that a load rule fills in, and what it measures."""

    field: str
    kind: units.Kind


# What a load rule can give, by the value of its key `gives`.
GIVES = {
    "equivalent-load": Gives("equivalent_load", units.FORCE),
    "static-load": Gives("static_load", units.FORCE),
    "induced-thrust": Gives("induced_thrust", units.FORCE),
    "required-viscosity": Gives("required_viscosity", units.VISCOSITY),
    "viscosity": Gives("viscosity", units.VISCOSITY),
    "contamination": Gives("contamination", units.NUMBER),
}
# What a factor can multiply, in the order in which that is done, each with its field.
SCALES = {
    "load": "equivalent_load",
    "static-rating": "static_rating",
    "rating": "dynamic_rating",
    "basic-life": "rating_life",
    "life": "modified_life",
}


def read_kind(text: str) -> Any:
    """Return the kind of rule that `text` names. Raise `InputError` if there is no such kind."""
    with at("kind"):
        return read_choice(text, KINDS)


def optional_step(step: Any) -> Step | None:
    """Return a formula or a step as a `Step`. None stays None."""
    return None if step is None else as_step(step)


@frozen(kw_only=True, eq=False)
class Rule(Formula):
    """A calculation that two makers, standards or companies can disagree on.

    `result` is the last step, and `kind` says what it means. For a `load` rule, it is the quantity
    that `gives` names, by default the equivalent load. For a `factor`, it is a multiplier on the
    quantity that `scales` names. For a `life` rule, it is L10 in revolutions or oscillations. For a
    `dispersion` model, it is the life at a given reliability, divided by L10. A `limit` rule has
    only limits, and no result. A rule of the kind `rating` is a `Method`.

    All the chosen factors and limit rules apply together, unless one `replaces` another by its id.
    `only_with` lists fields of the duty: the rule is not used if none of them is given.

    `groups` are names by which a user can pick several methods at once. `version` is the author's
    own version of the rule.
    """

    kind: RuleKind = field(converter=read_kind)
    result: Step | None = field(default=None, converter=optional_step, repr=False)
    gives: str | None = None
    scales: str | None = None
    replaces: str | None = None
    only_with: tuple[str, ...] = field(default=(), converter=as_text_tuple, repr=False)
    groups: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    version: str = ""

    def __attrs_post_init__(self) -> None:
        """Check the declaration, and warn of steps that use a fixed name by accident."""
        super().__attrs_post_init__()
        if not is_validation_skipped():
            warn_of_accidents(self.id, self._programs, named_steps_of(self))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the result, which identifies it without revealing it.

        Except in a `Method`, it also covers the limits, and the other steps that are read or shown.
        """
        of_result = result_fingerprint(self)
        if self.kind == "rating":  # audit records store this, and a separate digest of the limits
            return of_result
        return whole_fingerprint(of_result, self._programs, self._result_step, self._steps_read)

    @cached_property
    def _older_units(self) -> dict[str, str]:
        """For a variant, the units of its parents' symbols, which it may restate without one."""
        return {}

    @property
    def _meaning(self) -> str:
        """What the result is, for the fingerprint."""
        return f"{self.kind} {self.scales or place_of(self)}"

    @property
    def _result_step(self) -> str | None:
        return None if self.kind == "limit" else RESULT

    def _steps_read(self, program: Program) -> Collection[str]:
        """Return the result step, and the steps that the engine looks for by name."""
        result = [self._result_step] if self._result_step else []
        return [*result, *names_found(program, named_steps_of(self))]

    def _shared_case(self) -> Case:
        """Return the parts that all cases share, with `result` as a step.

        A rule that names no types covers them all, if its shared parts are complete without a case.
        A rating method must name its types.
        """
        steps = dict(self.steps)
        if self.result:
            steps[RESULT] = self.result
        is_complete = self.result or not self.cases or (self.kind == "limit" and self.limits)
        types = self.applies_to
        if not types and is_complete and self.kind != "rating":
            types = BEARING_TYPES
        return evolve(super()._shared_case(), steps=steps, applies_to=types)

    def _check_declaration(self, faults: Faults) -> None:
        """Also add a fault for each key that does not suit this kind of rule."""
        super()._check_declaration(faults)
        if self.kind == "rating" and type(self) is Rule:
            faults.add("a rule of this kind is a bearingrate.Method; declare one", "kind")
        # Each key's value, and the kinds of rule that may have it.
        keys = {
            "gives": (self.gives, ("load",)),
            "scales": (self.scales, ("factor",)),
            "replaces": (self.replaces, ("factor", "limit")),
            "result": (self.result, ("load", "factor", "life", "dispersion")),
        }
        for key, (value, kinds) in keys.items():
            if value is not None and self.kind not in kinds:
                faults.add(f"this is for a {join_words(kinds, 'or')} rule; leave it out", key)
        if self.kind == "factor" and self.scales not in SCALES:
            faults.add(f"say what the factor multiplies: {join_words(SCALES, 'or')}", "scales")
        if self.gives is not None and self.gives not in GIVES:
            faults.add(f"a load rule gives {join_words(GIVES, 'or')}", "gives")
        if any(case.exponent for case in self.cases) and self.kind != "rating":
            faults.add("the exponent belongs to a rating; leave it out", "case", "exponent")
        for name in self.only_with:
            with faults.at("only_with"):
                read_choice(name, tuple(DUTY_FIELDS))

    def _check_program(self, program: Program, faults: Faults) -> None:
        """Add the faults in one case's result, its limits and the inputs that it reads."""
        step = self._result_step
        if step is None and not program.limits:
            faults.add("a limit rule needs a [[limit]] with id, rule and message; add one", "limit")
        elif step and step not in program.lines:
            faults.add(f"give the {step}'s formula and unit, for the rule or in each case", step)
            return
        elif step:
            with faults.at(step, "unit"):
                unit = program.lines[step].variable.unit
                if not (self.kind == "life" and units.measures(unit, units.CYCLES)):
                    units.require(unit, measure_of(self))
        for limit in (compiled.limit for compiled in program.limits):
            if limit.leaves_out:
                with faults.at(f"limit {limit.id!r}", "leaves_out"):
                    read_choice(limit.leaves_out, LOAD_LIKE)
        needs = program.lines[step].needs if step else program.inputs
        for variable in program.inputs_of(needs):
            place = f"inputs.{variable.name}"
            if variable.field is None and variable.default is None and not variable.optional:
                faults.add('name its field, like field = "bore"', place)
            elif self.kind == "dispersion" and variable.field != "reliability":
                faults.add('a dispersion model has one input, with field = "reliability"', place)
            elif variable.field == "life" and self.kind != "rating":
                faults.add('only a rating takes the life; use field = "rating_life"', place)


def result_step(formula: Formula) -> str | None:
    """Return the name of the step that is a formula's result, or None if it has no result."""
    return formula._result_step


def older_units(rule: Rule) -> dict[str, str]:
    """Return the symbols' units in the rules that this one extends.

    This is the rule's own dictionary and not a copy: `extend` fills it in.
    """
    return rule._older_units


def result_fingerprint(rule: Rule) -> str:
    """Return a digest of the result's own steps alone, or of the limits if there is no result.

    Older audit records hold this as the fingerprint of a rule of any kind.
    """
    if rule._result_step is None:
        return limits_fingerprint(rule._programs, result=None)
    return formula_fingerprint(rule._programs, rule._result_step, rule._meaning)


def named_steps_of(rule: Rule) -> list[NamedStep]:
    """Return the steps that the engine looks for in this kind of rule, whether present or not."""
    return looked_for(rule.kind, place_of(rule) if rule.kind == "load" else rule.scales)


def place_of(rule: Rule) -> str:
    """Return the name of the rule's place in a life, such as "equivalent-load" or "factor ID".

    A bearing's life has at most one rule in each place.
    """
    if rule.kind == "load":
        return rule.gives or "equivalent-load"
    if rule.kind in ("factor", "limit"):
        return f"{rule.kind} {rule.replaces or rule.id}"
    return rule.kind


def measure_of(rule: Rule) -> units.Kind:
    """Return the kind of quantity that a rule's result is, such as a force."""
    if rule.kind == "load":
        return GIVES.get(place_of(rule), GIVES["equivalent-load"]).kind
    return {"rating": units.FORCE, "life": units.REVOLUTIONS}.get(rule.kind, units.NUMBER)
