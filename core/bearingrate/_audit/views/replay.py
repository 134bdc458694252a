"""Show a `Replay`: what has changed since an audit was recorded.

`_report/render.py` looks up the public functions by name.
"""

from typing import Any

from attrs import asdict

from bearingrate._audit.calculation.record import Replay
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._report.document import Block, Grid, Heading, Paragraph, section


def rows(replay: Replay) -> list[dict[str, Any]]:
    """Return a row for each change, for CSV and workbooks."""
    return [asdict(change) for change in replay.changes]


def data(replay: Replay) -> dict[str, Any]:
    """Return the replay as data for JSON."""
    return {"results": replay.results, "changes": rows(replay)}


def blocks(replay: Replay) -> list[Block]:
    """Return the replay as a document: a summary and a table of the changes."""
    outcome = count_text(len(replay.changes), "change") if replay.changes else "nothing has moved"
    body = [(change.subject, change.cause, change.message) for change in replay.changes]
    return [
        Heading(f"Replay: {replay.audit.comparison.title or 'load ratings'}", level=1),
        Paragraph(f"{count_text(replay.results, 'result')} recomputed: {outcome}."),
        *section("What moved", Grid(["what", "cause", "how"], body, "lll")),
    ]
