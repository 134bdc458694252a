"""The results of sizing as data, rows and documents."""
