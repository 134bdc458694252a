"""The view of a `Spec`: its bearings as data, rows, a document or a spec file, for `render.py`."""

from typing import Any

from bearingrate._files.spec_file import spec_text
from bearingrate._kernel.model.spec import Spec, bearing_data, spec_data

from .document import Block, Grid, Heading, Paragraph

data = spec_data


def rows(spec: Spec) -> list[dict[str, Any]]:
    """Return a row for each bearing, with nested fields flattened. All have the same keys."""
    flat_rows = []
    for bearing in spec.bearings:
        fields = bearing_data(bearing)
        rating = fields.pop("rating", {})
        extra = fields.pop("extra", {})
        fields |= {"rating" if key == "load" else key: value for key, value in rating.items()}
        flat_rows.append(fields | {f"extra.{name}": value for name, value in extra.items()})
    keys = dict.fromkeys(key for row in flat_rows for key in row)
    return [{key: row.get(key) for key in keys} for row in flat_rows]


def blocks(spec: Spec) -> list[Block]:
    """Return a document with a table of the main sizes and ratings."""
    keys = ["id", "type", "bore", "outside_diameter", "width", "rating", "static_rating"]
    body = [[str(row.get(key) or "-") for key in keys] for row in rows(spec)]
    document: list[Block] = [Heading(spec.title, level=1), Grid(keys, body, align="llrrrrr")]
    return [*document, Paragraph(spec.note)] if spec.note else document


def toml_text(spec: Spec) -> str:
    """Return the spec as a spec file."""
    return spec_text(spec)
