"""The results of the audit as data, rows and documents."""
