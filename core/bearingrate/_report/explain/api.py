"""The public function `explain`, which shows a formula or works it through.

It reads what the caller names, warns of options that have no effect, and calls `explanation.py`.
"""

from attrs import evolve

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._kernel.quantities.notices import warn_unused
from bearingrate._kernel.registry.registry import origin_of
from bearingrate._kernel.rules.formula import Formula, program_for, programs
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.dispersion import name_unless_default
from bearingrate._run.formulas import find_formula
from bearingrate._run.options import Assignments, read_setup, with_extras
from bearingrate._run.plugins import Plugins, registry_for
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.specs import SpecSource, merge_specs, pick_bearing, read_specs
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
from bearingrate._run.warnings import warn_of_unused_options, with_warnings

from .explanation import Explanation, explain_rating, explain_rule, explain_values


@with_warnings
def explain(
    method: Formula | str,
    spec: SpecSource | None = None,
    *,
    bearing: str | None = None,
    type: str | None = None,
    base: Basis | str | None = None,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    plugins: Plugins = (),
) -> Explanation:
    """Return a formula's source, steps and limits; with a spec, worked for one `bearing`.

    `method` may be any formula or rule. To work it through is to show each step with its numbers.
    Without a spec, the numbers come from `settings`, by symbol, and `type` chooses the bearing
    type. `base`, `assume_basis`, `dispersion` and `unit` are as in `compare`, and are used only
    for a rating method with a spec.
    """
    specs = read_specs([] if spec is None else [spec])
    registry = registry_for(plugins, specs)
    method = find_formula(method, registry)
    origin = str(origin_of(registry, method) or "")
    warn_of_unused_plugins(plugins, registry, [method])
    if spec is None:
        if bearing is not None:
            raise InputError(f"name the spec that has the bearing {bearing!r}, after the method")
        # These options are not used without a spec, but an invalid value is still refused.
        read_setup(
            [], registry, base=base, assume_basis=assume_basis, dispersion=dispersion, unit=unit
        )
        rating_options = {"--base": base, "--assume-basis": assume_basis, "--unit": unit}
        rating_options["--dispersion"] = name_unless_default(dispersion)
        warn_of_unused_options(rating_options, "no spec is named")
        return evolve(
            _explain_without_spec(method, origin, settings, type), problems=registry.problems
        )
    warn_of_unused_options({"--type": type}, "the spec gives the bearing's type")
    if isinstance(method, Rule) and not isinstance(method, Method):
        warn_of_unused_options(
            {"--base": base, "--assume-basis": assume_basis, "--unit": unit}, "it is no rating"
        )
        warn_of_unused_options({"--dispersion": name_unless_default(dispersion)}, "it is no rating")
        values = _values_by_symbol(method, settings or {})
        with at(method.id):
            chosen = pick_bearing(merge_specs(specs), bearing)
            explanation = explain_rule(method, origin, chosen, values)
        return evolve(explanation, problems=registry.problems)
    if not isinstance(method, Method):
        raise InputError(f"{method.id} rates no bearing; give its inputs with --set SYMBOL=VALUE")
    setup = read_setup(
        specs,
        registry,
        methods=[method],
        base=base,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
    )
    (chosen,) = with_extras([pick_bearing(merge_specs(specs), bearing)], setup.extras)
    check_use_of_options(evolve(setup, rules=RuleSet()), [chosen], claims=False)
    return evolve(explain_rating(method, origin, chosen, setup), problems=registry.problems)


def _values_by_symbol(formula: Formula, settings: Assignments) -> dict[str, object]:
    """Return the settings without the formula's id, which may stand before a symbol."""
    return {key.removeprefix(f"{formula.id}."): value for key, value in settings.items()}


def _explain_without_spec(
    formula: Formula, origin: str, settings: Assignments | None, type: str | None
) -> Explanation:
    """Return the formula alone, or worked through with the values that `settings` give."""
    with at(formula.id):
        program = program_for(formula, type)
        if not settings:
            warn_of_unused_options(
                {"--type": type}, "every case is shown unless --set gives values"
            )
            return Explanation(formula, origin)
        values = _values_by_symbol(formula, settings)
        explanation = explain_values(formula, origin, values, type)
    reads_type = any(variable.field == "type" for variable in program.inputs.values())
    if len(programs(formula)) == 1 and not reads_type:
        warn_of_unused_options({"--type": type}, f"{formula.id} is the same for each type")
    for name in values:
        if name not in program.inputs and name not in program.parameters:
            warn_unused(f"--set {name}", "it is a symbol of another case")
    return explanation
