"""Endurance tests: `weibull` for the lives of one test, and `validate` for many tests.

In an endurance test, a group of equal bearings runs under one load until they fail. A bearing that
is stopped before it fails is *suspended*. L10 is the life that 90 % of the bearings reach, and L50
the life that half of them reach. In a *sudden-death* test, the bearings run in small groups, and a
whole group is stopped when its first bearing fails.

In this folder, a *test* is always an endurance test, and a *sheet* is a spreadsheet.

`cli.py` calls the public functions in `api/`. They read a spreadsheet with `readers/` and run
`calculation/`, and `views/` shows the result.
"""
