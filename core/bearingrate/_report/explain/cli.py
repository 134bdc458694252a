"""The command `explain`. It calls the public function in `api.py`."""

from typing import Annotated

from typer import Argument

import bearingrate
from bearingrate._report.destination import Destination
from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import RatingOptionGroup, SheetOptions


def explain(
    method: Annotated[
        str, Argument(metavar="ID", help="A method, a rule or its file; or life or select.")
    ],
    specs: options.OptionalSpecs = None,
    *,
    bearing: options.BearingId = None,
    base: options.Base = None,
    rating: RatingOptionGroup,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Show a method's source, formula and limits, or work it through.

    \b
    Example:
      bearingrate explain navy thesis-rollers --bearing RLS-26
      bearingrate explain sphere-on-plate --set "Q=1 kN" --set "D=10 mm"
      bearingrate explain life lecture-6200 --bearing 6208 --radial "2 kN" --speed "900 rpm"
    """
    spec = sheets.sources(specs, [] if specs else ["type"]) or None
    bearing_type = None if specs else sheets.type
    to.send(
        bearingrate.explain(
            method, spec, bearing=bearing, type=bearing_type, base=base, **rating.arguments
        )
    )
