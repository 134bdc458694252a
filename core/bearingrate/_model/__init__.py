"""What the product talks about: quantities, life bases, bearings, formulas and methods."""
