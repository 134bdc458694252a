"""How a radial load is shared among the balls or rollers of a row with clearance.

The balance of forces has no closed form, and `solvers` solves it. `contact` offers the result to
rules as the function `peak_element_load`.
"""

from bearingrate._kernel.rules.declaration import Example, Input, Limit, Step
from bearingrate._kernel.rules.formula import core_formula

from .solvers import PEAK_SHARE

LOAD_DISTRIBUTION = core_formula(
    id="load-distribution",
    title="The load on the most loaded ball or roller, with radial clearance",
    source="Stribeck's sum, as in Anderson (1937), Part II, with clearance added",
    inputs={
        "F": Input(unit="N", description="radial load on the row"),
        "Z": Input(description="balls or rollers in the row"),
        "n": Input(description="load goes as approach^n: 3/2 for balls, 10/9 for rollers"),
        "delta": Input(unit="mm", description="approach of the rings if one element carried all F"),
        "c": Input(unit="mm", description="diametral clearance, negative for preload", signed=True),
    },
    functions=[PEAK_SHARE],
    steps={
        "Q_max": Step(
            "F * peak_share(Z, n, c / (2 * delta))", "N", "load on the most loaded element"
        ),
        "S": Step("Q_max * Z / F", description="load distribution factor"),
    },
    limits=[
        Limit(
            "count",
            "3 <= Z <= 100000 and Z == floor(Z)",
            "A row has three whole elements or more",
            severity="error",
        )
    ],
    notes=[
        "The rings are rigid, and one element lies on the line of the load.",
        "delta is the approach at the inner contact plus that at the outer, each under the load F.",
    ],
    examples=[
        Example(
            inputs={"F": 1, "Z": count, "n": 1.5, "delta": 1, "c": 0},
            step="S",
            expect=printed,
            tolerance=0.002,
            source="Anderson (1937), Part II",
        )
        for count, printed in ((10, 4.38), (20, 4.37))
    ],
)
