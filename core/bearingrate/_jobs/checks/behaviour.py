"""How a rule's result behaves inside its limits: its sign, its trends, and its life law."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import sympy

from ..._engine.column import Column, single
from ..._engine.dispersion import AT_L10
from ..._engine.trace import cell
from ..._model.basis import exponent_text
from ..._model.bearing_types import usual_exponent
from ..._quantities.numbers import figures
from ..._rules.algebra import written_out
from ..._rules.functions import Call
from ..._rules.method import RATING, Method
from ..._rules.rule import Rule, place_of
from ..._rules.translate import rational
from ..._rules.variable import Variable
from ..time_limit import within
from .equality import power_text
from .sampling import Sample, inside, point
from .verdict import Finding, Trial

_SIZES = ("element_diameter", "roller_length")
_COUNTS = ("elements_per_row", "rows")
_DUTIES = ("speed", "life")
_NOISE = 1e-6
_PROOF_SECONDS = 2.0
_MOST_TERMS = 150
# By place, the fields that a result must rise or fall with.
_TRENDS = {"life": {"dynamic_rating": 1, "equivalent_load": -1}, "dispersion": {"reliability": -1}}


def rating_trials(method: Method, sample: Sample) -> Iterator[Trial]:
    program = sample.program
    formula = cache(partial(_small_formula, sample))
    inputs = {v.field: v for v in program.inputs_of(program.lines[RATING].needs)}
    yield "positive", partial(_positive, sample, formula)
    for field, variable in inputs.items():
        if field in (*_SIZES, *_COUNTS):
            yield f"rises-with:{field}", partial(_trend, sample, formula, variable, 1)
        elif field in _DUTIES:
            yield f"falls-with:{field}", partial(_trend, sample, formula, variable, -1)
    if method.basis.kind not in ("life", "any"):
        return
    exponent = program.exponent or usual_exponent(program.applies_to[0])
    law = f"the load-life exponent {exponent_text(exponent)}"
    steady = "a life in revolutions that is independent of speed"
    if "life" in inputs and program.exponent:
        yield "life-law", partial(_power, sample, formula, inputs["life"], -1 / exponent, law)
    if method.basis.in_hours and not method.basis.speed:
        if "speed" in inputs:
            need = f"{steady}, with {law},"
            yield (
                "speed-law",
                partial(_power, sample, formula, inputs["speed"], -1 / exponent, need),
            )
        else:
            detail = "the load is for the same hours at every speed; give the basis its speed"
            yield "speed-law", lambda: Finding("refuted", detail)
    elif "speed" in inputs:
        yield "speed-law", partial(_power, sample, formula, inputs["speed"], 0, steady)
    else:
        yield "speed-law", lambda: Finding("proved", "life in revolutions is independent of speed")


def rule_trials(rule: Rule, sample: Sample) -> Iterator[Trial]:
    """For the kinds other than ratings."""
    program, formula = sample.program, cache(partial(_small_formula, sample))
    inputs = {v.field: v for v in program.inputs_of(program.lines[sample.result].needs)}
    yield "positive", partial(_positive, sample, formula, may_be_zero=rule.kind == "load")
    for field, sign in _TRENDS.get(place_of(rule), {}).items():
        if field in inputs:
            name = f"{'rises' if sign > 0 else 'falls'}-with:{field}"
            yield name, partial(_trend, sample, formula, inputs[field], sign)
    if rule.kind == "dispersion":
        yield "at-l10", partial(_at_l10, sample, inputs.get("reliability"))


def _at_l10(sample: Sample, reliability: Variable | None) -> Finding:
    trace = sample.changed(reliability.name, single(90)) if reliability else sample.trace
    life = cell(trace[sample.result], 0)
    if abs(life - 1) <= AT_L10:
        return Finding("supported", f"at 90 % reliability the life is {figures(life)} times L10")
    return Finding("refuted", f"at 90 % reliability the life is L10, not {figures(life)} times it")


def _small_formula(sample: Sample) -> Any | None:
    """The rating written out, if it is one that algebra has a chance with."""
    program = sample.program
    lines = [
        program.lines[n]
        for n in (sample.result, *program.lines[sample.result].needs)
        if n in program.lines
    ]
    if program.lines[sample.result].size > _MOST_TERMS or any(
        line.expression.has(sympy.Piecewise, Call, sympy.Max, sympy.Min) for line in lines
    ):
        return None
    return written_out(program, program.lines[sample.result].variable.symbol)


def _proves(formula: Callable[[], Any], test: Callable[[Any], Any]) -> bool:
    return within(_PROOF_SECONDS, lambda: formula() is not None and bool(test(formula())), False)


def _sampled(count: int) -> Finding:
    return Finding("supported", f"at {count:,} sampled points inside the limits")


def _positive(sample: Sample, formula: Callable[[], Any], may_be_zero: bool = False) -> Finding:
    rating = np.broadcast_to(sample.trace[sample.result], sample.size)
    if not (good := np.isfinite(rating) & (rating >= 0 if may_be_zero else rating > 0)).all():
        row = int(np.argmin(good))
        found = f"the {sample.result} is {figures(rating[row])}"
        found = found if np.isfinite(rating[row]) else sample.trace.failure(sample.result, row)
        where = point(sample.trace, sample.result, row)
        return Finding("refuted", f"at {where} {found}; mend the formula, or add a limit")
    if _proves(formula, lambda rating: rating.is_positive):
        return Finding("proved", "for all positive inputs")
    return _sampled(sample.size)


def _trend(
    sample: Sample, formula: Callable[[], Any], variable: Variable, sign: int
) -> Finding | None:
    name = variable.name
    slope: Column
    if variable.field in _COUNTS:
        more = sample.changed(name, sample.columns[name] + 1)
        with np.errstate(all="ignore"):
            slope = np.log(more[sample.result] / sample.trace[sample.result]) / np.log1p(
                1 / sample.columns[name]
            )
        slope = np.where(inside(more), slope, np.nan)
    else:
        slope = sample.local_exponent(name, sample.result)
    if not (known := np.isfinite(slope)).any():
        return None  # the limits allow one value only
    if (wrong := known & (sign * slope < -_NOISE)).any():
        row = int(np.nanargmin(np.where(wrong, sign * slope, np.nan)))
        way = "rises" if sign < 0 else "falls"
        return Finding(
            "refuted",
            f"at {point(sample.trace, sample.result, row)} the {sample.result} {way} as {name} "
            f"rises, with the local exponent {figures(cell(slope, row), 3)}; "
            "check its exponents and tables",
        )
    if sign > 0 and not (slope[known] > _NOISE).any():
        return Finding(
            "refuted", f"{name} cancels out of the {sample.result}; check where it is used"
        )
    if _proves(
        formula, lambda rating: (sign * sympy.factor(rating.diff(variable.symbol))).is_nonnegative
    ):
        return Finding("proved", "by the sign of the derivative")
    return _sampled(int(known.sum()))


def _power(
    sample: Sample, formula: Callable[[], Any], variable: Variable, power: Any, law: str
) -> Finding | None:
    name, wanted = variable.name, power_text(float(power))
    slope = sample.local_exponent(name, sample.result)
    if not (known := np.isfinite(slope)).any():
        return None
    if (error := abs(slope - float(power)))[known].max() > 1e-4:
        row = int(np.nanargmax(error))
        found = f"the rating goes as {name}^({power_text(slope[row])})"
        if np.ptp(slope[known]) > 1e-4:
            found = f"at {point(sample.trace, sample.result, row)} {found}"
        return Finding("refuted", f"{found}, but {law} needs {name}^({wanted})")
    symbol = variable.symbol
    if _proves(formula, lambda f: sympy.simplify(f.diff(symbol) * symbol / f) == rational(power)):
        return Finding("proved", f"{law} needs {name}^({wanted}), and has it")
    return _sampled(int(known.sum()))
