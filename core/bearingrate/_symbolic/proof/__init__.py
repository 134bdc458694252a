"""Deciding statements: algebra that tracks its conditions, and numbers that test it."""
