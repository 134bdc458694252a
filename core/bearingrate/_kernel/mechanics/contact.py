"""The list of the contact formulas, and the functions through which a rule can use them.

Each function, such as `point_peak_stress`, is one step of a formula from `hertz` or `distribution`.
"""

from bearingrate._kernel.engine.evaluation import as_function

from . import distribution, hertz, solvers

FORMULAS = (
    hertz.POINT_CONTACT,
    hertz.LINE_CONTACT,
    hertz.SPHERE_ON_SPHERE,
    hertz.SPHERE_ON_PLATE,
    hertz.SPHERE_IN_CUP,
    hertz.BALL_IN_GROOVE,
    distribution.LOAD_DISTRIBUTION,
)

_EXPORTED_STEPS = ("area", "mean_stress", "peak_stress", "approach")

FUNCTIONS = (
    *(as_function(hertz.POINT_CONTACT, step, f"point_{step}") for step in _EXPORTED_STEPS),
    *(as_function(hertz.LINE_CONTACT, step, f"line_{step}") for step in _EXPORTED_STEPS),
    as_function(distribution.LOAD_DISTRIBUTION, "Q_max", "peak_element_load"),
    solvers.ELLIPTICITY,
    solvers.ELLIPTIC_K,
    solvers.ELLIPTIC_E,
)
