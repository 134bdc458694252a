"""ISO's rules for the loads and the life of a bearing.

A module is imported when a run first asks for its kind of rule, so a comparison pays for none.
"""

from collections.abc import Collection, Mapping
from typing import Any

from bearingrate import Rule, hookimpl


@hookimpl
def bearingrate_rules(kind: str, wanted: Collection[str] | None) -> list[Rule]:
    if kind == "load":
        from . import equivalent_load, induced_thrust, lubrication, static_load

        return [
            equivalent_load.EQUIVALENT_LOAD,
            static_load.STATIC_LOAD,
            induced_thrust.INDUCED_THRUST,
            lubrication.REQUIRED_VISCOSITY,
            lubrication.VISCOSITY,
            lubrication.CLEANLINESS,
        ]
    if kind == "factor":
        from .life_modification import LIFE_MODIFICATION
        from .oscillation import OSCILLATION
        from .temperature import TEMPERATURE_FACTOR

        return [LIFE_MODIFICATION, OSCILLATION, TEMPERATURE_FACTOR]
    if kind == "life":
        from .rating_life import RATING_LIFE

        if wanted is not None and "iso16281" not in wanted:
            return [RATING_LIFE]
        from .iso16281 import ISO_16281

        return [RATING_LIFE, ISO_16281]
    if kind == "limit":
        from . import running_limits as running
        from .temperature import TEMPERATURE

        return [
            TEMPERATURE,
            running.LIMITING_SPEED,
            running.RADIAL_LOAD,
            running.LEAST_LOAD,
            running.THRUST_CAPACITY,
            running.STATIC_SAFETY,
        ]
    return []


@hookimpl
def bearingrate_defaults() -> list[str]:
    return [
        "equivalent-load",
        "static-load",
        "induced-thrust",
        "required-viscosity",
        "viscosity",
        "cleanliness",
        "life-modification",
        "oscillation",
        "rating-life",
        "temperature",
        "limiting-speed",
        "radial-load",
        "least-load",
        "thrust-capacity",
        "static-safety",
    ]


@hookimpl
def bearingrate_geometry(bearing_type: str, fields: Mapping[str, Any]) -> list[dict[str, Any]]:
    from .inside import estimate

    return estimate(bearing_type, fields)


@hookimpl
def bearingrate_design_lives() -> list[tuple[str, float, float]]:
    """In hours, from the lecture Rolling Element Bearings."""
    return [
        ("domestic-appliance", 1_000, 2_000),
        ("aircraft-engine", 1_000, 4_000),
        ("automotive", 1_500, 5_000),
        ("agricultural", 3_000, 6_000),
        ("elevator", 8_000, 15_000),
        ("industrial-fan", 8_000, 15_000),
        ("gearing", 8_000, 15_000),
        ("electric-motor", 20_000, 30_000),
        ("industrial-blower", 20_000, 30_000),
        ("general-industrial", 20_000, 30_000),
        ("pump", 40_000, 60_000),
        ("compressor", 40_000, 60_000),
        ("continuous-critical", 100_000, 200_000),
    ]
