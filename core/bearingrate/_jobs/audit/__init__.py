"""Makers' claims against the methods and against each other."""
