"""`Method`: the kind of rule that gives a bearing's load rating.

It is a formula that ends in a load, together with its *basis*: the life that this load is for, such
as one million revolutions L10. Plugins and users' files declare methods, and the engine's `rating`
module evaluates them.
"""

from fractions import Fraction

from attrs import evolve, field, frozen

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import optional_exponent
from bearingrate._kernel.quantities.errors import Faults, unknown_name_text

from .declaration import Case, Step
from .formula import parameters_of
from .program import Program
from .rule import Rule, RuleKind, optional_step

RATING = "rating"
# The ids that stand for a maker's own printed ratings. No method can have them.
CATALOGUE = "catalogue"
CATALOGUE_STATIC = "catalogue-static"
STANDARD = "standard"
"""The group of the methods that an audit compares makers' ratings with."""


def _basis(value: Basis | str) -> Basis:
    return Basis.parse(value)


@frozen(kw_only=True, eq=False)
class Method(Rule):
    """A way to rate a bearing: the rule of the kind `rating`.

    `rating` is the last step, and has a unit of force. A case may have a step `rating` of its own.

    `basis` is the life that the rating is for, such as "3000 h L10". `exponent` is the p in L =
    (C/P)^p, with which the rating is converted to other lives. If the formula has its own relation
    between load and life, it takes the field `life` as an input instead, and has a basis such as
    "any L10".

    `constant` names the parameter or step that stands for the quality of material and manufacture.
    An audit solves for it.
    """

    kind: RuleKind = field(default="rating", init=False, repr=False)
    result: Step | None = field(default=None, init=False, repr=False)
    gives: str | None = field(default=None, init=False, repr=False)
    scales: str | None = field(default=None, init=False, repr=False)
    replaces: str | None = field(default=None, init=False, repr=False)
    only_with: tuple[str, ...] = field(default=(), init=False, repr=False)
    rating: Step | None = field(default=None, converter=optional_step, repr=False)
    basis: Basis = field(converter=_basis)
    exponent: Fraction | None = field(default=None, converter=optional_exponent)
    constant: str | None = None

    @property
    def static(self) -> bool:
        """Whether it gives a static rating, which is for no life."""
        return self.basis.kind == "static"

    @property
    def _meaning(self) -> str:
        """What the result is, for the fingerprint: here, the basis."""
        return str(self.basis)

    @property
    def _result_step(self) -> str:
        return RATING

    def _shared_case(self) -> Case:
        """Return the parts that all cases share, with `rating` as a step, and the exponent."""
        steps = dict(self.steps)
        if self.rating:
            steps[RATING] = self.rating
        return evolve(super()._shared_case(), steps=steps, exponent=self.exponent)

    def _check_declaration(self, faults: Faults) -> None:
        """Also add the faults in a method's id, types, constant and inputs."""
        super()._check_declaration(faults)
        if self.id in (CATALOGUE, CATALOGUE_STATIC):
            faults.add(f"{self.id!r} stands for the maker's own rating; choose another", "id")
        if not self.applies_to and not self.cases:
            faults.add('list the bearing types, like ["cylindrical-roller"]', "applies_to")
        symbols = {*self.parameters, *(name for case in self._whole_cases() for name in case.steps)}
        if self.constant and self.constant not in symbols:
            faults.add(
                unknown_name_text("parameter or step", self.constant, sorted(symbols)), "constant"
            )
        for name, declared in self.inputs.items():
            if declared.field is None:
                faults.add('name its field, like field = "bore"', f"inputs.{name}")

    def _check_program(self, program: Program, faults: Faults) -> None:
        """Also add a fault if the basis does not suit a formula that reads the life or speed."""
        super()._check_program(program, faults)
        if RATING not in program.lines:
            return
        if program.reads("life", RATING) != (self.basis.kind == "any"):
            faults.add(
                "a formula that takes the life as an input has a basis like 'any L10', "
                "and no other formula has",
                "basis",
            )
        if program.reads("speed", RATING) and self.basis.speed:
            faults.add(
                "the formula takes the speed as an input, and is evaluated at the speed of "
                f"the base; remove '@ {self.basis.speed}'",
                "basis",
            )


def leading_constant(method: Method) -> str | None:
    """Return the constant that a method declares, or else its only numeric parameter, or None."""
    numeric = [name for name, parameter in parameters_of(method).items() if not parameter.choices]
    return method.constant or (numeric[0] if len(numeric) == 1 else None)
