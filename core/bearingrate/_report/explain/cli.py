"""The command `explain`. It calls the public function in `api.py`.

`explain life` and `explain select` do not come here. `_cli/main.py` rewrites them as
`life --explain` and `select --explain`, which take the options of a load.
"""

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
    if specs:
        spec, bearing_type = sheets.sources(specs), None
    else:
        # Without a spec, --type chooses the formula's case. The other sheet options are unused.
        sheets.sources(specs, used=["type"])
        spec, bearing_type = None, sheets.type
    to.send(
        bearingrate.explain(
            method, spec, bearing=bearing, type=bearing_type, base=base, **rating.arguments
        )
    )
