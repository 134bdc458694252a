"""A formula declared once, as data. Evaluation, display and checks all derive from it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.model.notebook import Displayed
from bearingrate._kernel.quantities.errors import (
    Fault,
    Faults,
    InputError,
    at,
    hiding_errors,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.quantity import Quantity

from .algebra import written_out
from .confidential import NAMED_PARTS, public_place, without_details
from .declaration import (
    Case,
    Example,
    Input,
    Limit,
    Parameter,
    Remark,
    Step,
    Value,
    as_limits,
    as_remarks,
    as_steps,
    as_text_tuple,
)
from .derivation import Claim, Derivation
from .derived import is_pending, supplied
from .functions import Function, hidden_by
from .names import check_empirical, check_names
from .program import Program, build_program, steps_in_use
from .scope import Scope, is_statement
from .table import Table, lookup_of, validate_table
from .variable import Variable, input_variable, parameter_variable

if TYPE_CHECKING:
    from .mixed_units import TableUnits

MOST_SYMBOLS = 300


def _parameters(parameters: Mapping[str, Parameter | float]) -> Mapping[str, Parameter]:
    return {name: p if isinstance(p, Parameter) else Parameter(p) for name, p in parameters.items()}


def _types(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(read_type, as_text_tuple(names)))


def _cases(cases: Iterable[Case]) -> tuple[Case, ...]:
    return tuple(evolve(case, applies_to=_types(case.applies_to)) for case in cases)


def _examples(examples: Iterable[Example]) -> tuple[Example, ...]:
    return tuple(examples)


def _derivations(derivations: Iterable[Derivation]) -> tuple[Derivation, ...]:
    return tuple(derivations)


def _claims(claims: Iterable[Claim]) -> tuple[Claim, ...]:
    return tuple(claims)


def _functions(functions: Iterable[Function]) -> tuple[Function, ...]:
    return tuple(functions)


_VOUCHED = ContextVar("vouched", default=False)


@contextmanager
def skip_validation() -> Iterator[None]:
    """The formulas that are declared in this block are known to be sound, and are not checked.

    So a run builds only the cases that it needs. The tests check each of ours in full.
    """
    token = _VOUCHED.set(True)
    try:
        yield
    finally:
        _VOUCHED.reset(token)


def is_validation_skipped() -> bool:
    """Whether the formulas that are declared now go unchecked."""
    return _VOUCHED.get()


@frozen(kw_only=True, eq=False)
class Formula(Displayed):
    """Named steps over inputs, parameters and tables, with a source, limits and examples.

    A declaration that is wrong raises `InputError` at once, naming each key at fault. `notes` are
    for the reader of `explain`; `assumptions` go with every result, and `remarks` with some.
    `quirks` maps the name of a
    check that is known to fail to the reason. If it is `confidential`, no output shows its steps,
    constants or intermediate values. `empirical` maps a symbol or a constant that was fitted, and
    follows from no law, to what it was fitted to.
    """

    id: str
    title: str
    source: str
    notes: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    applies_to: tuple[str, ...] = field(default=(), converter=_types)
    inputs: Mapping[str, Input] = field(factory=dict, repr=False)
    parameters: Mapping[str, Parameter] = field(factory=dict, converter=_parameters, repr=False)
    tables: Mapping[str, Table] = field(factory=dict, repr=False)
    functions: tuple[Function, ...] = field(default=(), converter=_functions, repr=False)
    steps: Mapping[str, Step] = field(factory=dict, converter=as_steps, repr=False)
    cases: tuple[Case, ...] = field(default=(), converter=_cases, repr=False)
    limits: tuple[Limit, ...] = field(default=(), converter=as_limits, repr=False)
    assumptions: tuple[str, ...] = field(default=(), converter=as_text_tuple, repr=False)
    remarks: tuple[Remark, ...] = field(default=(), converter=as_remarks, repr=False)
    examples: tuple[Example, ...] = field(default=(), converter=_examples, repr=False)
    derivations: tuple[Derivation, ...] = field(default=(), converter=_derivations, repr=False)
    claims: tuple[Claim, ...] = field(default=(), converter=_claims, repr=False)
    quirks: Mapping[str, str] = field(factory=dict, repr=False)
    empirical: Mapping[str, str] = field(factory=dict, repr=False)
    confidential: bool = False

    def __attrs_post_init__(self) -> None:
        with without_details(self.confidential, self.id, self._public_place):
            self._complete()

    def _public_place(self, fault: Fault) -> tuple[str, ...]:
        return public_place(fault, {key: list(getattr(self, key)) for key in NAMED_PARTS})

    def _complete(self) -> None:
        """Supply the formulas that derivations give, and check the whole declaration."""
        self._supply_formulas()
        if _VOUCHED.get():
            return
        faults = Faults()
        self._check_declaration(faults)
        with faults.at():
            for program in self._programs:
                self._check_program(program, faults)
        faults.raise_any()
        for warning in check_units(self, {}, {}):
            warn_of_doubt(f"{self.id}: {warning}")
        check_empirical(self, self._cases)

    def __deepcopy__(self, memo: object) -> "Formula":
        """It cannot change, and it is equal only to itself."""
        return self

    @property
    def types(self) -> tuple[str, ...]:
        """Every bearing type that it covers; none if it is not about a bearing's type."""
        return tuple(name for case in self._cases for name in case.applies_to)

    def expression(self, step: str = "rating", type: str | None = None) -> Any:
        """A step as one sympy expression of the inputs and parameters, for a bearing type."""
        program, step = program_for(self, type), step_named(self, step)
        if step not in program.lines:
            raise InputError(unknown_name_text("step", step, program.lines))
        return written_out(program, program.lines[step].variable.symbol)

    @property
    def _result_step(self) -> str | None:
        return None

    def _steps_read(self, program: Program) -> Collection[str]:
        """The steps whose values are read from outside, beside the reported ones."""
        return program.steps

    def _supply_formulas(self) -> None:
        """Give each step that names a derivation, and has no formula, the one that it ends in."""
        cases = list(self.cases)
        derivations = {derivation.id: derivation for derivation in self.derivations}
        for place, case in [(None, self._shared_case()), *enumerate(self.cases)]:
            for name in [name for name, step in case.steps.items() if is_pending(step)]:
                having = self._cases_with(case, name)
                step = supplied(name, having, derivations, self._given, self._functions)
                if place is not None:
                    cases[place] = evolve(cases[place], steps={**cases[place].steps, name: step})
                    object.__setattr__(self, "cases", tuple(cases))
                elif name in self.steps:
                    object.__setattr__(self, "steps", {**self.steps, name: step})
                else:
                    object.__setattr__(self, name, step)

    def _cases_with(self, part: Case, name: str) -> list[Case]:
        """The whole cases that take a step from this `part` of the declaration."""
        step = part.steps[name]
        return [case for case in self._whole_cases() if case.steps.get(name) is step] or [part]

    def _shared_case(self) -> Case:
        return Case(
            applies_to=self.applies_to,
            steps=self.steps,
            limits=self.limits,
            assumptions=self.assumptions,
            remarks=self.remarks,
        )

    def _whole_cases(self) -> list[Case]:
        """Each case with the shared parts added, and one for the types that no case names."""
        shared = self._shared_case()
        named = {name for case in self.cases for name in case.applies_to}
        rest = tuple(name for name in shared.applies_to if name not in named)
        cases = [
            Case(
                applies_to=case.applies_to,
                steps={**shared.steps, **case.steps},
                limits={limit.id: limit for limit in (*shared.limits, *case.limits)}.values(),
                exponent=case.exponent or shared.exponent,
                assumptions=(*shared.assumptions, *case.assumptions),
                remarks=(*shared.remarks, *case.remarks),
            )
            for case in self.cases
        ]
        return [evolve(shared, applies_to=rest), *cases] if rest or not cases else cases

    @cached_property
    def _functions(self) -> dict[str, Function]:
        faults = Faults()
        functions = {function.name: function for function in self.functions}
        for name, table in self.tables.items():
            with faults.at(f"tables.{name}"):
                validate_table(table)
                functions[name] = lookup_of(table, name)
        faults.raise_any()
        return functions

    @cached_property
    def _given(self) -> dict[str, Variable]:
        """The inputs and the parameters."""
        faults, found = Faults(), {}
        for name, declared in self.inputs.items():
            with faults.at(f"inputs.{name}"):
                found[name] = input_variable(name, declared)
        for name, parameter in self.parameters.items():
            with faults.at(f"parameters.{name}"):
                found[name] = parameter_variable(name, parameter)
        faults.raise_any()
        return found

    @cached_property
    def _cases(self) -> list[Case]:
        return self._whole_cases()

    @cached_property
    def _built(self) -> dict[int, Program]:
        return {}

    def _program(self, place: int) -> Program:
        """That of one of the `_cases`, built when it is first needed."""
        if place not in self._built:
            case, given = self._cases[place], self._given
            inputs = {name: v for name, v in given.items() if name in self.inputs}
            parameters = {name: v for name, v in given.items() if name in self.parameters}
            # A case may leave a shared step aside. One that no case uses is kept, to be checked.
            needed = [self._result_step] if self._result_step else []
            results = [*needed, *(name for name in case.steps if name not in self._steps_in_use)]
            program = build_program(case, inputs, parameters, self._functions, results)
            self._built[place] = evolve(
                program, confidential=self.confidential, of_formula=partial(self._program, place)
            )
        return self._built[place]

    @cached_property
    def _steps_in_use(self) -> set[str]:
        last, hidden = self._result_step, hidden_by(self.functions)
        if not last:
            return set()
        return {name for case in self._cases for name in steps_in_use(case, [last], hidden)}

    @cached_property
    def _programs(self) -> tuple[Program, ...]:
        faults, symbols = Faults(), max(len(case.steps) for case in self._cases)
        with faults.at():
            symbols += len(self._given)
        with faults.at():
            functions_of(self)
        if symbols > MOST_SYMBOLS:
            faults.add(f"a formula has at most {MOST_SYMBOLS} symbols; split this one")
        faults.raise_any()
        programs = []
        for place in range(len(self._cases)):
            with faults.at():
                programs.append(self._program(place))
        faults.raise_any()
        return tuple(programs)

    def _check_declaration(self, faults: Faults) -> None:
        check_names(self, self._cases, faults)

    def _check_program(self, program: Program, faults: Faults) -> None:
        """What a kind of formula requires of each of its cases."""


def core_formula(**declaration: Any) -> Formula:
    """One of the core's own, which the tests vouch for."""
    with skip_validation():
        return Formula(**declaration)


def programs(formula: Formula) -> tuple[Program, ...]:
    return formula._programs


def steps_read(formula: Formula, program: Program) -> Collection[str]:
    """The result of one case, and the steps that the engine looks for by name."""
    return formula._steps_read(program)


def check_units(formula: Formula, tables: "TableUnits", parents_tables: "TableUnits") -> list[str]:
    """Refuse the mixed units that must be wrong, and return a warning for each of the others.

    `tables` gains the units in which the tables are read. `parents_tables` has those of the tables
    that a variant inherits.
    """
    from .mixed_units import mixes_in  # a run of bundled rules never needs it

    mixes = []
    for case, program in zip(formula._cases, formula._programs, strict=True):
        in_use = steps_in_use(case, formula._steps_read(program), hidden_by(formula.functions))
        mixes += mixes_in(program, in_use, formula._result_step, tables, parents_tables)
    if refused := [mix.fault for mix in mixes if mix.is_refused]:
        raise InputError(*dict.fromkeys(refused))
    return list(dict.fromkeys(mix.warning for mix in mixes))


def step_named(formula: Formula, step: str) -> str:
    """`rating`, which is the default step, stands for the result of any kind of rule."""
    return (formula._result_step or step) if step == "rating" else step


def whole_cases(formula: Formula) -> list[Case]:
    return formula._whole_cases()


def functions_of(formula: Formula) -> Mapping[str, Function]:
    return formula._functions


def programs_for(formula: Formula, types: Collection[str]) -> list[Program]:
    """The cases that cover any of some types."""
    cases = enumerate(formula._cases)
    return [formula._program(at) for at, case in cases if not {*types}.isdisjoint(case.applies_to)]


def program_for(formula: Formula, bearing_type: str | None) -> Program:
    """The case for a bearing type, or the first case if none is named."""
    wanted = bearing_type and read_type(bearing_type)
    for place, case in enumerate(formula._cases):
        if not wanted or not case.applies_to or wanted in case.applies_to:
            return formula._program(place)
    raise InputError(f"{formula.id} does not cover {wanted}; use {join_words(formula.types, 'or')}")


def parameters_of(formula: Formula) -> dict[str, Variable]:
    return {name: v for program in programs(formula) for name, v in program.parameters.items()}


def read_setting(formula: Formula, name: str, value: Value | Quantity) -> float:
    """A value for one of a formula's parameters, in that parameter's unit."""
    parameters = parameters_of(formula)
    with hiding_errors(formula.confidential):
        if name not in parameters:
            raise InputError(unknown_name_text("parameter", name, parameters))
        return parameters[name].read(value)


def require_not_confidential(formula: Formula) -> None:
    if formula.confidential:
        raise InputError(f"{formula.id} is confidential, so its formula is not shown")


def scope_of(formula: Formula, argument: Derivation | Claim, case: str | None = None) -> Scope:
    """The symbols of a derivation or a claim, in the case for its type unless another is named."""
    with at("type"):
        program = program_for(formula, case or argument.type)
    return Scope(program, formula._given, formula._functions, argument.symbols, argument.where)


def validate_algebra(formula: Formula) -> None:
    """Read each statement of the derivations and claims, to find the errors in writing them."""
    faults = Faults()
    for derivation in formula.derivations:
        with faults.at(f"derivation {derivation.id!r}"):
            scope = scope_of(formula, derivation)
            if not derivation.premises:
                raise InputError("give the equation to start from").within("premises")
            stated = [m.gives for m in derivation.steps if m.gives and is_statement(m.gives)]
            for text in (derivation.premises[0], *stated):
                scope.statement(text)
            for text in derivation.premises[1:]:
                scope.condition(text)
    for claim in formula.claims:
        with faults.at(f"claim {claim.id!r}"):
            scope = scope_of(formula, claim)
            scope.statement(claim.statement)
            for text in claim.assume:
                scope.condition(text)
    faults.raise_any()
