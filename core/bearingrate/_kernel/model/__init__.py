"""Bearings, life bases and specs, as plain data. Nothing here needs sympy.

The file readers and the API make these objects, and the engine turns them into columns.

- A bearing: `bearing`, with `bearing_types`, `fields` (what a rule can read), `extras` (fields
  that the user invents) and `bore_codes`. A list of bearings is a `spec`.
- A life: `basis` (the life that a rating is for) and `life_law`.
- Input: `input_options` (the options that give fields) and `plausibility` (unlikely values).
- An audit's result: `finding`.
- Support for these classes: `columnwise`, `pickling` and `notebook`.
"""
