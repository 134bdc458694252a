"""Tools for a method's author: restating, solving, sensitivity, and one method over another."""

from .answer import Algebra, Statement
from .closed_form import solutions
from .contrast import contrasted
from .restate import restated
from .sensitivity import sensitivities
from .solve import solved_for
from .subject import Subject

__all__ = [
    "Algebra",
    "Statement",
    "Subject",
    "contrasted",
    "restated",
    "sensitivities",
    "solutions",
    "solved_for",
]
