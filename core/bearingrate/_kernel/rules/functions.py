"""The functions that a formula can call."""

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

from .syntax import BINDER_ARGUMENTS, BINDERS, parse

PLUGIN_FILE_PREFIX = "bearingrate_plugin_"
"""It starts the name of each module that is loaded from a file, and so cannot be imported."""

_ROUNDING = 1e-15  # of an angle that has been converted from degrees


class Elementary(NamedTuple):
    """A function that sympy knows. `angle` says whether it takes, gives or keeps an angle."""

    description: str
    symbolic: Callable[..., Any]
    numeric: Callable[..., Any]
    arguments: int | None = 1
    angle: Literal["takes", "gives", "keeps"] | None = None


def _root(degree: int) -> Callable[..., Any]:
    return lambda x, evaluate: sympy.Pow(x, sympy.Rational(1, degree), evaluate=evaluate)


def _log10(x: Any, evaluate: bool) -> Any:
    return sympy.Mul(sympy.log(x, evaluate=evaluate), 1 / sympy.log(10), evaluate=evaluate)


def _over_all(pairwise: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(pairwise, values)


def _rounding(whole: Callable[[Any], Any]) -> Callable[..., Any]:
    """Round off the noise of unit conversion first, or 3 in could floor to 2."""
    return lambda x: whole(np.round(x, 9))


def _wave(function: Callable[[Any], Any]) -> Callable[..., Any]:
    """No float is a right angle, so a value within the angle's own rounding of zero is zero."""

    def wave(angle: Any) -> Any:
        value = function(angle)
        if not (abs(value) < 1e-9).any():
            return value
        return np.where(abs(value) <= _ROUNDING * abs(angle), 0.0, value)[()]

    return wave


_sin, _cos, _tangent = _wave(np.sin), _wave(np.cos), _wave(np.tan)


def _tan(angle: Any) -> Any:
    """At a right angle it is endless, as a division by zero is."""
    value = _tangent(angle)
    if not (abs(value) > 1e9).any():
        return value
    return np.where(_cos(angle) == 0, np.inf, value)[()]


def _gamma_of(x: float) -> float:
    try:
        return math.gamma(x)
    except (ValueError, OverflowError):
        return math.nan


def _gamma(x: Any) -> Any:
    return np.vectorize(_gamma_of, otypes=[float])(x)[()]


class Known(sympy.Function):  # type: ignore[misc]
    """1 where its argument has a value, and 0 where it is missing."""


ELEMENTARY = {
    "known": Elementary("whether there is a value", Known, lambda x: 1.0 - np.isnan(x)),
    "sqrt": Elementary("square root", _root(2), np.sqrt),
    "cbrt": Elementary("cube root", _root(3), np.cbrt),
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
    "floor": Elementary("whole number at or below", sympy.floor, _rounding(np.floor)),
    "ceil": Elementary("whole number at or above", sympy.ceiling, _rounding(np.ceil)),
    "min": Elementary("least of several", sympy.Min, _over_all(np.minimum), None, "keeps"),
    "max": Elementary("greatest of several", sympy.Max, _over_all(np.maximum), None, "keeps"),
}


class Call(sympy.Function):  # type: ignore[misc]
    """A call of a `Function`, as it stands in a sympy expression."""

    function: "Function"

    @classmethod
    def eval(cls, *arguments: Any) -> Any:
        return cls.function.exact.get(arguments)

    def _sympystr(self, printer: Any) -> str:
        return self.function.written(self.args, printer)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Its class is made for its function, and has no name that pickle could look up."""
        return _restored_call, (self.function, self.args)


def _restored_call(function: "Function", arguments: tuple[Any, ...]) -> Any:
    return function.symbolic(*arguments, evaluate=False)


@frozen(eq=False)
class Function:
    """A named sympy function with a numeric implementation, for a step with no closed form.

    `implementation` takes and returns numpy columns, and gives NaN where it has no answer;
    `failure` then tells the user why. `units` are those of the arguments and then of the result,
    for the check of dimensions; without them all are plain numbers. `exact` has any values
    that are known in closed form, by their arguments. Each argument among `curves` is the name
    of a step with one argument, and reaches the implementation as a function of an array whose
    last axis runs over the rows.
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
        """A call in the formula language, by a sympy printer."""
        return f"{self.name}({printer.stringify(self.shown(arguments), ', ')})"

    def shown(self, arguments: Sequence[Any]) -> list[Any]:
        """The arguments of a call as they are written, with each curve by its name."""
        named = zip(self.arguments, arguments, strict=False)
        return [sympy.Symbol(a.function.name) if n in self.curves else a for n, a in named]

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
        values = {each.name: getattr(self, each.name) for each in fields(type(self))}
        return _restored_function, (type(self), _pickled(values.pop("implementation")), values)


def _pickled(implementation: Callable[..., Any]) -> bytes:
    """A lambda, or a function of a plugin's file, cannot be found by name, so its code is kept."""
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if name.startswith(PLUGIN_FILE_PREFIX):
            cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(implementation))


def _restored_function(cls: type[Function], code: bytes, values: dict[str, Any]) -> Function:
    return cls(implementation=pickle.loads(code), **values)


def hidden_by(functions: Iterable[Function]) -> frozenset[str]:
    """The names of the built-in functions that a formula's own `functions` take the place of.

    `sum`, `root` and `greatest` are hidden only by a function with as many arguments. Any other
    call of that name can be told from theirs. A step with arguments hides none of the three.
    """
    return frozenset(
        function.name
        for function in functions
        if function.name in ELEMENTARY
        or (
            function.name in BINDERS
            and len(function.arguments) == BINDER_ARGUMENTS
            and callable(function.implementation)
        )
    )


def mistaken_calls(text: str, expression: Any, hidden: frozenset[str]) -> list[str]:
    """The `hidden` names that stand for the built-in function in the `text` of an `expression`.

    Algebra can bring in a square root or a logarithm, which would be read as the own function.
    """
    if not hidden:
        return []
    written = Counter(node.word for node in parse(text).walk() if node.kind == "call")
    parts = sympy.preorder_traversal(expression)
    own = Counter(part.function.name for part in parts if isinstance(part, Call))
    return sorted(name for name in hidden if written[name] > own[name])
