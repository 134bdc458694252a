"""The public function `compare`: it reads specs and options, and calls `run_comparison`."""

from bearingrate._compare.calculation.comparison import Comparison, run_comparison
from bearingrate._kernel.model.basis import Basis
from bearingrate._run.options import Assignments, MethodChoice, read_setup, with_extras
from bearingrate._run.plugins import Plugins, registry_for
from bearingrate._run.rules import RuleChoice
from bearingrate._run.specs import SpecSource, merge_specs, read_specs
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
from bearingrate._run.warnings import with_warnings


@with_warnings
def compare(
    *specs: SpecSource,
    base: Basis | str | None = None,
    methods: MethodChoice = (),
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    rules: RuleChoice = (),
    plugins: Plugins = (),
) -> Comparison:
    """Rate bearings by every method, and put all the ratings on one base.

    Each of `specs` is a path, a bundled name, a `Spec`, or bearings. `methods` are ids, groups or
    `Method` objects, and all installed ones by default. `settings` maps "METHOD.PARAMETER" to a
    value. `assume_basis` is the life to assume for ratings that state none. `rules` are the ids,
    files or objects of limit rules to apply. `plugins` are rule files, folders of them, Python
    files or plugin objects to load beside the installed ones.
    """
    loaded_specs = read_specs(specs)
    spec, registry = merge_specs(loaded_specs), registry_for(plugins, loaded_specs)
    setup = read_setup(
        loaded_specs,
        registry,
        methods=methods,
        base=base,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
        rules=rules,
    )
    used_rules = check_use_of_options(setup, spec.bearings)
    warn_of_unused_plugins(plugins, registry, used_rules)
    bearings = with_extras(spec.bearings, setup.extras)
    return run_comparison(bearings, setup, spec.title, registry.problems)
