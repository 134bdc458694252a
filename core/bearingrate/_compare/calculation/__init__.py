"""The calculations of the comparison. They read and write no file."""
