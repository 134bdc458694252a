"""The files that only the comparison reads."""
