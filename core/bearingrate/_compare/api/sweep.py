"""The public function `sweep`, which gives ratings over a range of the speed or of one field.

It reads the range, the specs and the options, and calls `calculation/sweep.py`.
"""

from typing import Unpack

from attrs import evolve

from bearingrate._compare.calculation.sweep import Sweep, run_sweep
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, FIELDS
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_unused
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.options import RatingOptions, field_name, read_setup, with_extras
from bearingrate._run.plugins import Plugins, registry_for
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.specs import SpecSource, merge_specs, read_specs
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
from bearingrate._run.warnings import with_warnings


@with_warnings
def sweep(
    *specs: SpecSource,
    over: str,
    start: Quantity | str | float,
    stop: Quantity | str | float,
    points: int = 25,
    plugins: Plugins = (),
    **options: Unpack[RatingOptions],
) -> Sweep:
    """Return each dynamic rating as the speed, or one field, runs from `start` to `stop`.

    `over` is "speed", or the name of a bearing's numeric field. The `points` are evenly spaced
    on a logarithmic scale if both ends are positive, and otherwise on a linear one. For a count
    they are rounded, so there may be fewer. The other arguments are those of `compare`.
    """
    name = field_name(over)
    sweepable = {
        key: field
        for key, field in FIELDS.items()
        if key == "speed" or (key in BEARING_FIELDS and not field.choices)
    }
    with at("sweep"):
        if name not in sweepable and not name.startswith(EXTRA):
            raise InputError(unknown_name_text("field", over, [*sweepable, EXTRA + name]))
        ends = (sweepable[name].read(end) if name in sweepable else end for end in (start, stop))
        first, last = map(Quantity.parse, ends)
        if not 2 <= points <= 10_000 or first.to(last.unit) == last.value:
            raise InputError("give two different ends, and from 2 to 10,000 points")
    base = options.get("base")
    if name == "speed" and base is not None:
        # A base in hours is refused without a speed. Each point of the sweep replaces this one.
        options["base"] = Basis.parse(base).at_speed(first)
    loaded_specs = read_specs(specs)
    spec, registry = merge_specs(loaded_specs), registry_for(plugins, loaded_specs)
    setup = read_setup(loaded_specs, registry, **options)
    for rule in setup.rules.applied:
        if rule.kind != "dispersion":
            warn_unused(f"--rule {rule.id}", "a sweep is of the methods alone")
    setup = evolve(setup, rules=RuleSet())
    used_rules = check_use_of_options(setup, spec.bearings, claims=name == "speed")
    warn_of_unused_plugins(plugins, registry, used_rules)
    bearings = with_extras(spec.bearings, setup.extras)
    result = run_sweep(bearings, setup, name, (first, last), points)
    return evolve(result, title=spec.title, problems=registry.problems)
