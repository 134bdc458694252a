"""The bundled data files."""
