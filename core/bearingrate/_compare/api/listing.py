"""The public functions `methods` and `specs`, which list what is installed and what is bundled."""

from attrs import evolve

from bearingrate._compare.calculation.comparison import run_comparison
from bearingrate._compare.calculation.listing import BundledSpec, MethodList, SpecList, list_methods
from bearingrate._files.bundled import bundled_files
from bearingrate._kernel.model.basis import Basis
from bearingrate._run.options import read_setup
from bearingrate._run.plugins import Plugins, registry_for
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.specs import SpecSource, merge_specs, read_spec, read_specs
from bearingrate._run.warnings import warn_of_unused_options, with_warnings


@with_warnings
def methods(
    *specs: SpecSource, base: Basis | str | None = None, plugins: Plugins = ()
) -> MethodList:
    """List the installed methods and rules.

    With `specs`, also say which methods can rate their bearings, and why the others cannot. `base`
    is the life to rate them on, and is not used without `specs`.
    """
    loaded_specs = read_specs(specs)
    registry = registry_for(plugins, loaded_specs)
    setup = read_setup(loaded_specs, registry, base=base)
    if not specs:
        warn_of_unused_options({"--base": base}, "no spec is named")
        return list_methods(registry, None)
    without_rules = evolve(setup, rules=RuleSet())
    return list_methods(registry, run_comparison(merge_specs(loaded_specs).bearings, without_rules))


def specs() -> SpecList:
    """List the specs that are bundled with bearingrate."""
    return SpecList(
        tuple(BundledSpec(name, read_spec(path)) for name, path in bundled_files().items())
    )
