"""The public functions of the comparison."""
