"""The files that only sizing reads."""
