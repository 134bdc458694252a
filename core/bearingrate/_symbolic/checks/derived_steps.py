"""A step that names a derivation must be what that derivation ends in."""

from collections.abc import Iterator
from functools import partial

from bearingrate._kernel.quantities.errors import unknown_name_text
from bearingrate._kernel.rules.declaration import Step
from bearingrate._kernel.rules.derived import result_name
from bearingrate._kernel.rules.formula import Formula, program_for, programs
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck


def derived_step_trials(formula: Formula) -> Iterator[NamedCheck]:
    steps = ((name, line.step) for p in programs(formula) for name, line in p.lines.items())
    for name, step in dict.fromkeys(steps):
        if step.derivation:
            yield f"derivation-of:{name}", partial(_broken_tie, formula, name, step)


def _broken_tie(formula: Formula, name: str, step: Step) -> CheckResult | None:
    """Nothing if they are tied, as the derivation's own check then compares the two."""
    derivations = {derivation.id: derivation for derivation in formula.derivations}
    if not (derivation := derivations.get(str(step.derivation))):
        return CheckResult(
            "refuted", unknown_name_text("derivation", str(step.derivation), derivations)
        )
    if result_name(derivation) != name:
        mend = f'add the step {{ solve = "{name}" }}, or name another derivation'
        return CheckResult("refuted", f"{derivation.id} does not end in {name} = ...; {mend}")
    line = program_for(formula, derivation.type).lines.get(name)
    if not line or line.step.formula != step.formula:
        mend = "give it the type of a case that has this step"
        return CheckResult("refuted", f"{derivation.id} is retraced in another case; {mend}")
    return None
