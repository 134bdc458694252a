"""The public functions of the comparison. Each reads its arguments and runs one calculation."""
