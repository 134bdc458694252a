"""The checks of a result's sign, its trends and its life law, which `checks.run` runs.

Each check searches for a fault, then tries for a proof, and then tests that proof at a few points
in many digits. Trends are measured by the local exponent, d ln(result) / d ln(input), which is p
where the result goes as input^p.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.dispersion import L10_TOLERANCE
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.basis import exponent_text
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.rule import Rule, place_of
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.checks.region import input_range
from bearingrate._symbolic.checks.sampling import Sample, inputs_text, rows_inside_limits
from bearingrate._symbolic.proof.digits import NoValue, Precise, Unsure, mp
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, weakest

from .bounds import Bounds, IntervalProver
from .search import NUDGE, FaultSearch
from .witness import PreciseRow, break_points, precise_row, spread_points

_RATING_RISES_WITH = ("element_diameter", "roller_length", "elements_per_row", "rows")
_RATING_FALLS_WITH = ("speed", "life")
# By a rule's place in the calculation, the fields that its result rises (1) or falls (-1) with.
_TRENDS = {"life": {"dynamic_rating": 1, "equivalent_load": -1}, "dispersion": {"reliability": -1}}
_NOISE = 1e-6  # a local exponent smaller than this counts as zero
_EXPONENT_TOLERANCE = 1e-4
_JUMP = 1e3  # a local exponent beyond this is a jump
_TINY = 1e-290  # below this a float has lost digits
_MOST_SUSPECTS = 30


def rating_checks(method: Method, sample: Sample) -> Iterator[NamedCheck]:
    """Yield the checks of a rating: its sign, its trends, and its life law."""
    program, checks = sample.program, _BehaviourChecks(sample)
    inputs = {v.field: v for v in program.inputs_of(program.lines[RATING].needs)}
    yield "positive", checks.positive
    for field, variable in inputs.items():
        if field in _RATING_RISES_WITH:
            yield f"rises-with:{field}", partial(checks.trend, variable, sign=1)
        elif field in _RATING_FALLS_WITH:
            yield f"falls-with:{field}", partial(checks.trend, variable, sign=-1)
    if method.basis.kind not in ("life", "any"):
        return
    # One case may cover both balls and rollers, whose usual exponents differ.
    exponents = sorted({program.exponent or usual_exponent(name) for name in program.applies_to})

    def follows_life_law(variable: Variable, law: str) -> CheckResult:
        """Check that the rating goes as variable^(-1/p). `law` has a gap for the exponent p."""
        return weakest(
            checks.power_law(variable, -1 / Fraction(p), law.format(exponent_text(p)))
            for p in exponents
        )

    law = "the load-life exponent {}" if program.exponent else "the usual load-life exponent {}"
    any_speed = "a life in revolutions that is independent of speed"
    if "life" in inputs:
        yield "life-law", partial(follows_life_law, inputs["life"], law)
    is_for_hours_at_any_speed = method.basis.in_hours and not method.basis.speed
    if is_for_hours_at_any_speed and "speed" in inputs:
        yield "speed-law", partial(follows_life_law, inputs["speed"], f"{any_speed}, with {law},")
    elif is_for_hours_at_any_speed:
        detail = "the load is for the same hours at every speed; give the basis its speed"
        yield "speed-law", partial(CheckResult, "refuted", detail)
    elif "speed" in inputs:
        yield "speed-law", partial(checks.power_law, inputs["speed"], Fraction(0), any_speed)
    else:
        detail = "life in revolutions is independent of speed"
        yield "speed-law", partial(CheckResult, "proved", detail)


def rule_checks(rule: Rule, sample: Sample) -> Iterator[NamedCheck]:
    """Yield the checks of a rule that gives something other than a rating."""
    program, checks = sample.program, _BehaviourChecks(sample)
    inputs = {v.field: v for v in program.inputs_of(program.lines[sample.result].needs)}
    yield "positive", partial(checks.positive, may_be_zero=rule.kind == "load")
    for field, sign in _TRENDS.get(place_of(rule), {}).items():
        if field in inputs:
            name = f"{'rises' if sign > 0 else 'falls'}-with:{field}"
            yield name, partial(checks.trend, inputs[field], sign)
    if rule.kind == "dispersion":
        yield "at-l10", partial(_check_at_l10, sample, inputs.get("reliability"))


def _check_at_l10(sample: Sample, reliability: Variable | None) -> CheckResult:
    """Check that a rule of dispersion gives the life L10 itself at 90 % reliability."""
    trace = sample.trace_with(reliability.name, scalar(90)) if reliability else sample.trace
    life = value_at(trace[sample.result], 0)
    times = format_number(life)
    if abs(life - 1) <= L10_TOLERANCE:
        return CheckResult("supported", f"at 90 % reliability the life is {times} times L10")
    return CheckResult("refuted", f"at 90 % reliability the life is L10, not {times} times it")


class _BehaviourChecks:
    """The checks of one case of a formula, which share a search and a prover."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.result = sample, sample.result

    @cached_property
    def search(self) -> FaultSearch:
        return FaultSearch(self.sample)

    @cached_property
    def prover(self) -> IntervalProver:
        return IntervalProver(self.sample.program, self.result)

    def _where(self, row: int) -> str:
        """Return a text such as "at d = 5 mm ", or "" if the result has no inputs."""
        inputs = inputs_text(self.search.trace, self.result, row)
        return f"at {inputs} " if inputs else ""

    def _supported(self, count: int) -> CheckResult:
        """Return the verdict for a check that found neither a fault nor a proof."""
        program = self.sample.program
        absent = [v.name for v in program.inputs_of(program.lines[self.result].needs) if v.optional]
        without = f", without {join_words(absent, 'or')}" if absent else ""
        return CheckResult("supported", f"at {count:,} sampled points inside the limits{without}")

    def positive(self, may_be_zero: bool = False) -> CheckResult:
        """Check that the result has a value that is positive, or zero if `may_be_zero`."""
        search, fix = self.search, "mend the formula, or add a limit"
        values = np.broadcast_to(search.trace[self.result], search.size)
        good = np.isfinite(values) & (values >= 0 if may_be_zero else values > 0)
        suspects = np.flatnonzero(~good)
        for row in map(int, suspects[:: 1 + len(suspects) // _MOST_SUSPECTS]):
            if self._is_fault_of_floats(row, may_be_zero):
                continue
            if np.isfinite(values[row]):
                fault = f"the {self.result} is {format_number(values[row])}"
            else:
                fault = search.trace.failure(self.result, row)
            return CheckResult("refuted", f"{self._where(row)}{fault}; {fix}")
        is_witnessed = False
        for row, precise in (*break_points(search), *spread_points(search)):
            with suppress(Unsure):
                if fault := self._sign_fault(precise, may_be_zero):
                    return CheckResult("refuted", f"{self._where(row)}{fault}; {fix}")
                is_witnessed = True

        def has_right_sign(bounds: Bounds) -> bool:
            return bounds.positive or (may_be_zero and bounds.span[0] >= 0)

        if is_witnessed and self.prover.shows(has_right_sign):
            return CheckResult("proved", self.prover.scope_text)
        return self._supported(int(good.sum()))

    def _is_fault_of_floats(self, row: int, may_be_zero: bool) -> bool:
        """Return whether a bad value in a row comes from floating point alone.

        That can happen at extreme inputs, or on the edge of a limit. A row of the sample is a usual
        bearing, so for it the answer is always False.
        """
        if row < self.sample.size:
            return False
        with suppress(Unsure):
            precise = precise_row(self.search, row)
            return not (precise.is_inside_limits() and self._sign_fault(precise, may_be_zero))
        return False

    def _sign_fault(self, precise: PreciseRow, may_be_zero: bool) -> str:
        """Return what is wrong with the result's value or sign in many digits, or "" if nothing."""
        try:
            value = precise[self.result]
        except NoValue as error:
            return f"the {self.result} has no real, finite value: {error}"
        # The life that every bearing reaches may well be zero.
        inputs = self.sample.program.inputs.values()
        is_certain = any(precise.get(v.name) == 100 for v in inputs if v.field == "reliability")
        if value > 0 or (not value and (may_be_zero or is_certain)):
            return ""
        return f"the {self.result} is {format_number(float(value))}"

    def _local_exponents(self, variable: Variable) -> Column:
        """Return two arrays: the local exponent just below each row, and just above it.

        It is NaN outside the limits, and across an `if`, since `branches` checks jumps there. A
        count is compared with the next whole number.
        """
        search, name, allowed = self.search, variable.name, input_range(variable)
        values, exponents = search.columns[name], []
        for direction in (-1, 1):
            moved = values + direction if allowed.whole else values * (1 + direction * NUDGE)
            other = search.changed(name, moved)
            with np.errstate(all="ignore"):
                here, there = search.trace[self.result], other[self.result]
                exponent = np.log(there / here) / np.log(moved / values)
            known = (
                rows_inside_limits(other)
                & allowed.allows(moved)
                & np.isfinite(exponent)
                & (here > _TINY)
            )
            if allowed.whole:
                known &= search.is_possible_with(name, moved)
            else:
                known &= search.same_branch(search.trace, other)
                known &= abs(exponent) < (_JUMP if search.hides_branches else np.inf)
            exponents.append(np.where(known, exponent, np.nan))
        return np.array(exponents)

    def _nothing_to_compare(self, variable: Variable) -> CheckResult:
        """Return the verdict for an input that has no local exponent in any row."""
        allowed = self.prover.input_ranges[variable.name]
        if allowed.exact_low == allowed.exact_high:
            return CheckResult("proved", f"the limits allow one value of {variable.name} only")
        reason = f"no two values of {variable.name} were found that give a positive {self.result}"
        return CheckResult("undecided", f"{reason} inside the limits, so nothing was compared")

    def _is_proved(
        self,
        variable: Variable,
        bounds_fit: Callable[[Bounds], bool],
        exponent_fits: Callable[[Precise], bool],
    ) -> bool:
        """Return whether intervals prove it, and the local exponent in many digits agrees."""
        if not self.prover.shows(bounds_fit, variable.field):
            return False
        step, agreements = mp.mpf(10) ** -15, []
        for _, here in spread_points(self.search):
            try:
                beside = here.scaled(variable.name, 1 + step)
                if beside.is_inside_limits():
                    exponent = (beside[self.result] / here[self.result] - 1) / step
                    agreements.append(exponent_fits(exponent))
            except Unsure:
                continue
            except (NoValue, ZeroDivisionError):
                return False
        return bool(agreements) and all(agreements)

    def trend(self, variable: Variable, sign: int) -> CheckResult:
        """Check that the result rises with an input (`sign` is 1), or never does (-1).

        To rise, it must never fall, and must rise somewhere. It may be level in places.
        """
        name = variable.name
        slopes = sign * self._local_exponents(variable)  # positive where the trend is right
        known = np.isfinite(slopes)
        if not known.any():
            return self._nothing_to_compare(variable)
        if (slopes < -_NOISE).any():
            row, slope = self._worst(slopes, -slopes - _NOISE)
            if abs(slope) > _JUMP:
                how = "in a jump; check any floor, ceil or division there"
            else:
                exponent = format_number(sign * slope, 3)
                how = f"with the local exponent {exponent}; check its exponents and tables"
            wrong_way = "rises" if sign < 0 else "falls"
            fault = f"{self._where(row)}the {self.result} {wrong_way} as {name} rises"
            return CheckResult("refuted", f"{fault}, {how}")
        if sign > 0 and not (slopes > _NOISE).any():
            fault = f"{name} cancels out of the {self.result}"
            return CheckResult("refuted", f"{fault}; check where it is used")
        if self._is_proved(
            variable,
            bounds_fit=lambda bounds: all(sign * end >= 0 for end in bounds.slope),
            exponent_fits=lambda exponent: sign * exponent > -_NOISE,
        ):
            return CheckResult("proved", f"by the sign of the slope, {self.prover.scope_text}")
        return self._supported(int(known.any(axis=0).sum()))

    def _worst(self, exponents: Column, errors: Column) -> tuple[int, float]:
        """Return the row with the greatest error, and its exponent.

        A row of the sample is preferred if one is at fault, since it is a usual bearing.
        """
        if (errors[:, : self.sample.size] > 0).any():
            errors = errors[:, : self.sample.size]
        side, row = np.unravel_index(np.nanargmax(errors), errors.shape)
        return int(row), float(exponents[side, row])

    def power_law(self, variable: Variable, power: Fraction, law: str) -> CheckResult:
        """Check that the rating goes as an input to a power. `law` says what requires that."""
        name, exponents = variable.name, self._local_exponents(variable)
        needed = f"{law} needs {name}^({power_text(float(power))})"
        known = np.isfinite(exponents)
        if not known.any():
            return self._nothing_to_compare(variable)
        errors = abs(exponents - float(power)) - _EXPONENT_TOLERANCE
        if (errors > 0).any():
            row, exponent = self._worst(exponents, errors)
            varies = np.ptp(exponents[known]) > _EXPONENT_TOLERANCE
            where = self._where(row) if varies else ""
            if abs(exponent) < _JUMP:
                behaviour = f"goes as {name}^({power_text(exponent) if exponent else 0})"
            else:
                behaviour = f"jumps with {name}"
            return CheckResult("refuted", f"{where}the rating {behaviour}, but {needed}")
        if self._is_proved(
            variable,
            bounds_fit=lambda bounds: bounds.positive and bounds.exponent == (power, power),
            exponent_fits=lambda exponent: abs(exponent - float(power)) < _NOISE,
        ):
            return CheckResult("proved", f"{needed}, and has it {self.prover.scope_text}")
        return self._supported(int(known.any(axis=0).sum()))
