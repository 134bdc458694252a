"""The formula language, and the rules that are declared in it."""
