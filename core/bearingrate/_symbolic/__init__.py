"""Checking formulas and derivations by algebra, and the algebra tools for their authors."""
