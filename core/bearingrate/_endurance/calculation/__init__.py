"""The calculations of endurance testing. They read and write no file."""
