"""The files that only the audit reads."""
