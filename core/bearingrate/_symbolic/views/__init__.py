"""The results of the checks and algebra tools as data, rows and documents."""
