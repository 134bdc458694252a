"""Checks of a formula: its examples, its algebra, and how it behaves inside its limits."""
