"""The results of sizing as data, rows and documents.

A *view* is a module that shows one kind of result. The result names it in `_view`, and
`_report/render.py` calls its functions by name: `data` for JSON, `rows` for CSV, `blocks` for a
full document, `brief` for the terminal and `page` for HTML. The views are `life`, `life_sweep`,
`selection` and `shaft_selection`. The other modules build parts of their documents.
"""
