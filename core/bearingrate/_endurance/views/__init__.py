"""The results of endurance testing as data, rows and documents."""
