"""Results as documents and files, and the command `explain`.

Each result has a view: a module that gives it as plain data, as rows, and as a document of blocks
(`document.py`). `render.py` picks the form that a format needs, `records.py` and `formats` write
it, and `destination.py` sends it to the screen or to a file.
"""
