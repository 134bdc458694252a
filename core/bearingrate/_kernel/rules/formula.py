"""`Formula`: a whole calculation, declared once as data, and checked when it is declared.

Evaluation, display and checks all derive from it. `Rule` and `Method` are its subclasses. A formula
has one or more cases, and `program` builds a `Program` from each, for the engine to run.

The steps and limits at the top of a declaration are *shared* by all cases. A *whole case* is a
declared case with the shared parts added.

`Formula` is public, so its internals have private names. The functions at the end of this module
give the rest of the core access to them.
"""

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
    hiding_known_names,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.quantity import Quantity

from .algebra import with_steps_expanded
from .confidential import NAMED_PARTS, hiding_fault_details, public_place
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
from .derived import derived_step, is_pending
from .functions import Function, hidden_by
from .names import check_empirical, check_names
from .program import Program, build_program, steps_in_use
from .scope import Scope, is_statement
from .table import Table, lookup_of, validate_table
from .variable import Variable, input_variable, parameter_variable

if TYPE_CHECKING:
    from .mixed_units import TableUnits

MOST_SYMBOLS = 300


# Converters for the fields of `Formula`. Mypy takes each argument's type from its converter.
def _parameters(parameters: Mapping[str, Parameter | float]) -> Mapping[str, Parameter]:
    """Return the parameters, with each bare number made the default of a `Parameter`."""
    return {
        name: declared if isinstance(declared, Parameter) else Parameter(declared)
        for name, declared in parameters.items()
    }


def _types(names: Iterable[str]) -> tuple[str, ...]:
    """Return the standard names of some bearing types. Raise `InputError` for an unknown one."""
    return tuple(map(read_type, as_text_tuple(names)))


def _cases(cases: Iterable[Case]) -> tuple[Case, ...]:
    """Return the cases, with their bearing types under the standard names."""
    return tuple(evolve(case, applies_to=_types(case.applies_to)) for case in cases)


def _examples(examples: Iterable[Example]) -> tuple[Example, ...]:
    return tuple(examples)


def _derivations(derivations: Iterable[Derivation]) -> tuple[Derivation, ...]:
    return tuple(derivations)


def _claims(claims: Iterable[Claim]) -> tuple[Claim, ...]:
    return tuple(claims)


def _functions(functions: Iterable[Function]) -> tuple[Function, ...]:
    return tuple(functions)


_SKIP_VALIDATION = ContextVar("skip validation", default=False)


@contextmanager
def skip_validation() -> Iterator[None]:
    """Do not check the formulas that are declared in this block, as they are known to be sound.

    So a run builds only the cases that it needs. The tests check each of ours in full.
    """
    token = _SKIP_VALIDATION.set(True)
    try:
        yield
    finally:
        _SKIP_VALIDATION.reset(token)


def is_validation_skipped() -> bool:
    """Return whether the formulas that are declared now go unchecked."""
    return _SKIP_VALIDATION.get()


@frozen(kw_only=True, eq=False)
class Formula(Displayed):
    """Named steps over inputs, parameters and tables, with a source, limits and examples.

    A declaration that is wrong raises `InputError` at once, naming each key at fault.

    `inputs`, `parameters`, `tables` and `steps` are keyed by the names that the formulas use.
    `functions` are Python functions that the formulas may call. `applies_to` lists the bearing
    types, and `cases` has what differs for some of them.

    `notes` are shown by `explain`. `assumptions` are shown with every result, and each of the
    `remarks` only where its condition holds.

    `check` verifies the `examples`, `derivations` and `claims`. `quirks` maps the name of a check
    that is known to fail to the reason. `empirical` has each symbol or constant that was fitted to
    data and follows from no law, with what it was fitted to.

    If the formula is `confidential`, no output shows its steps, constants or intermediate values.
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
        with hiding_fault_details(self.confidential, self.id, self._public_place):
            self._complete_and_check()

    def _public_place(self, fault: Fault) -> tuple[str, ...]:
        """Return where a fault is, without any name from this formula, which may be secret."""
        return public_place(fault, {key: list(getattr(self, key)) for key in NAMED_PARTS})

    def _complete_and_check(self) -> None:
        """Supply the formulas that derivations give, and check the whole declaration."""
        self._supply_formulas()
        if _SKIP_VALIDATION.get():
            return
        faults = Faults()
        self._check_declaration(faults)
        with faults.at():
            for program in self._programs:
                self._check_program(program, faults)
        faults.raise_any()
        for warning in check_units(self, tables={}, parents_tables={}):
            warn_of_doubt(f"{self.id}: {warning}")
        check_empirical(self, self._cases)

    def __deepcopy__(self, memo: object) -> "Formula":
        """Return the formula itself: it cannot change, and it is equal only to itself."""
        return self

    @property
    def types(self) -> tuple[str, ...]:
        """Every bearing type that it covers; none if it is not about a bearing's type."""
        return tuple(name for case in self._cases for name in case.applies_to)

    def expression(self, step: str = "rating", type: str | None = None) -> Any:
        """Return a step as one sympy expression of the inputs and parameters.

        The default `step`, "rating", means the result of any kind of rule. `type` is a bearing
        type, which picks the case. Without one, the first case is used.
        """
        program, step = program_for(self, type), step_named(self, step)
        if step not in program.lines:
            raise InputError(unknown_name_text("step", step, program.lines))
        return with_steps_expanded(program, program.lines[step].variable.symbol)

    @property
    def _result_step(self) -> str | None:
        """The name of the step that is the result, or None if there is no such step."""
        return None

    def _steps_read(self, program: Program) -> Collection[str]:
        """Return the steps whose values the engine reads, besides the reported ones.

        A plain formula has no result, so any of its steps may be read.
        """
        return program.steps

    def _supply_formulas(self) -> None:
        """Give each step that has no formula the one that its derivation ends in.

        The class is frozen, so this sets its fields with `object.__setattr__`.
        """
        cases = list(self.cases)
        derivations = {derivation.id: derivation for derivation in self.derivations}
        # The index is None for the shared steps.
        for index, case in [(None, self._shared_case()), *enumerate(self.cases)]:
            pending = [name for name, step in case.steps.items() if is_pending(step)]
            for name in pending:
                step = derived_step(
                    name,
                    cases=self._cases_with(case, name),
                    derivations=derivations,
                    variables=self._inputs_and_parameters,
                    functions=self._functions,
                )
                if index is not None:
                    cases[index] = evolve(cases[index], steps={**cases[index].steps, name: step})
                    object.__setattr__(self, "cases", tuple(cases))
                elif name in self.steps:
                    object.__setattr__(self, "steps", {**self.steps, name: step})
                else:  # `rating` or `result`, which is a field of its own
                    object.__setattr__(self, name, step)

    def _cases_with(self, part: Case, name: str) -> list[Case]:
        """Return the whole cases that take the step `name` from this `part` of the declaration.

        If every case replaces that step, return `part` alone.
        """
        step = part.steps[name]
        return [case for case in self._whole_cases() if case.steps.get(name) is step] or [part]

    def _shared_case(self) -> Case:
        """Return the parts that all cases share, as a case."""
        return Case(
            applies_to=self.applies_to,
            steps=self.steps,
            limits=self.limits,
            assumptions=self.assumptions,
            remarks=self.remarks,
        )

    def _whole_cases(self) -> list[Case]:
        """Return each case with the shared parts added, and one for the types that have no case."""
        shared = self._shared_case()
        types_with_case = {name for case in self.cases for name in case.applies_to}
        other_types = tuple(name for name in shared.applies_to if name not in types_with_case)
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
        if other_types or not cases:
            return [evolve(shared, applies_to=other_types), *cases]
        return cases

    @cached_property
    def _functions(self) -> dict[str, Function]:
        """The formula's own functions and its tables, by name."""
        faults = Faults()
        functions = {function.name: function for function in self.functions}
        for name, table in self.tables.items():
            with faults.at(f"tables.{name}"):
                validate_table(table)
                functions[name] = lookup_of(table, name)
        faults.raise_any()
        return functions

    @cached_property
    def _inputs_and_parameters(self) -> dict[str, Variable]:
        """The inputs and the parameters, by name."""
        faults, variables = Faults(), {}
        for name, declared in self.inputs.items():
            with faults.at(f"inputs.{name}"):
                variables[name] = input_variable(name, declared)
        for name, parameter in self.parameters.items():
            with faults.at(f"parameters.{name}"):
                variables[name] = parameter_variable(name, parameter)
        faults.raise_any()
        return variables

    @cached_property
    def _cases(self) -> list[Case]:
        """The whole cases, kept after the first use."""
        return self._whole_cases()

    @cached_property
    def _built_programs(self) -> dict[int, Program]:
        """The programs that have been built so far, by the index of their case."""
        return {}

    def _program(self, index: int) -> Program:
        """Return the program for one of the `_cases`. It is built when it is first needed."""
        if index not in self._built_programs:
            self._built_programs[index] = evolve(
                self._build_program(self._cases[index]),
                confidential=self.confidential,
                rebuild=partial(self._program, index),
            )
        return self._built_programs[index]

    def _build_program(self, case: Case) -> Program:
        """Translate one whole case."""
        variables = self._inputs_and_parameters
        inputs = {name: variables[name] for name in variables if name in self.inputs}
        parameters = {name: variables[name] for name in variables if name in self.parameters}
        results = [self._result_step] if self._result_step else []
        # A case drops a step that only other cases use. One that no case uses is kept and checked.
        results += [name for name in case.steps if name not in self._steps_in_use]
        return build_program(case, inputs, parameters, self._functions, results)

    @cached_property
    def _steps_in_use(self) -> set[str]:
        """The steps that at least one case needs. It is empty if there is no result step."""
        result, hidden = self._result_step, hidden_by(self.functions)
        if not result:
            return set()
        return {name for case in self._cases for name in steps_in_use(case, [result], hidden)}

    @cached_property
    def _programs(self) -> tuple[Program, ...]:
        """The programs of all the cases. Raises one `InputError` with the faults of them all."""
        faults = Faults()
        symbol_count = max(len(case.steps) for case in self._cases)
        with faults.at():
            symbol_count += len(self._inputs_and_parameters)
        with faults.at():
            functions_of(self)  # this checks the tables
        if symbol_count > MOST_SYMBOLS:
            faults.add(f"a formula has at most {MOST_SYMBOLS} symbols; split this one")
        faults.raise_any()
        programs = []
        for index in range(len(self._cases)):
            with faults.at():
                programs.append(self._program(index))
        faults.raise_any()
        return tuple(programs)

    def _check_declaration(self, faults: Faults) -> None:
        """Add the faults of the declaration as a whole to `faults`. Subclasses check more."""
        check_names(self, self._cases, faults)

    def _check_program(self, program: Program, faults: Faults) -> None:
        """Add the faults of one case to `faults`. Each kind of formula has its own checks."""


def core_formula(**declaration: Any) -> Formula:
    """Declare one of the core's own formulas, without checking it. The tests check it."""
    with skip_validation():
        return Formula(**declaration)


def programs(formula: Formula) -> tuple[Program, ...]:
    """Return the program of each of a formula's cases."""
    return formula._programs


def steps_read(formula: Formula, program: Program) -> Collection[str]:
    """Return the result step of one case, and the steps that the engine looks for by name.

    For a plain `Formula`, which has no result, return all its steps.
    """
    return formula._steps_read(program)


def check_units(formula: Formula, tables: "TableUnits", parents_tables: "TableUnits") -> list[str]:
    """Raise `InputError` for mixed units that must be wrong, and return warnings for the others.

    This changes `tables`: it adds the units in which this formula reads each table.
    `parents_tables` has the units in which a variant's parent reads the tables that the variant
    inherits.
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
    """Return the real name of a step. `rating`, the default, means the result of any rule."""
    return (formula._result_step or step) if step == "rating" else step


def whole_cases(formula: Formula) -> list[Case]:
    """Return a formula's cases, each with the shared steps and limits added."""
    return formula._whole_cases()


def functions_of(formula: Formula) -> Mapping[str, Function]:
    """Return a formula's own functions and its tables, by name."""
    return formula._functions


def programs_for(formula: Formula, types: Collection[str]) -> list[Program]:
    """Return the programs of the cases that cover any of these bearing types."""
    wanted = set(types)
    return [
        formula._program(index)
        for index, case in enumerate(formula._cases)
        if not wanted.isdisjoint(case.applies_to)
    ]


def program_for(formula: Formula, bearing_type: str | None) -> Program:
    """Return the program for a bearing type, or the first program if no type is named.

    A case that lists no types is for every type. Raise `InputError` if no case covers the type.
    """
    wanted = bearing_type and read_type(bearing_type)
    for index, case in enumerate(formula._cases):
        if not wanted or not case.applies_to or wanted in case.applies_to:
            return formula._program(index)
    raise InputError(f"{formula.id} does not cover {wanted}; use {join_words(formula.types, 'or')}")


def parameters_of(formula: Formula) -> dict[str, Variable]:
    """Return the parameters that at least one case uses, by name."""
    return {
        name: variable
        for program in programs(formula)
        for name, variable in program.parameters.items()
    }


def read_setting(formula: Formula, name: str, value: Value | Quantity) -> float:
    """Return a value for one of a formula's parameters, as a number in that parameter's unit.

    For a choice, the number is its index. Raise `InputError` for a wrong name or value.
    """
    parameters = parameters_of(formula)
    with hiding_known_names(formula.confidential):
        if name not in parameters:
            raise InputError(unknown_name_text("parameter", name, parameters))
        return parameters[name].read(value)


def require_not_confidential(formula: Formula) -> None:
    """Raise `InputError` if the formula is confidential."""
    if formula.confidential:
        raise InputError(f"{formula.id} is confidential, so its formula is not shown")


def scope_of(
    formula: Formula, declared: Derivation | Claim, bearing_type: str | None = None
) -> Scope:
    """Return the symbols that a derivation or a claim can use.

    They are those of the case for its bearing type, unless `bearing_type` names another.
    """
    with at("type"):
        program = program_for(formula, bearing_type or declared.type)
    return Scope(
        program,
        formula._inputs_and_parameters,
        formula._functions,
        declared.symbols,
        declared.where,
    )


def validate_algebra(formula: Formula) -> None:
    """Read each statement of the derivations and claims. Raise `InputError` if any is faulty."""
    faults = Faults()
    for derivation in formula.derivations:
        with faults.at(f"derivation {derivation.id!r}"):
            scope = scope_of(formula, derivation)
            if not derivation.premises:
                raise InputError("give the equation to start from").within("premises")
            stated = [
                move.gives for move in derivation.steps if move.gives and is_statement(move.gives)
            ]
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
