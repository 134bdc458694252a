"""Endurance tests: `weibull` for the lives of one test, and `validate` for many tests."""
