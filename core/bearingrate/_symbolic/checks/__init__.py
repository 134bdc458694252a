"""The checks of a formula: its examples, its algebra, and how it behaves inside its limits.

Start at `run.py`, which lists them all. Each gives a verdict: proved (by algebra), supported (by
numbers only), refuted or undecided. A refutation that the formula itself declares is a quirk.

A *case* is the formula for one group of bearing types, compiled as a `Program`. A *limit* is a
condition on the inputs for which the formula is valid.
"""
