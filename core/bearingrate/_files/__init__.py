"""Read and write files, and turn what they hold into the kernel's objects.

`_run` and the features call this package. It uses only `_kernel`.

- `text` reads and writes bytes, text and TOML safely. The other modules build on it.
- `structuring` turns TOML tables into attrs classes.
- `spec_file` reads and writes lists of bearings, and `bundled` finds those that ship with us.
- `method_file` reads rules, helped by `table_file` and `confidential_file`.
- `method_writing` writes a rule, and `scaffolding` writes the files that a new one starts from.
- `schema` describes both kinds of TOML file for editors.
- `sheets` reads spreadsheets: catalogues, duty cycles and test lives.
"""
