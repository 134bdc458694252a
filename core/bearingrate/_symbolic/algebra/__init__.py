"""Algebra tools for a method's author: `restate`, `solve`, `sensitivity` and `contrast`.

`_symbolic/api.py` makes a `MethodCase` (subject.py) and hands it to one tool. The tool works on
its sympy expression, writes the outcome as text (writing.py), checks that text by numbers where it
is a formula (verification.py), and returns an `Algebra` (answer.py).
"""

from .answer import Algebra, Statement
from .closed_form import solutions
from .contrast import contrasted
from .restate import restated
from .sensitivity import sensitivities
from .solve import solved_for
from .subject import MethodCase

__all__ = [
    "Algebra",
    "MethodCase",
    "Statement",
    "contrasted",
    "restated",
    "sensitivities",
    "solutions",
    "solved_for",
]
