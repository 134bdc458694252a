"""Sheets: CSV, TSV and workbooks, read into the same model as TOML."""
