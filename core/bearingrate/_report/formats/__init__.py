"""A document or a table in each output format."""
