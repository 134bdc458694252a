"""The commands that find a life and choose a bearing."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import bearingrate

from .._quantities.errors import InputError
from . import options
from .groups import OptionGroup
from .options import RatingOptions, SheetOptions, Text, Texts, text
from .output import Destination

_Method = Annotated[
    Texts, Option("--method", "-m", metavar="ID", help="Rate by this, not by the catalogue.")
]
_Life = Annotated[
    Text, text("--life", "LIFE", 'The life wanted: "30000 h", "5 years", "2e5 km" or "1e8 rev".')
]
_Machine = Annotated[Text, text("--machine", "KIND", "Or the usual life of one, like pump.")]
_Explain = Annotated[bool, Option("--explain", help="Show the working, as an HTML report does.")]
SAVED_AS = ("sheet", "decimal", "encoding")


class ConditionOptions(OptionGroup):
    """Where the bearing works."""

    def __init__(
        self,
        rating_options: RatingOptions,
        radial: Annotated[Text, text("--radial", "LOAD", 'The radial load, like "2.5 kN".')] = None,
        axial: Annotated[Text, text("--axial", "LOAD", "The axial load.")] = None,
        moment: Annotated[
            Text, text("--moment", "MOMENT", 'A tilting moment, like "20 N*m".')
        ] = None,
        tilt: Annotated[
            Text, text("--tilt", "ANGLE", 'Or a tilt of the ring, like "2 arcmin".')
        ] = None,
        factor: Annotated[
            Text, text("--factor", "F", "An application or shock factor on every load.")
        ] = None,
        speed: Annotated[
            Text, text("--speed", "SPEED", 'Like "900 rpm", "30 cpm" or "80 km/h".')
        ] = None,
        amplitude: Annotated[
            Text, text("--amplitude", "ANGLE", "Of an oscillation, from its centre to its end.")
        ] = None,
        wheel_diameter: Annotated[
            Text, text("--wheel-diameter", "SIZE", "For a life or a speed in km.")
        ] = None,
        hours_per_year: Annotated[
            Text, text("--hours-per-year", "HOURS", 'For a life in years: 2000, or "16 h/day".')
        ] = None,
        rotating: Annotated[
            Text, text("--rotating", "RING", "inner (the default) or outer.")
        ] = None,
        reliability: Annotated[Text, text("--reliability", "SHARE", "90% by default.")] = None,
        viscosity: Annotated[
            Texts, text("--viscosity", "NU", 'As it runs, "20 cSt"; or twice, "68 cSt @ 40 degC".')
        ] = None,
        contamination: Annotated[
            Text, text("--contamination", "EC", "0 to 1, or a level like normal-cleanliness.")
        ] = None,
        temperature: Annotated[Text, text("--temperature", "T", 'Like "70 degC".')] = None,
        material: Annotated[
            Text, text("--material", "NAME", "52100, 440C, M50 or silicon-nitride.")
        ] = None,
        duty: Annotated[
            Path | None, text("--duty", "FILE", "A sheet of times, speeds and loads.")
        ] = None,
        duty_sheet: Annotated[
            Text, text("--duty-sheet", "NAME", "Its sheet, if --sheet is the catalogue's.")
        ] = None,
        duty_time: Annotated[
            Text, text("--duty-time", "KIND", "Its times are elapsed (timestamps), or durations.")
        ] = None,
        application: Annotated[
            Path | None,
            text("--application", "FILE", "A TOML file of a duty cycle, shaft or pair."),
        ] = None,
        rule: options.Rules = None,
        estimate_geometry: Annotated[
            bool, Option("--estimate-geometry", help="Infer the inside from sizes and ratings.")
        ] = False,
    ) -> None:
        self.arguments: dict[str, Any] = {
            "radial": radial,
            "axial": axial,
            "moment": moment,
            "tilt": tilt,
            "estimate_geometry": estimate_geometry,
            "factor": factor,
            "speed": speed,
            "amplitude": amplitude,
            "wheel_diameter": wheel_diameter,
            "hours_per_year": hours_per_year,
            "rotating": rotating,
            "reliability": reliability,
            "viscosity": viscosity,
            "contamination": contamination,
            "temperature": temperature,
            "material": material,
            "duty": duty,
            "duty_sheet": duty_sheet,
            "duty_time": duty_time,
            "application": application,
            "rules": rule or (),
            **rating_options.arguments,
        }

    def saved_as(self, sheets: SheetOptions, specs: Texts) -> dict[str, Any]:
        """The options for a duty cycle's sheet. --sheet is a catalogue's before it."""
        from .._api.specs import is_sheet
        from .._files.sheets.options import WORKBOOK_SUFFIXES

        catalogues = [Path(name) for name in specs or () if is_sheet(name)]
        found = {name: sheets.arguments[name] for name in SAVED_AS}
        if catalogues and not (self.arguments["duty"] or self.arguments["application"]):
            found = {}
        elif any(path.suffix.casefold() in WORKBOOK_SUFFIXES for path in catalogues):
            found["sheet"] = None
        return found


class BearingOptions(OptionGroup):
    """Fields of the bearing."""

    def __init__(
        self,
        static_rating: Annotated[Text, text("--static-rating", "LOAD", "C0.")] = None,
        fatigue_limit: Annotated[Text, text("--fatigue-limit", "LOAD", "Cu.")] = None,
        pitch_diameter: Annotated[
            Text, text("--pitch-diameter", "SIZE", "For the viscosity, or a moment.")
        ] = None,
        contact_angle: Annotated[Text, text("--contact-angle", "ANGLE", 'Like "40 deg".')] = None,
        rows: Annotated[Text, text("--rows", "N", "1, or 2 if it is self-aligning.")] = None,
        arrangement: Annotated[
            Text, text("--arrangement", "SET", "back-to-back, face-to-face or tandem.")
        ] = None,
        bearings_in_set: Annotated[
            Text, text("--bearings-in-set", "N", "In tandem; 2 by default.")
        ] = None,
        ratings_of: Annotated[
            Text, text("--ratings-of", "WHAT", "set (the default) or one-bearing.")
        ] = None,
        f0: Annotated[Text, text("--f0", "F0", "The maker's factor f0.")] = None,
        e_factor: Annotated[Text, text("--e", "E", "The maker's own e.")] = None,
        x_factor: Annotated[Text, text("--x", "X", "The maker's own X, above e.")] = None,
        y_factor: Annotated[Text, text("--y", "Y", "The maker's own Y, above e.")] = None,
        y1_factor: Annotated[Text, text("--y1", "Y", "The maker's own Y, up to e.")] = None,
        y0_factor: Annotated[Text, text("--y0", "Y", "The maker's own static Y0.")] = None,
        k_factor: Annotated[Text, text("--k", "K", "Timken's K, in place of Y.")] = None,
        limiting_speed: Annotated[
            Text, text("--limiting-speed", "SPEED", "The maker's highest speed.")
        ] = None,
        clearance: Annotated[
            Text, text("--clearance", "SIZE", "Diametral, as it runs; negative for a preload.")
        ] = None,
        preload: Annotated[Text, text("--preload", "LOAD", "Axial, of a pair or two rows.")] = None,
        field: Annotated[
            Texts, text("--field", "NAME=VALUE", "Any other field of a spec; may be repeated.")
        ] = None,
    ) -> None:
        self.fields: dict[str, Any] = {
            "static_rating": static_rating,
            "fatigue_limit": fatigue_limit,
            "pitch_diameter": pitch_diameter,
            "contact_angle": contact_angle,
            "rows": rows,
            "arrangement": arrangement,
            "bearings_in_set": bearings_in_set,
            "ratings_of": ratings_of,
            "f0": f0,
            "e_factor": e_factor,
            "x_factor": x_factor,
            "y_factor": y_factor,
            "y1_factor": y1_factor,
            "y0_factor": y0_factor,
            "k_factor": k_factor,
            "limiting_speed": limiting_speed,
            "clearance": clearance,
            "preload": preload,
        }
        for name, value in options.assignments(field, "--field").items():
            if self.fields.get(name) not in (None, value):
                raise InputError(f"--field and an option give {name} two values; keep one")
            self.fields[name] = value


def life(
    specs: options.OptionalSpecs = None,
    *,
    rating: Annotated[Text, text("--rating", "LOAD", "The dynamic rating C, on --basis.")] = None,
    exponent: options.Exponent = None,
    bearing: options.BearingId = None,
    life: _Life = None,
    machine: _Machine = None,
    method: _Method = None,
    model: Annotated[
        Texts, text("--model", "ID", "A life rule, like iso16281; may be repeated.")
    ] = None,
    sweep: Annotated[
        Text, text("--sweep", "FIELD=FROM:TO[:N]", "Over a range, like tilt=0:4arcmin.")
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
    from .._api.specs import is_sheet

    used = [*SAVED_AS]
    has_basis = rating or ((life or machine) and not any(map(is_sheet, specs or ())))
    if has_basis:
        used.append("basis")
    if not specs:
        used.append("type")
    sources = sheets.sources(specs, used)
    given: dict[str, Any] = {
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
        **conditions.saved_as(sheets, specs),
        **conditions.arguments,
    }
    if sweep is not None:
        range_ = options.swept(sweep, "tilt=0:4arcmin")
        to.send(lives := bearingrate.life_sweep(*sources, **range_, **given), full=full)
        short = any(point.report and point.report.meets_life is False for point in lives.points)
        options.judge(strict, lives.flagged or lives.problems or short)
        return
    report = bearingrate.life(*sources, **given)
    to.send(report, full=full)
    flagged = any(each.flags or each.reason for each in report.lives)
    options.judge(strict, report.problems or flagged or report.meets_life is False)


def select(
    specs: options.OptionalSpecs = None,
    *,
    life: _Life = None,
    machine: _Machine = None,
    min_bore: Annotated[Text, text("--min-bore", "SIZE", "The thinnest shaft.")] = None,
    max_bore: Annotated[Text, text("--max-bore", "SIZE", "The thickest shaft.")] = None,
    max_outside_diameter: Annotated[
        Text, text("--max-outside-diameter", "SIZE", "The housing.")
    ] = None,
    max_width: Annotated[Text, text("--max-width", "SIZE", "The room along the shaft.")] = None,
    static_safety: Annotated[float, text("--static-safety", "S0", "The least C0 / P0.")] = 1.0,
    support: Annotated[
        Text, text("--support", "NAME", "The one to fill. Default: both of a shaft.")
    ] = None,
    method: _Method = None,
    model: Annotated[Texts, text("--model", "ID", "The life rule, like iso16281.")] = None,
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
        *sheets.sources(specs, SAVED_AS),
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
        **conditions.saved_as(sheets, specs),
        **conditions.arguments,
    )
    to.send(selection, full=full)
    if strict:
        from .._jobs.sizing.selection import first_choice

        best = first_choice(selection)
        flagged = any(each.life and each.life.flags for each in best)
        options.judge(strict, selection.problems or not best or flagged)
