"""The main program. It gathers the commands, which each feature declares in its own `cli.py`."""
