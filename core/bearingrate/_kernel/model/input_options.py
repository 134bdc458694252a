"""The options for the conditions of a life and for the fields of a bearing, each declared once.

The command line, the keys of an application file and the advice in messages are made from these
tables. `--help` loads this module, so it must not import numpy, sympy or pint.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple


class OptionReader(Enum):
    """How the value of an option is read. The functions need pint, and are in `application`."""

    FORCE = auto()
    MOMENT = auto()
    TILT = auto()
    FACTOR = auto()
    SPEED = auto()
    ANGLE = auto()
    LENGTH = auto()
    HOURS_PER_YEAR = auto()
    RING = auto()
    RELIABILITY = auto()
    VISCOSITY = auto()
    CONTAMINATION = auto()
    TEMPERATURE = auto()
    NAME = auto()
    BEARING_FIELD = auto()  # as a spec reads the field of the same name


class InputOption(NamedTuple):
    """One input that the command line has an option for."""

    name: str  # the Python keyword, the key in a file, and the field that a rule reads
    flag: str  # like "--radial"
    metavar: str  # the word that stands for the value in the help
    help: str
    reader: OptionReader = OptionReader.BEARING_FIELD
    repeats: bool = False  # whether the option may be given more than once
    # Other fields that a rule can read from this option, each with any hint on how to write it.
    also_gives: Mapping[str, str] = {}


CONDITION_OPTIONS = (
    InputOption(
        "radial", "--radial", "LOAD", 'The radial load, like "2.5 kN".', OptionReader.FORCE
    ),
    InputOption(
        "axial",
        "--axial",
        "LOAD",
        "The axial load.",
        OptionReader.FORCE,
        also_gives={"reversing_thrust": ""},
    ),
    InputOption(
        "moment",
        "--moment",
        "MOMENT",
        'A tilting moment, like "20 N*m".',
        OptionReader.MOMENT,
        also_gives={"signed_moment": ""},
    ),
    InputOption(
        "tilt", "--tilt", "ANGLE", 'Or a tilt of the ring, like "2 arcmin".', OptionReader.TILT
    ),
    InputOption(
        "factor",
        "--factor",
        "F",
        "An application or shock factor on every load.",
        OptionReader.FACTOR,
        also_gives={"application_factor": ""},
    ),
    InputOption(
        "speed", "--speed", "SPEED", 'Like "900 rpm", "30 cpm" or "80 km/h".', OptionReader.SPEED
    ),
    InputOption(
        "amplitude",
        "--amplitude",
        "ANGLE",
        "Of an oscillation, from its centre to its end.",
        OptionReader.ANGLE,
        also_gives={"frequency": 'with a --speed like "30 cpm"'},
    ),
    InputOption(
        "wheel_diameter",
        "--wheel-diameter",
        "SIZE",
        "For a life or a speed in km.",
        OptionReader.LENGTH,
    ),
    InputOption(
        "hours_per_year",
        "--hours-per-year",
        "HOURS",
        'For a life in years: 2000, or "16 h/day".',
        OptionReader.HOURS_PER_YEAR,
    ),
    InputOption(
        "rotating", "--rotating", "RING", "inner (the default) or outer.", OptionReader.RING
    ),
    InputOption(
        "reliability", "--reliability", "SHARE", "90% by default.", OptionReader.RELIABILITY
    ),
    InputOption(
        "viscosity",
        "--viscosity",
        "NU",
        'As it runs, "20 cSt"; or twice, "68 cSt @ 40 degC".',
        OptionReader.VISCOSITY,
        repeats=True,
        also_gives=dict.fromkeys(
            ("viscosity_a", "temperature_a", "viscosity_b", "temperature_b"),
            'twice, like "68 cSt @ 40 degC"',
        ),
    ),
    InputOption(
        "contamination",
        "--contamination",
        "EC",
        "0 to 1, or a level like normal-cleanliness.",
        OptionReader.CONTAMINATION,
        also_gives={"cleanliness": "with a level like normal-cleanliness"},
    ),
    InputOption("temperature", "--temperature", "T", 'Like "70 degC".', OptionReader.TEMPERATURE),
    InputOption(
        "material", "--material", "NAME", "52100, 440C, M50 or silicon-nitride.", OptionReader.NAME
    ),
)

RATING_OPTION = InputOption("rating", "--rating", "LOAD", "The dynamic rating C, on --basis.")

# The other fields of a bearing are given with --field.
BEARING_OPTIONS = (
    InputOption("static_rating", "--static-rating", "LOAD", "C0."),
    InputOption("fatigue_limit", "--fatigue-limit", "LOAD", "Cu."),
    InputOption("pitch_diameter", "--pitch-diameter", "SIZE", "For the viscosity, or a moment."),
    InputOption("contact_angle", "--contact-angle", "ANGLE", 'Like "40 deg".'),
    InputOption("rows", "--rows", "N", "1, or 2 if it is self-aligning."),
    InputOption("arrangement", "--arrangement", "SET", "back-to-back, face-to-face or tandem."),
    InputOption("bearings_in_set", "--bearings-in-set", "N", "In tandem; 2 by default."),
    InputOption("ratings_of", "--ratings-of", "WHAT", "set (the default) or one-bearing."),
    InputOption("f0", "--f0", "F0", "The maker's factor f0."),
    InputOption("e_factor", "--e", "E", "The maker's own e."),
    InputOption("x_factor", "--x", "X", "The maker's own X, above e."),
    InputOption("y_factor", "--y", "Y", "The maker's own Y, above e."),
    InputOption("y1_factor", "--y1", "Y", "The maker's own Y, up to e."),
    InputOption("y0_factor", "--y0", "Y", "The maker's own static Y0."),
    InputOption("k_factor", "--k", "K", "Timken's K, in place of Y."),
    InputOption("limiting_speed", "--limiting-speed", "SPEED", "The maker's highest speed."),
    InputOption(
        "clearance", "--clearance", "SIZE", "Diametral, as it runs; negative for a preload."
    ),
    InputOption("preload", "--preload", "LOAD", "Axial, of a pair or two rows."),
)

OPTION_FOR_FIELD = {
    field: option
    for option in (*CONDITION_OPTIONS, RATING_OPTION, *BEARING_OPTIONS)
    for field in (option.name, *option.also_gives)
}


def flag_for_field(field: str) -> str:
    """Return the flag of the option that gives a field, or the field's name if it has no option."""
    option = OPTION_FOR_FIELD.get(field)
    return option.flag if option else field
