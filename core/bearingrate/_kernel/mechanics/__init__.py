"""Contact mechanics: the formulas that no maker or standard disputes.

They are declared in the same language as the rating methods, but belong to the core and not to a
plugin. `hertz` has the stresses and deflections of a contact, and `distribution` the load on the
most loaded element. `solvers` has the steps that need Python code. `contact` lists them all, and
turns their results into functions that a rule can call.

The *approach* is how much closer two bodies come under a load. An *element* is a ball or a roller.
"""
