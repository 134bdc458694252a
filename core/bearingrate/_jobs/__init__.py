"""The jobs: plain functions with no I/O and frozen results."""
