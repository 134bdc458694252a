"""The files that only endurance testing reads."""
