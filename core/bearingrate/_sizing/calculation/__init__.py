"""The calculations of sizing. They read and write no file."""
