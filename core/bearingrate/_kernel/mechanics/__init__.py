"""Formulas that are not ratings, declared like the methods and named by no plugin."""
