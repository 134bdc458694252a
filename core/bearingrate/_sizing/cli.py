"""The commands `life` and `select`, which find a life and choose a bearing.

`_cli/main.py` registers them. Each passes its options to the public function of the same name, and
sends the result to the terminal or a file. A command's docstring is its help.
"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import bearingrate
from bearingrate._kernel.model.input_options import (
    BEARING_OPTIONS,
    CONDITION_OPTIONS,
    RATING_OPTION,
)
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._report.destination import Destination
from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import RatingOptionGroup, SheetOptions, Text, Texts, value_option
from bearingrate._run.option_groups import OptionGroup

_Method = Annotated[
    Texts, Option("--method", "-m", metavar="ID", help="Rate by this, not by the catalogue.")
]
_Life = Annotated[
    Text,
    value_option("--life", "LIFE", 'The life wanted: "30000 h", "5 years", "2e5 km" or "1e8 rev".'),
]
_Machine = Annotated[
    Text, value_option("--machine", "KIND", "Or the usual life of one, like pump.")
]
_Rating = Annotated[
    Text, value_option(RATING_OPTION.flag, RATING_OPTION.metavar, RATING_OPTION.help)
]
_Explain = Annotated[bool, Option("--explain", help="Show the working, as an HTML report does.")]
# The options that say how to read a spreadsheet.
_SHEET_FORMAT_OPTIONS = ("sheet", "decimal", "encoding")


class ConditionOptions(OptionGroup):
    """Where the bearing works."""

    declared = CONDITION_OPTIONS

    def __init__(
        self,
        rating_options: RatingOptionGroup,
        duty: Annotated[
            Path | None, value_option("--duty", "FILE", "A sheet of times, speeds and loads.")
        ] = None,
        duty_sheet: Annotated[
            Text, value_option("--duty-sheet", "NAME", "Its sheet, if --sheet is the catalogue's.")
        ] = None,
        duty_time: Annotated[
            Text,
            value_option(
                "--duty-time", "KIND", "Its times are elapsed (timestamps), or durations."
            ),
        ] = None,
        application: Annotated[
            Path | None,
            value_option("--application", "FILE", "A TOML file of a duty cycle, shaft or pair."),
        ] = None,
        rule: options.Rules = None,
        estimate_geometry: Annotated[
            bool, Option("--estimate-geometry", help="Infer the inside from sizes and ratings.")
        ] = False,
        **conditions: Text | Texts,
    ) -> None:
        self.arguments: dict[str, Any] = {
            **conditions,
            "estimate_geometry": estimate_geometry,
            "duty": duty,
            "duty_sheet": duty_sheet,
            "duty_time": duty_time,
            "application": application,
            "rules": rule or (),
            **rating_options.arguments,
        }

    def duty_file_options(self, sheets: SheetOptions, specs: Texts) -> dict[str, Any]:
        """Return those of --sheet, --decimal and --encoding that apply to the duty cycle's file.

        If a catalogue is a workbook, --sheet is for the catalogue. If there is a catalogue file and
        can be no duty cycle, all three are for the catalogue.
        """
        from bearingrate._files.sheets.options import WORKBOOK_SUFFIXES
        from bearingrate._run.specs import is_sheet

        catalogues = [Path(name) for name in specs or () if is_sheet(name)]
        duty_options = {name: sheets.arguments[name] for name in _SHEET_FORMAT_OPTIONS}
        if catalogues and not (self.arguments["duty"] or self.arguments["application"]):
            duty_options = {}
        elif any(path.suffix.casefold() in WORKBOOK_SUFFIXES for path in catalogues):
            duty_options["sheet"] = None
        return duty_options


class BearingOptions(OptionGroup):
    """Fields of the bearing."""

    declared = BEARING_OPTIONS

    def __init__(
        self,
        field: Annotated[
            Texts,
            value_option("--field", "NAME=VALUE", "Any other field of a spec; may be repeated."),
        ] = None,
        **fields: Text,
    ) -> None:
        self.fields: dict[str, Any] = fields
        for name, value in options.read_assignments(field, "--field").items():
            if self.fields.get(name) not in (None, value):
                raise InputError(f"--field and an option give {name} two values; keep one")
            self.fields[name] = value


def life(
    specs: options.OptionalSpecs = None,
    *,
    rating: _Rating = None,
    exponent: options.Exponent = None,
    bearing: options.BearingId = None,
    life: _Life = None,
    machine: _Machine = None,
    method: _Method = None,
    model: Annotated[
        Texts, value_option("--model", "ID", "A life rule, like iso16281; may be repeated.")
    ] = None,
    sweep: Annotated[
        Text, value_option("--sweep", "FIELD=FROM:TO[:N]", "Over a range, like tilt=0:4arcmin.")
    ] = None,
    explain: _Explain = False,
    full: options.Full = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on a flag, a short life or a doubtful input.")
    ] = False,
    conditions: ConditionOptions,
    fields: BearingOptions,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Find the life of a bearing or a shaft, or the rating and the load for a life.

    \b
    Example:
      bearingrate life --type deep-groove-ball --rating "29.1 kN" --basis iso \\
        --radial "2.5 kN" --speed "900 rpm"
      bearingrate life --type tapered-roller --radial "8 kN" --speed "500 rpm" --life "20000 h"
    """
    from bearingrate._run.specs import is_sheet

    # --basis and --type may describe a catalogue file, or the one bearing that the options give.
    used_sheet_options = [*_SHEET_FORMAT_OPTIONS]
    has_basis = rating or ((life or machine) and not any(map(is_sheet, specs or ())))
    if has_basis:
        used_sheet_options.append("basis")
    if not specs:
        used_sheet_options.append("type")
    sources = sheets.sources(specs, used_sheet_options)
    arguments: dict[str, Any] = {
        "bearing": bearing,
        "methods": method or (),
        "models": model or (),
        "type": None if specs else sheets.type,
        "rating": rating,
        "basis": sheets.basis if has_basis else None,
        "exponent": exponent,
        "fields": fields.fields,
        "life": life,
        "machine": machine,
        "explain": explain,
        **conditions.duty_file_options(sheets, specs),
        **conditions.arguments,
    }
    if sweep is not None:
        sweep_range = options.read_sweep_range(sweep, "tilt=0:4arcmin")
        lives = bearingrate.life_sweep(*sources, **sweep_range, **arguments)
        to.send(lives, full=full)
        is_too_short = any(
            point.report and point.report.meets_life is False for point in lives.points
        )
        options.exit_if_strict(strict, lives.flagged or lives.problems or is_too_short)
        return
    report = bearingrate.life(*sources, **arguments)
    to.send(report, full=full)
    is_flagged = any(each.flags or each.reason for each in report.lives)
    options.exit_if_strict(strict, report.problems or is_flagged or report.meets_life is False)


def select(
    specs: options.OptionalSpecs = None,
    *,
    life: _Life = None,
    machine: _Machine = None,
    min_bore: Annotated[Text, value_option("--min-bore", "SIZE", "The thinnest shaft.")] = None,
    max_bore: Annotated[Text, value_option("--max-bore", "SIZE", "The thickest shaft.")] = None,
    max_outside_diameter: Annotated[
        Text, value_option("--max-outside-diameter", "SIZE", "The housing.")
    ] = None,
    max_width: Annotated[
        Text, value_option("--max-width", "SIZE", "The room along the shaft.")
    ] = None,
    static_safety: Annotated[
        float, value_option("--static-safety", "S0", "The least C0 / P0.")
    ] = 1.0,
    support: Annotated[
        Text, value_option("--support", "NAME", "The one to fill. Default: both of a shaft.")
    ] = None,
    method: _Method = None,
    model: Annotated[Texts, value_option("--model", "ID", "The life rule, like iso16281.")] = None,
    explain: _Explain = False,
    full: options.Full = False,
    strict: Annotated[
        bool,
        Option("--strict", help="Exit with 1 if nothing fits, or the first choice has a flag."),
    ] = False,
    conditions: ConditionOptions,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Rank the bearings of one or several catalogues for a load, a speed and a life.

    \b
    Example:
      bearingrate select lecture-6200 lecture-6300 --radial "650 lbf" --speed "600 rpm" \\
        --life "30000 h" --min-bore "1.48 in"
    """
    if model and len(model) > 1:
        raise InputError("a selection is by one model; choose one")
    selection = bearingrate.select(
        *sheets.sources(specs, _SHEET_FORMAT_OPTIONS),
        life=life,
        machine=machine,
        min_bore=min_bore,
        max_bore=max_bore,
        max_outside_diameter=max_outside_diameter,
        max_width=max_width,
        static_safety=static_safety,
        support=support,
        methods=method or (),
        model=model[0] if model else None,
        explain=explain,
        **conditions.duty_file_options(sheets, specs),
        **conditions.arguments,
    )
    to.send(selection, full=full)
    if strict:
        from bearingrate._sizing.calculation.selection import first_choice

        best = first_choice(selection)
        flagged = any(each.life and each.life.flags for each in best)
        options.exit_if_strict(strict, selection.problems or not best or flagged)
