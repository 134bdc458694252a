"""What an audit holds each row of a catalogue against. Its rules are built when first asked for."""

from collections.abc import Collection

from bearingrate import Rule, hookimpl

_IDS = (
    *("rating-for-size", "static-rating-for-size", "rating-for-static", "fatigue-limit-for-static"),
    *("bore-code", "section-for-bore", "width-for-section", "elements-for-pitch", "mass-for-size"),
    *("e-for-type", "y-for-e", "y1-for-y", "y0-for-e"),
)


@hookimpl
def bearingrate_rules(kind: str, wanted: Collection[str] | None) -> list[Rule]:
    if kind != "limit" or (wanted is not None and {*wanted}.isdisjoint(_IDS)):
        return []
    from . import factors, ratings, sizes

    return [*ratings.RULES, *sizes.RULES, *factors.RULES]


@hookimpl
def bearingrate_audit_rules() -> list[str]:
    return list(_IDS)
