"""The results of the comparison as data, rows and documents."""
