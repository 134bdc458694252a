"""The steps that the engine looks for by name, and what each name means.

This table is the one place that knows them. The fingerprint covers these steps, a variant may
replace them, and a rule that seems to use such a name by accident gets a warning.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.notices import warn, warn_of_doubt

from .program import Program
from .syntax import parse, ungrouped

LIMITING_RATIO, RADIAL_FACTOR, AXIAL_FACTOR = "e", "X", "Y"
STATIC_SAFETY = "s_0"
A_ISO = "a_ISO"
SPEED_FACTOR, LIFE_FACTOR = "f_n", "f_h"
MEAN, TABULATED = "mean", "tabulated"
RATIO = "ratio"
CONTACTS_COUNTED = "contacts_counted"
# For one row, for a row against its series, and for a whole list. See the end of `NAMED_STEPS`.
TOLERANCES = ("most", "most_in_series", "most_as_whole")

REFERENCE_LOAD = "P_ref"
GREATEST_LOAD, GREATEST_STRESS = "Q_max", "p_max"
STRESS_SAFETY = "stress_safety"
RADIAL_SHIFT, AXIAL_SHIFT, TILT = "delta_r", "delta_a", "psi"
REACTION_MOMENT, STIFFNESS = "M_r", "stiffness"
ELEMENTS, ROWS = "Z", "rows"
ELEMENT_LOAD, ELEMENT_ANGLE, ELEMENT_STRESS = "Q", "angle", "stress"
SLICES, SLICE_PLACE, SLICE_STRESS = "n_s", "x_k", "lamina_stress"
PARTS, SLOPE, PART_DAMAGE, PART_LOAD = "parts", "slope", "part_damage", "part_load"


class NamedStep(NamedTuple):
    """A name that the engine looks for, and what a step of that name should be like."""

    name: str
    meaning: str
    measures: units.Kind | None = units.NUMBER  # None if any unit is suitable
    arguments: int = 0
    # The name is looked for only if the rule has all of these too.
    only_with: tuple[str, ...] = ()
    # A step with this meaning reads at least one of these fields.
    depends_on: tuple[str, ...] = ()
    # It reads none of these fields.
    independent_of: tuple[str, ...] = ()
    changes_result: bool = False  # otherwise the value is only shown
    replaces_result: bool = False  # the engine uses it in place of the rule's result
    may_be_given: bool = False  # an input or a parameter of this name counts too


_LOADS = ("radial", "axial", "moment", "signed_moment")
# Values for `only_with`: the steps that a life rule must have, for each level of detail.
_WHOLE_BEARING = (REFERENCE_LOAD,)
_BY_ELEMENT = (REFERENCE_LOAD, ELEMENTS, ROWS)
_BY_SLICE = (*_BY_ELEMENT, ELEMENT_LOAD, SLICES, SLICE_PLACE, SLICE_STRESS)
_BY_PART = (REFERENCE_LOAD, PARTS, SLOPE, PART_DAMAGE, PART_LOAD)


def _count(name: str, meaning: str, only_with: tuple[str, ...]) -> NamedStep:
    """Return a named step that is a count. An input or a parameter may give it too."""
    return NamedStep(name, meaning, measures=None, only_with=only_with, may_be_given=True)


# By the kind of rule, and by what it gives or scales.
NAMED_STEPS: dict[tuple[str, str | None], list[NamedStep]] = {
    ("rating", None): [
        NamedStep(
            CONTACTS_COUNTED,
            "the rows of contact that the rating counts for a row of balls",
            changes_result=True,
        )
    ],
    ("load", "equivalent-load"): [
        NamedStep(LIMITING_RATIO, "the limiting ratio e that a result shows"),
        NamedStep(RADIAL_FACTOR, "the radial factor X that a result shows"),
        NamedStep(AXIAL_FACTOR, "the axial factor Y that a result shows"),
    ],
    ("load", "static-load"): [NamedStep(STATIC_SAFETY, "the static safety in the working")],
    ("factor", "life"): [NamedStep(A_ISO, "a sign that the rule's result is shown as a_ISO")],
    ("life", None): [
        NamedStep(SPEED_FACTOR, "the speed factor that a result shows", depends_on=("speed",)),
        NamedStep(
            LIFE_FACTOR,
            "the life factor that a result shows",
            depends_on=(*_LOADS, "equivalent_load"),
        ),
        NamedStep(
            REFERENCE_LOAD,
            "the bearing's equivalent load, which replaces the load rule's in the result, "
            "in limits and in factors on the life",
            units.FORCE,
            depends_on=_LOADS,
            changes_result=True,
        ),
        NamedStep(
            GREATEST_LOAD, "the greatest load on an element", units.FORCE, only_with=_WHOLE_BEARING
        ),
        NamedStep(
            GREATEST_STRESS, "the greatest contact stress", units.STRESS, only_with=_WHOLE_BEARING
        ),
        NamedStep(
            STRESS_SAFETY,
            "the static safety by the greatest contact stress",
            only_with=_WHOLE_BEARING,
            depends_on=_LOADS,
            changes_result=True,
        ),
        NamedStep(
            RADIAL_SHIFT, "the radial shift of the rings", units.LENGTH, only_with=_WHOLE_BEARING
        ),
        NamedStep(
            AXIAL_SHIFT, "the axial shift of the rings", units.LENGTH, only_with=_WHOLE_BEARING
        ),
        NamedStep(TILT, "the tilt of the rings", units.ANGLE, only_with=_WHOLE_BEARING),
        NamedStep(
            REACTION_MOMENT, "the bearing's reaction moment", units.TORQUE, only_with=_WHOLE_BEARING
        ),
        NamedStep(
            STIFFNESS,
            "the entry (a, b) of the stiffness matrix",
            measures=None,
            arguments=2,
            only_with=_WHOLE_BEARING,
        ),
        _count(ELEMENTS, "the number of elements in a row", _BY_ELEMENT),
        _count(ROWS, "the number of rows", _BY_ELEMENT),
        NamedStep(
            ELEMENT_LOAD,
            "the load on element j of row m",
            units.FORCE,
            arguments=2,
            only_with=_BY_ELEMENT,
        ),
        NamedStep(
            ELEMENT_ANGLE,
            "the angle of element j of row m",
            units.ANGLE,
            arguments=2,
            only_with=_BY_ELEMENT,
        ),
        NamedStep(
            ELEMENT_STRESS,
            "the stress at element j of row m",
            units.STRESS,
            arguments=2,
            only_with=_BY_ELEMENT,
        ),
        _count(SLICES, "the number of slices of a roller", _BY_SLICE),
        NamedStep(
            SLICE_PLACE, "the place of slice k", units.LENGTH, arguments=1, only_with=_BY_SLICE
        ),
        NamedStep(
            SLICE_STRESS,
            "the stress at slice k of a roller",
            units.STRESS,
            arguments=3,
            only_with=_BY_SLICE,
        ),
        _count(PARTS, "the number of parts over which the damage is summed", _BY_PART),
        _count(SLOPE, "the Weibull slope by which the damage is summed", _BY_PART),
        NamedStep(
            PART_DAMAGE,
            "the damage of part u",
            measures=None,
            arguments=1,
            only_with=_BY_PART,
            changes_result=True,
        ),
        NamedStep(
            PART_LOAD,
            "the load of part u",
            units.FORCE,
            arguments=1,
            only_with=_BY_PART,
            changes_result=True,
        ),
    ],
    ("dispersion", None): [
        NamedStep(
            MEAN, "the mean life over L10", independent_of=("reliability",), changes_result=True
        ),
        NamedStep(
            TABULATED,
            "the rounded factor a1, which a life uses in place of the rule's result",
            changes_result=True,
            replaces_result=True,
        ),
    ],
    ("limit", None): [
        NamedStep(name, meaning, only_with=(RATIO, *TOLERANCES), changes_result=True)
        for name, meaning in zip(
            (RATIO, *TOLERANCES),
            (
                "the ratio that an audit expects to be near 1",
                "the factor by which one row may be off in an audit",
                "the factor by which a row may be off its series in an audit",
                "the factor by which a whole list may be off in an audit",
            ),
            strict=True,
        )
    ],
}


ARGUMENTS_OF = {named.name: named.arguments for group in NAMED_STEPS.values() for named in group}


def looked_for(kind: str, subject: str | None) -> list[NamedStep]:
    """Return the named steps for a rule of this `kind`. `subject` is what it gives or scales."""
    return NAMED_STEPS.get((kind, subject), [])


def names_found(program: Program, named_steps: Sequence[NamedStep]) -> list[str]:
    """Return the names among `named_steps` that the engine reads in one case of a rule."""
    steps, inputs_and_parameters = program.steps, {*program.inputs, *program.parameters}
    present = {
        named.name
        for named in named_steps
        if named.name in steps or (named.may_be_given and named.name in inputs_and_parameters)
    }
    return [named.name for named in named_steps if present >= {named.name, *named.only_with}]


def _mismatch(program: Program, named: NamedStep) -> str | None:
    """Return, in words, how a step differs from what its name means, or None if it does not."""
    step = program.steps[named.name]
    if len(step.arguments) != named.arguments:
        return f"it has {count_text(len(step.arguments), 'argument')} and not {named.arguments}"
    if named.measures and not units.measures(step.unit, named.measures):
        return f"its unit is not that of {named.measures.name}"
    needs = (program.series.get(named.name) or program.lines[named.name]).needs
    fields = {variable.field for variable in program.inputs_of(needs)}
    if named.depends_on and fields.isdisjoint(named.depends_on):
        return f"it does not read the field {join_words(named.depends_on, 'or')}"
    if not fields.isdisjoint(named.independent_of):
        return f"it changes with the {join_words(named.independent_of, 'or')}"
    if named.replaces_result and named.name in program.lines["result"].needs:
        is_whole_result = ungrouped(parse(program.lines["result"].step.formula)).word == named.name
        return None if is_whole_result else "it is only a part of the result"
    return None


def warn_of_accidents(
    rule_id: str, programs: Iterable[Program], named_steps: Sequence[NamedStep]
) -> None:
    """Warn of each step that has one of these names, but seems to mean something else."""
    warnings: dict[NamedStep, str] = {}
    for program in programs:
        names = {*names_found(program, named_steps)} & program.steps.keys()
        for named in named_steps:
            mismatch = _mismatch(program, named) if named.name in names else None
            if not mismatch:
                continue
            if program.confidential:
                message = "a step has a name with a fixed meaning, and does not seem to mean that"
            else:
                message = f"a step called {named.name} is taken as {named.meaning}, but {mismatch}"
            warnings[named] = f"{rule_id}: {message}; rename the step if it means something else"
    for named, warning in warnings.items():
        if named.changes_result:
            warn_of_doubt(warning)
        else:
            warn(warning)
