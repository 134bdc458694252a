"""The calculations of the audit. They read and write no file.

They read a comparison's results as columns (`ResultColumns`). There, a *native* rating is one on
its own life basis, before it is converted to the base. A row's *template* is a result that is like
the row's own in everything but its numbers: it has the same status, flags and reason.
"""
