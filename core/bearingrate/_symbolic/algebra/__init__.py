"""Algebra tools for a method's author: `restate`, `solve`, `sensitivity` and `contrast`.

`_symbolic/api.py` makes a `MethodCase` (subject.py) and hands it to one tool. The tool works on
its sympy expression, writes the outcome as text (writing.py), checks that text by numbers where it
is a formula (verification.py), and returns an `Algebra` (answer.py).

Words that these modules use:

- A *root* is a solution of an equation. The function of the formula language is written `root()`,
  and a square or cube root is called a *radical* where the two could be confused.
- A *branch* is one value of a formula with `if`, together with its condition.
- A step is *written out* when its name is replaced by its formula.
- An *auxiliary* is a new symbol that stands for a part of a long formula, such as the p and q in
  the roots of a cubic. It is printed with its own formula, like a step.
- The *sample* is a set of made-up bearings, on which an answer is checked.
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
