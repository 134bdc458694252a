"""What a pair, a tandem set, two rows and four-point contact mean for a bearing's figures."""

from bearingrate import Case, Example, Formula, Input, Step

_PAIR = {"i": 1, "arrangement": "back-to-back", "n": 2, "ratings_of": "one-bearing"}

BEARING_SET = Formula(
    id="bearing-set",
    title="A set of bearings, taken as one bearing",
    source="Lundberg and Palmgren's sums over rows, as in ISO 281:2007 and ISO 76; four-point "
    "contact as in SKF, Rolling Bearings",
    inputs={
        "i": Input("rows"),
        "arrangement": Input("arrangement"),
        "n": Input("bearings_in_set"),
        "ratings_of": Input("ratings_of"),
        "Y1": Input("y1_factor", default=0),
        "type": Input("type"),
    },
    steps={
        "tandem": Step('n if arrangement == "tandem" else 1', description="bearings in tandem"),
        "own_rows": Step(
            '2 if i == 1 and Y1 > 0 and (type == "self-aligning-ball" '
            'or type == "spherical-roller") else i',
            description="rows of one bearing; in these types a Y1 shows that there are two",
        ),
        "rows": Step("own_rows * sharing / tandem", description="rows; a pair is one bearing"),
        "contacts": Step(1, description="rows of contact that each row of elements is rated as"),
        "on_one_contact": Step(
            "contacts^0.7", description="factor on a dynamic rating that counts only one of them"
        ),
        "factor_rows": Step("min(rows * contacts, 2)", description="rows that X, Y and Y0 are for"),
        "sharing": Step("n", description="bearings that share the load"),
        "on_C0": Step(
            'sharing if ratings_of == "one-bearing" else 1',
            description="factor on the static rating and the fatigue limit",
        ),
        "on_C": Step("on_C0^0.7", description="factor on the dynamic rating"),
        "on_Y0": Step(
            "2 if own_rows == 1 and rows == 2 and Y1 == 0 else 1",
            description="factor on the maker's Y0, which with no Y1 is one bearing's",
        ),
        "on_XY": Step("0.65 / 0.4 if on_Y0 == 2 else 1", description="factor on the maker's X, Y"),
    },
    cases=[
        Case(applies_to=["angular-contact-ball", "self-aligning-ball"]),
        Case(applies_to=["deep-groove-ball", "separable-ball"], steps={"on_Y0": 1}),
        Case(applies_to=["four-point-ball"], steps={"contacts": 2, "on_Y0": 1}),
        Case(
            applies_to=["tapered-roller", "spherical-roller", "crossed-roller"],
            steps={"on_C": "on_C0^(7/9)", "on_XY": "0.67 / 0.4 if on_Y0 == 2 else 1"},
        ),
        Case(
            applies_to=["cylindrical-roller", "needle-roller"],
            steps={"on_C": "on_C0^(7/9)", "on_Y0": 1},
        ),
        Case(
            applies_to=["thrust-ball"],
            steps={"sharing": "tandem", "factor_rows": "n / tandem", "on_Y0": 1},
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={
                "sharing": "tandem",
                "factor_rows": "n / tandem",
                "on_Y0": 1,
                "on_C": "on_C0^(7/9)",
            },
        ),
    ],
    notes=[
        "Of a pair of thrust bearings, one carries the thrust at a time.",
        "X and Y of a deep groove bearing are the same for one row and for two. So are those of "
        "straight rollers, whose flanges carry the thrust.",
        "A four-point bearing is rated as two rows of contact. Its X and Y, its reference life and "
        "the estimate of its balls all take that from here.",
    ],
    examples=[
        Example(inputs=_PAIR, step="on_C", expect=1.62, source="SKF, Rolling Bearings"),
        Example(
            inputs=_PAIR,
            step="on_XY",
            expect=0.93 / 0.57,
            source="Koyo: at 40 deg Y is 0.57 alone, and 0.93 in a pair",
        ),
    ],
)

FORMULAS = (BEARING_SET,)
