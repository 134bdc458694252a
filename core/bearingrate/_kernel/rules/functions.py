"""The functions that a formula can call: the built-in ones, and the class for all the others.

`ELEMENTARY` has the built-in functions. `Function` is for a plugin's own functions, and is the base
class of tables, steps with arguments, roots and sums. Each function has a symbolic form, which
`translate` puts in an expression, and a numeric form, which the engine runs on columns.

A formula's own function *hides* a built-in one of the same name, and is called in its place.
"""

import math
import pickle
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy
from attrs import field, fields, frozen

from .sympy_types import Expr
from .syntax import BINDER_ARGUMENTS, BINDERS, parse

PLUGIN_FILE_PREFIX = "bearingrate_plugin_"
"""It starts the name of each module that is loaded from a file, and so cannot be imported."""

_ROUNDING = 1e-15  # the relative error of an angle that has been converted from degrees


class Elementary(NamedTuple):
    """A built-in function of the formula language."""

    description: str
    symbolic: Callable[..., Expr]
    """Builds a call in sympy. It takes the arguments and the keyword `evaluate`."""
    numeric: Callable[..., Any]
    """Works out the value, on numpy columns."""
    arguments: int | None = 1
    """How many arguments it takes. None means two or more."""
    angle: Literal["takes", "gives", "keeps"] | None = None
    """Whether it takes an angle (`sin`), gives one (`asin`), or keeps an angle's unit (`abs`)."""


def _nth_root(degree: int) -> Callable[..., Expr]:
    """Return a function that builds the root of this degree in sympy."""
    return lambda x, evaluate: sympy.Pow(x, sympy.Rational(1, degree), evaluate=evaluate)


def _log10(x: Expr, evaluate: bool) -> Expr:
    """Build a logarithm to base 10 in sympy, which has only the natural one."""
    return sympy.Mul(sympy.log(x, evaluate=evaluate), 1 / sympy.log(10), evaluate=evaluate)


def _for_many(pairwise: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    """Extend a function of two values, such as `np.minimum`, to any number of values."""
    return lambda *values: reduce(pairwise, values)


def _ignoring_noise(to_whole: Callable[[Any], Any]) -> Callable[..., Any]:
    """Return `floor` or `ceil`, made to round off the noise of unit conversion first.

    Otherwise 3 in could floor to 2.
    """
    return lambda x: to_whole(np.round(x, 9))


def _with_exact_zeros(function: Callable[[Any], Any]) -> Callable[..., Any]:
    """Return a trigonometric function that is exactly zero where it should be, as cos(90 deg) is.

    No float is exactly pi/2. So a value that is within the angle's rounding error of 0 becomes 0.
    """

    def exact(angle: Any) -> Any:
        value = function(angle)
        if not (abs(value) < 1e-9).any():
            return value
        is_zero = abs(value) <= _ROUNDING * abs(angle)
        return np.where(is_zero, 0.0, value)[()]  # [()] unwraps a scalar

    return exact


_sin, _cos, _finite_tan = (
    _with_exact_zeros(np.sin),
    _with_exact_zeros(np.cos),
    _with_exact_zeros(np.tan),
)


def _tan(angle: Any) -> Any:
    """Return the tangent. At a right angle it is infinite, as a division by zero is."""
    value = _finite_tan(angle)
    if not (abs(value) > 1e9).any():
        return value
    return np.where(_cos(angle) == 0, np.inf, value)[()]


def _gamma_of_number(x: float) -> float:
    """Return the gamma function of one number, or NaN where it has no finite value."""
    try:
        return math.gamma(x)
    except (ValueError, OverflowError):
        return math.nan


def _gamma(x: Any) -> Any:
    """Return the gamma function of a column of numbers."""
    return np.vectorize(_gamma_of_number, otypes=[float])(x)[()]


class Known(sympy.Function):  # type: ignore[misc]
    """1 where its argument has a value, and 0 where it is missing."""


ELEMENTARY = {
    "known": Elementary("whether there is a value", Known, lambda x: 1.0 - np.isnan(x)),
    "sqrt": Elementary("square root", _nth_root(2), np.sqrt),
    "cbrt": Elementary("cube root", _nth_root(3), np.cbrt),
    "exp": Elementary("e to a power", sympy.exp, np.exp),
    "ln": Elementary("natural logarithm", sympy.log, np.log),
    "log10": Elementary("logarithm to base 10", _log10, np.log10),
    "gamma": Elementary("gamma function", sympy.gamma, _gamma),
    "sin": Elementary("sine of an angle", sympy.sin, _sin, angle="takes"),
    "cos": Elementary("cosine of an angle", sympy.cos, _cos, angle="takes"),
    "tan": Elementary("tangent of an angle", sympy.tan, _tan, angle="takes"),
    "cot": Elementary("cotangent of an angle", sympy.cot, lambda x: 1 / _tan(x), angle="takes"),
    "asin": Elementary("angle with this sine", sympy.asin, np.arcsin, angle="gives"),
    "acos": Elementary("angle with this cosine", sympy.acos, np.arccos, angle="gives"),
    "atan": Elementary("angle with this tangent", sympy.atan, np.arctan, angle="gives"),
    "abs": Elementary("size without sign", sympy.Abs, np.abs, angle="keeps"),
    "floor": Elementary("whole number at or below", sympy.floor, _ignoring_noise(np.floor)),
    "ceil": Elementary("whole number at or above", sympy.ceiling, _ignoring_noise(np.ceil)),
    "min": Elementary(
        "least of several", sympy.Min, _for_many(np.minimum), arguments=None, angle="keeps"
    ),
    "max": Elementary(
        "greatest of several", sympy.Max, _for_many(np.maximum), arguments=None, angle="keeps"
    ),
}


class Call(sympy.Function):  # type: ignore[misc]
    """A call of a `Function`, as it stands in a sympy expression."""

    function: "Function"

    @classmethod
    def eval(cls, *arguments: Expr) -> Expr:
        """Return the exact value for these arguments, or None. Sympy calls this to simplify."""
        return cls.function.exact.get(arguments)

    def _sympystr(self, printer: Any) -> str:
        """Return the call as text. Sympy's printer calls this."""
        return self.function.written(self.args, printer)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Pickle the function and the arguments, as pickle cannot find this class by name."""
        return _restored_call, (self.function, self.args)


def _restored_call(function: "Function", arguments: tuple[Expr, ...]) -> Expr:
    """Build a call again, when it is unpickled."""
    return function.symbolic(*arguments, evaluate=False)


@frozen(eq=False)
class Function:
    """A Python function that formulas can call by `name`, for a step with no closed form.

    `arguments` has the names of its arguments. `implementation` takes and returns numpy columns,
    and gives NaN where it has no answer. `failure` is the text that then tells the user why.

    `positive` lets sympy assume that the value is always above zero. Set it to False if that is not
    so. `exact` maps a tuple of arguments to the value there, where that is known in closed form.

    `units` has the unit of each argument and then of the result, for the check of dimensions.
    Without it, all are plain numbers.

    `curves` names the arguments that are functions and not numbers. For each, a formula passes the
    name of a step with one argument. The implementation receives that step as a function of an
    array, whose last axis runs over the rows.
    """

    name: str
    arguments: tuple[str, ...]
    implementation: Callable[..., Any] = field(repr=False)
    description: str = ""
    failure: str = ""
    positive: bool = True
    units: tuple[str, ...] = ()
    exact: Mapping[tuple[Any, ...], Any] = field(factory=dict, repr=False)
    curves: tuple[str, ...] = field(default=(), kw_only=True)

    def written(self, arguments: Sequence[Any], printer: Any) -> str:
        """Return a call as text in the formula language, using a sympy printer."""
        return f"{self.name}({printer.stringify(self.shown(arguments), ', ')})"

    def shown(self, arguments: Sequence[Any]) -> list[Any]:
        """Return the arguments of a call as they are written, with each curve as its name."""
        return [
            sympy.Symbol(argument.function.name) if name in self.curves else argument
            for name, argument in zip(self.arguments, arguments, strict=False)
        ]

    @cached_property
    def symbolic(self) -> Any:
        """The sympy class of its calls."""
        sign = {"is_positive": True} if self.positive else {"is_real": True}
        # The prefix keeps sympy's printers from taking a table called `gamma` for their own.
        metaclass: Any = type(Call)
        return metaclass(f"call_{self.name}", (Call,), {"function": self, **sign})

    def __deepcopy__(self, memo: object) -> "Function":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields, with cloudpickle for the implementation."""
        values = {attribute.name: getattr(self, attribute.name) for attribute in fields(type(self))}
        return _restored_function, (type(self), _pickled(values.pop("implementation")), values)


def _pickled(implementation: Callable[..., Any]) -> bytes:
    """Return a function's implementation as bytes, with its code.

    A lambda, or a function of a plugin's file, cannot be found again by its name.
    """
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if name.startswith(PLUGIN_FILE_PREFIX):
            cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(implementation))


def _restored_function(cls: type[Function], code: bytes, values: dict[str, Any]) -> Function:
    """Build a `Function` again, when it is unpickled."""
    return cls(implementation=pickle.loads(code), **values)


def hidden_by(functions: Iterable[Function]) -> frozenset[str]:
    """Return the names of the built-in functions that a formula's own `functions` replace.

    `sum`, `root` and `greatest` take four arguments, and only a function with four hides them. With
    another number of arguments, it is clear from each call which function is meant. A step with
    arguments hides none of the three.
    """
    return frozenset(
        function.name
        for function in functions
        if function.name in ELEMENTARY
        or (
            function.name in BINDERS
            and len(function.arguments) == BINDER_ARGUMENTS
            and callable(function.implementation)  # a step with arguments has none
        )
    )


def mistaken_calls(text: str, expression: Expr, hidden: frozenset[str]) -> list[str]:
    """Return the `hidden` names that mean the built-in function in the `text` of an `expression`.

    Algebra can bring in a square root or a logarithm. If the formula has its own function of that
    name, the text would call that one by mistake.
    """
    if not hidden:
        return []
    calls_in_text = Counter(node.word for node in parse(text).walk() if node.kind == "call")
    parts = sympy.preorder_traversal(expression)
    calls_of_own_functions = Counter(part.function.name for part in parts if isinstance(part, Call))
    return sorted(name for name in hidden if calls_in_text[name] > calls_of_own_functions[name])
