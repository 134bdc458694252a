"""Bearings, life bases, duties and specs, as plain data."""
