"""The public functions of sizing: `life`, `life_sweep`, `life_columns` and `select`.

Each has a module of its own. `conditions.py` and `goals.py` read the options that they share.
"""
