"""Formulas laid out for a reader: declared, typeset and worked through."""
