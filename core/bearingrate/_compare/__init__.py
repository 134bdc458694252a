"""Comparing ratings on one base: `compare`, `normalise`, sweeps, `methods` and `reproduce`."""
