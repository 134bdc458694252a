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
    """Rate bearings by every method, and convert all the ratings to one life, the base.

    - Each of `specs` is a path, a bundled name, a `Spec`, or bearings.
    - `base` is the life to compare on, such as "iso @ 100 rpm". The default is the base that the
      specs name, or else ISO's: an L10 of one million revolutions.
    - `methods` are ids, groups or `Method` objects. The default is all the installed methods.
    - `settings` maps "METHOD.PARAMETER" to a value.
    - `assume_basis` is the life to assume for ratings that state none.
    - `dispersion` names the model that converts between L10, L50 and the mean life, such as "tata"
      or "weibull:1.5".
    - `unit` is the unit of force of the results. The default is the unit of the catalogue's ratings
      if they all have the same one, or else N.
    - `rules` are the ids, files or objects of limit rules to apply.
    - `plugins` are rule files, folders of them, Python files or plugin objects. They are loaded
      beside the installed ones.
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
