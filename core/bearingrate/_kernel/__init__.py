"""The rule engine, on which every feature is built. It holds no method and no standard's rule.

A folder imports only from folders that are above it in this list:

- `quantities`: numbers, units, errors and warnings.
- `model`: bearings, their fields and life bases, as plain data.
- `rules`: the formula language. It turns a declared rule into a program.
- `engine`: evaluates a program for many bearings at once. Start reading at its `__init__.py`.
- `registry`: loads plugins, and holds the rules that they give.
- `mechanics`: Hertz contact and load distribution, declared as formulas.
"""
