"""A spec's bearings."""

from typing import Any

from bearingrate._files.spec_file import spec_text
from bearingrate._kernel.model.spec import Spec, bearing_data, spec_data

from .document import Block, Grid, Heading, Paragraph

data = spec_data


def rows(spec: Spec) -> list[dict[str, Any]]:
    flat = []
    for bearing in spec.bearings:
        fields = bearing_data(bearing)
        rating, extra = fields.pop("rating", {}), fields.pop("extra", {})
        fields |= {"rating" if key == "load" else key: value for key, value in rating.items()}
        flat.append(fields | {f"extra.{name}": value for name, value in extra.items()})
    keys = dict.fromkeys(key for row in flat for key in row)
    return [{key: row.get(key) for key in keys} for row in flat]


def blocks(spec: Spec) -> list[Block]:
    keys = ["id", "type", "bore", "outside_diameter", "width", "rating", "static_rating"]
    body = [[str(row.get(key) or "-") for key in keys] for row in rows(spec)]
    found: list[Block] = [Heading(spec.title, 1), Grid(keys, body, "llrrrrr")]
    return [*found, Paragraph(spec.note)] if spec.note else found


def toml_text(spec: Spec) -> str:
    return spec_text(spec)
