"""What the methods of Anderson's thesis have in common."""

from bearingrate import Input, Limit, Parameter, Step

THESIS = "Anderson, The Radial Load Rating of Anti-Friction Bearings (1937)"

# The thesis's ball formulas have no term for a contact angle.
RADIAL_CONTACT_BALL = ("deep-groove-ball", "self-aligning-ball", "separable-ball")

COUNT_INPUTS = {"i": Input("rows"), "z": Input("elements_per_row")}
COUNT = Step("i * z", description="balls or rollers in the bearing")

SLENDERNESS = Step("L / d", description="roller length over diameter")

WOUND = Input("wound_rollers", description="wound")
SOLID_ROLLERS = Limit(
    "solid-rollers", "not wound", "For solid rollers only", source="Anderson, Part VII"
)

# The Navy waives the taper as its factor is about 0.97, which is the cosine of 14 deg.
ANGLE = Input("contact_angle", "deg")
SMALL_ANGLE = Limit(
    "contact-angle",
    "alpha <= 15 deg",
    "Has no term for a steep contact angle",
    "Anderson, Part V.A.2",
)

ROTATING = Parameter("inner", description="rotating ring", choices=("inner", "outer"))

# Treves' speed of an element about its own axis. He says m/s, but it comes out in mm/s.
SURFACE_SPEED = Step("0.0525 * n * r / 1000", "m/s", "element surface speed")
