"""Read the dispersion model that --dispersion names.

A dispersion model says how the lives of identical bearings scatter. A rating is converted with it
from one statistic of the life, such as the mean, to another, such as L10. The models are rules that
plugins supply.
"""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION, Dispersion
from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text
from bearingrate._kernel.quantities.numbers import format_exactly
from bearingrate._kernel.registry.registry import Registry, rulebook
from bearingrate._kernel.rules.formula import parameters_of, read_setting
from bearingrate._kernel.rules.rule import Rule


def read_dispersion(
    text: str,
    registry: Registry,
    applied: Iterable[Rule] = (),
    settings: Mapping[str, Mapping[str, float]] | None = None,
) -> Dispersion:
    """Return the dispersion model that `text` names, with the values of its parameters.

    `text` is like "tata", or "weibull:1.5" with values for the model's parameters in order.
    These values replace those in `settings`, which has the values of --set by the id of a rule. A
    dispersion model among the `applied` rules is used in place of the default one.
    """
    name, _, values_text = (part.strip() for part in text.casefold().partition(":"))
    applied_model = next((rule for rule in applied if rule.kind == "dispersion"), None)
    if applied_model and name not in (DEFAULT_DISPERSION, applied_model.id):
        raise InputError(
            f"{name} and {applied_model.id} both take the place of the dispersion; choose one"
        )
    model_id = applied_model.id if applied_model else name
    set_values = dict((settings or {}).get(model_id, {}))
    if not applied_model and name == DEFAULT_DISPERSION and not values_text:
        # Many runs need no dispersion, so the default model is loaded only when it is used.
        return Dispersion(DEFAULT_DISPERSION, partial(_find_model, name, registry), set_values)

    if not applied_model and Path(name).suffix == ".toml":
        raise InputError(f"load {text.strip()} with --plugin, and give --dispersion its id")
    rule = applied_model or _find_model(name, registry)
    value_texts = _split_values(values_text, rule)
    if len(value_texts) > len(parameters_of(rule)):
        raise InputError(f"{text} has too many values; write {_usage(rule)}")
    with at(rule.id):
        typed_values = {
            parameter: read_setting(rule, parameter, value)
            for parameter, value in zip(parameters_of(rule), value_texts, strict=False)
        }
        values = set_values | typed_values
        missing = [name for name in _required_parameters(rule) if name not in values]
        if missing:
            what = "values" if rule.confidential else join_words(missing)
            raise InputError(f"it needs its {what}; write {_usage(rule)}")
        shown_name = rule.id
        if typed_values:
            shown_name += ":" + ",".join(map(format_exactly, typed_values.values()))
        model = Dispersion(shown_name, lambda: rule, values)
        model.require_l10()
    return model


def name_unless_default(dispersion: str) -> str | None:
    """Return the name of a dispersion model, or None if it is the default one."""
    return None if dispersion == DEFAULT_DISPERSION else dispersion


def _find_model(name: str, registry: Registry) -> Rule:
    """Return the dispersion model with this id, or raise `InputError` with the fix."""
    models = rulebook(registry).of_kinds("dispersion")
    if name in models:
        return models[name]
    if not models:
        raise InputError(
            "no dispersion model is loaded; take 'dispersion' out of BEARINGRATE_DISABLE"
        )
    raise InputError(unknown_name_text("dispersion model", name, map(_usage, models.values())))


def _split_values(text: str, rule: Rule) -> list[str]:
    """Split the values after the colon at their commas.

    "1,5" is one value with a decimal comma, unless the model has exactly two parameters, or
    requires two or more.
    """
    if not text:
        return []
    takes_two = len(parameters_of(rule)) == 2 or len(_required_parameters(rule)) >= 2
    if not takes_two and re.fullmatch(r"\d+,\d+", text):
        return [text]
    return text.split(",")


def _required_parameters(rule: Rule) -> list[str]:
    """Return the names of the parameters that have no default."""
    return [name for name, parameter in parameters_of(rule).items() if parameter.default is None]


def _usage(rule: Rule) -> str:
    """Return how to write a model after --dispersion, like "weibull:SLOPE[,X0,THETA]"."""
    required = [] if rule.confidential else _required_parameters(rule)
    if not required:
        return rule.id
    optional = [name for name in parameters_of(rule) if name not in required]
    values = ",".join(required)
    if optional:
        values += f"[,{','.join(optional)}]"
    return f"{rule.id}:{values.upper()}"
