"""The calculations of the audit. They read and write no file."""
