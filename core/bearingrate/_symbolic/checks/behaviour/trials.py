"""How a rule's result behaves inside its limits: its sign, its trends, and its life law.

Each check searches for a fault, then tries for a proof, and then lets a witness doubt that proof.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.dispersion import AT_L10
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.basis import exponent_text
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.rule import Rule, place_of
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.checks.region import domain_of
from bearingrate._symbolic.checks.sampling import Sample, inside, point
from bearingrate._symbolic.proof.digits import NoValue, Unsure, mp
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, weakest

from .bounds import Bounds, Proof
from .search import NUDGE, Search
from .witness import Point, break_points, point_at, spread_points

_SIZES = ("element_diameter", "roller_length")
_COUNTS = ("elements_per_row", "rows")
_DUTIES = ("speed", "life")
_NOISE = 1e-6
_CLOSE = 1e-4  # of two exponents
_JUMP = 1e3  # a local exponent beyond this is a jump
_TINY = 1e-290  # below this a float has lost digits
_MOST_SUSPECTS = 30
# By place, the fields that a result must rise or fall with.
_TRENDS = {"life": {"dynamic_rating": 1, "equivalent_load": -1}, "dispersion": {"reliability": -1}}


def rating_trials(method: Method, sample: Sample) -> Iterator[NamedCheck]:
    program, study = sample.program, _Study(sample)
    inputs = {v.field: v for v in program.inputs_of(program.lines[RATING].needs)}
    yield "positive", study.positive
    for field, variable in inputs.items():
        if field in (*_SIZES, *_COUNTS):
            yield f"rises-with:{field}", partial(study.trend, variable, 1)
        elif field in _DUTIES:
            yield f"falls-with:{field}", partial(study.trend, variable, -1)
    if method.basis.kind not in ("life", "any"):
        return
    # One case may cover both balls and rollers, whose usual exponents differ.
    exponents = sorted({program.exponent or usual_exponent(name) for name in program.applies_to})

    def follows(variable: Variable, law: str) -> CheckResult:
        return weakest(
            study.power(variable, -1 / Fraction(p), law.format(exponent_text(p))) for p in exponents
        )

    law = "the load-life exponent {}" if program.exponent else "the usual load-life exponent {}"
    steady = "a life in revolutions that is independent of speed"
    if "life" in inputs:
        yield "life-law", partial(follows, inputs["life"], law)
    if method.basis.in_hours and not method.basis.speed:
        if "speed" in inputs:
            yield "speed-law", partial(follows, inputs["speed"], f"{steady}, with {law},")
        else:
            detail = "the load is for the same hours at every speed; give the basis its speed"
            yield "speed-law", lambda: CheckResult("refuted", detail)
    elif "speed" in inputs:
        yield "speed-law", partial(study.power, inputs["speed"], Fraction(0), steady)
    else:
        yield (
            "speed-law",
            lambda: CheckResult("proved", "life in revolutions is independent of speed"),
        )


def rule_trials(rule: Rule, sample: Sample) -> Iterator[NamedCheck]:
    """For the kinds other than ratings."""
    program, study = sample.program, _Study(sample)
    inputs = {v.field: v for v in program.inputs_of(program.lines[sample.result].needs)}
    yield "positive", partial(study.positive, may_be_zero=rule.kind == "load")
    for field, sign in _TRENDS.get(place_of(rule), {}).items():
        if field in inputs:
            name = f"{'rises' if sign > 0 else 'falls'}-with:{field}"
            yield name, partial(study.trend, inputs[field], sign)
    if rule.kind == "dispersion":
        yield "at-l10", partial(_at_l10, sample, inputs.get("reliability"))


def _at_l10(sample: Sample, reliability: Variable | None) -> CheckResult:
    trace = sample.changed(reliability.name, scalar(90)) if reliability else sample.trace
    life = value_at(trace[sample.result], 0)
    if abs(life - 1) <= AT_L10:
        return CheckResult(
            "supported", f"at 90 % reliability the life is {format_number(life)} times L10"
        )
    return CheckResult(
        "refuted", f"at 90 % reliability the life is L10, not {format_number(life)} times it"
    )


class _Study:
    """The checks of one case, which share a search."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.result = sample, sample.result

    @cached_property
    def search(self) -> Search:
        return Search(self.sample)

    @cached_property
    def proof(self) -> Proof:
        return Proof(self.sample.program, self.result)

    def _where(self, row: int) -> str:
        where = point(self.search.trace, self.result, row)
        return f"at {where} " if where else ""

    def _supported(self, count: int) -> CheckResult:
        program = self.sample.program
        absent = [v.name for v in program.inputs_of(program.lines[self.result].needs) if v.optional]
        without = f", without {join_words(absent, 'or')}" if absent else ""
        return CheckResult("supported", f"at {count:,} sampled points inside the limits{without}")

    def positive(self, may_be_zero: bool = False) -> CheckResult:
        search, mend = self.search, "mend the formula, or add a limit"
        inputs = search.program.inputs.values()
        certain = [v.name for v in inputs if v.field == "reliability"]

        def fault(exact: Point) -> str | None:
            try:
                value = exact[self.result]
            except NoValue as error:
                return f"the {self.result} has no real, finite value: {error}"
            # The life that every bearing reaches may well be none.
            is_zero_right = may_be_zero or any(exact.get(name) == 100 for name in certain)
            is_good = value > 0 or (is_zero_right and not value)
            return None if is_good else f"the {self.result} is {format_number(float(value))}"

        values = np.broadcast_to(search.trace[self.result], search.size)
        good = np.isfinite(values) & (values >= 0 if may_be_zero else values > 0)
        suspects = np.flatnonzero(~good)
        for row in map(int, suspects[:: 1 + len(suspects) // _MOST_SUSPECTS]):
            # Far out, or on an edge, a fault may be that of floating point alone.
            with suppress(Unsure):
                exact = point_at(search, row)
                if row >= self.sample.size and not (exact.is_inside() and fault(exact)):
                    continue
            found = f"the {self.result} is {format_number(values[row])}"
            found = found if np.isfinite(values[row]) else search.trace.failure(self.result, row)
            return CheckResult("refuted", f"{self._where(row)}{found}; {mend}")
        witnessed = False
        for row, exact in (*break_points(search), *spread_points(search)):
            with suppress(Unsure):
                if said := fault(exact):
                    return CheckResult("refuted", f"{self._where(row)}{said}; {mend}")
                witnessed = True
        if witnessed and self.proof.shows(lambda b: b.positive or (may_be_zero and b.span[0] >= 0)):
            return CheckResult("proved", self.proof.scope)
        return self._supported(int(good.sum()))

    def _exponents(self, variable: Variable) -> Column:
        """d ln(result) / d ln(input) just below each point and just above; NaN outside the limits.

        A count is compared with the next. A jump at an `if` is for the check of branches.
        """
        search, name, domain = self.search, variable.name, domain_of(variable)
        values, found = search.columns[name], []
        for way in (-1, 1):
            moved = values + way if domain.whole else values * (1 + way * NUDGE)
            other = search.changed(name, moved)
            with np.errstate(all="ignore"):
                here, there = search.trace[self.result], other[self.result]
                exponent = np.log(there / here) / np.log(moved / values)
            known = inside(other) & domain.allows(moved) & np.isfinite(exponent) & (here > _TINY)
            if domain.whole:
                known &= search.possible(name, moved)
            else:
                known &= search.same_branch(search.trace, other)
                known &= abs(exponent) < (_JUMP if search.hides_branches else np.inf)
            found.append(np.where(known, exponent, np.nan))
        return np.array(found)

    def _nothing_to_compare(self, variable: Variable) -> CheckResult:
        allowed = self.proof.domains[variable.name]
        if allowed.exact_low == allowed.exact_high:
            return CheckResult("proved", f"the limits allow one value of {variable.name} only")
        lack = f"no two values of {variable.name} were found that give a positive {self.result}"
        return CheckResult("undecided", f"{lack} inside the limits, so nothing was compared")

    def _proved(
        self, variable: Variable, wanted: Callable[[Bounds], bool], agrees: Callable[[Any], bool]
    ) -> bool:
        """Whether intervals show it, and the local exponent in many digits `agrees`."""
        if not self.proof.shows(wanted, variable.field):
            return False
        step, found = mp.mpf(10) ** -15, []
        for _, exact in spread_points(self.search):
            try:
                if (beside := exact.scaled(variable.name, 1 + step)).is_inside():
                    found.append(agrees((beside[self.result] / exact[self.result] - 1) / step))
            except Unsure:
                continue
            except (NoValue, ZeroDivisionError):
                return False
        return bool(found) and all(found)

    def trend(self, variable: Variable, sign: int) -> CheckResult:
        name, slopes = variable.name, sign * self._exponents(variable)
        if not (known := np.isfinite(slopes)).any():
            return self._nothing_to_compare(variable)
        if (slopes < -_NOISE).any():
            row, slope = self._worst(slopes, -slopes - _NOISE)
            exponent = format_number(sign * slope, 3)
            how = f"with the local exponent {exponent}; check its exponents and tables"
            if abs(slope) > _JUMP:
                how = "in a jump; check any floor, ceil or division there"
            way = "rises" if sign < 0 else "falls"
            found = f"{self._where(row)}the {self.result} {way} as {name} rises"
            return CheckResult("refuted", f"{found}, {how}")
        if sign > 0 and not (slopes > _NOISE).any():
            return CheckResult(
                "refuted", f"{name} cancels out of the {self.result}; check where it is used"
            )
        if self._proved(
            variable,
            lambda bounds: all(sign * end >= 0 for end in bounds.slope),
            lambda exponent: sign * exponent > -_NOISE,
        ):
            return CheckResult("proved", f"by the sign of the slope, {self.proof.scope}")
        return self._supported(int(known.any(axis=0).sum()))

    def _worst(self, slopes: Column, excess: Column) -> tuple[int, float]:
        """The row and slope of the greatest excess; of a usual bearing, if one is at fault."""
        if (excess[:, : self.sample.size] > 0).any():
            excess = excess[:, : self.sample.size]
        side, row = np.unravel_index(np.nanargmax(excess), excess.shape)
        return int(row), float(slopes[side, row])

    def power(self, variable: Variable, power: Fraction, law: str) -> CheckResult:
        name, slopes = variable.name, self._exponents(variable)
        needed = f"{law} needs {name}^({power_text(float(power))})"
        if not (known := np.isfinite(slopes)).any():
            return self._nothing_to_compare(variable)
        if ((excess := abs(slopes - float(power)) - _CLOSE) > 0).any():
            row, slope = self._worst(slopes, excess)
            where = self._where(row) if np.ptp(slopes[known]) > _CLOSE else ""
            does = f"jumps with {name}"
            if abs(slope) < _JUMP:
                does = f"goes as {name}^({power_text(slope) if slope else 0})"
            return CheckResult("refuted", f"{where}the rating {does}, but {needed}")
        if self._proved(
            variable,
            lambda bounds: bounds.positive and bounds.exponent == (power, power),
            lambda exponent: abs(exponent - float(power)) < _NOISE,
        ):
            return CheckResult("proved", f"{needed}, and has it {self.proof.scope}")
        return self._supported(int(known.any(axis=0).sum()))
