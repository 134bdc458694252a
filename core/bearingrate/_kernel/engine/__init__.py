"""Evaluation of formulas and limits over numpy columns, and the move to a common base."""
