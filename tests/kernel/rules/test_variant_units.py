"""A variant that states one of its parent's symbols in another unit."""

import math
from contextlib import suppress

import pytest
from attrs import evolve

from bearingrate import (
    Case,
    Input,
    InputError,
    Limit,
    Method,
    Parameter,
    Remark,
    Rule,
    Step,
    Table,
    evaluate,
    extend,
    life,
    load_registry,
)

BALL = {"type": "deep-groove-ball", "rating": "30 kN", "basis": "iso", "speed": "1000 rpm"}
L10 = 1e9 / 60_000  # of that bearing under 3 kN
IN_DEGF = '[inputs]\nT = { field = "temperature", unit = "degF" }\n'
IN_INCHES = {"d": Input("element_diameter", "in")}
ALL_IN_INCHES = IN_INCHES | {"D": Input("pitch_diameter", "in")}
PARENT = Method(
    id="parent",
    title="",
    source="s",
    basis="iso",
    applies_to=["deep-groove-ball", "angular-contact-ball"],
    inputs={
        "d": Input("element_diameter", "mm"),
        "D": Input("pitch_diameter", "mm"),
        "alpha": Input("contact_angle", "deg"),
    },
    parameters={"k": 50, "spare": "100 N"},
    tables={"shape": Table(points=[(0, 1), (0.5, 2)])},
    steps={
        "size": "d^2",
        "gamma": "d * cos(alpha) / D",
        "load": Step("k * size * shape(gamma)", "N"),
    },
    rating=Step("load - spare", "N"),
)
VALUES = {"d": "10 mm", "D": "50 mm", "alpha": "60 deg"}
RATING = 50 * 100 * 1.2 - 100


def variant(parent=PARENT, **changes):
    return extend(parent, id="variant", title="", source="s", **changes)


def hours(write, parent, text, **duty):
    rule = write(f'id = "own"\nsource = "s"\nextends = "{parent}"\n{text}')
    return life(**BALL, radial="3 kN", rules=[rule], **duty).shortest.l10_hours


def test_a_table_in_degc_is_not_read_in_degf(write):
    with pytest.raises(InputError, match=r"inputs\.T: the parent's result reads T in degC"):
        hours(write, "temperature-factor", IN_DEGF, temperature="110 degC")
    with pytest.raises(InputError, match="the table f_T is read elsewhere with a value that is in"):
        hours(write, "temperature-factor", IN_DEGF + '[result]\nformula = "0.9 * f_T(T)"')


@pytest.mark.parametrize(
    "rest",
    [
        '[result]\nformula = "f_T((T - 32) / 1.8)"',
        '[result]\nformula = "1 if T < 302 else 0.9"',
        '[tables.f_T]\npoints = [[302, 1], [392, 0.9]]\nholds = "below"',
    ],
)
@pytest.mark.parametrize(("heat", "factor"), [("110 degC", 1), ("200 degC", 0.9)])
def test_a_variant_that_allows_for_degf_keeps_its_life(write, caplog, rest, heat, factor):
    found = hours(write, "temperature-factor", IN_DEGF + rest, temperature=heat)
    assert (found, caplog.messages) == (pytest.approx(L10 * factor**3), [])


def test_forces_may_all_be_restated_but_not_some_of_them(write):
    forces = [("C", "dynamic_rating"), ("P", "equivalent_load"), ("C_0", "static_rating")]
    lines = ["[inputs]", *(f'{name} = {{ field = "{f}", unit = "kN" }}' for name, f in forces)]
    assert hours(write, "rating-life", "\n".join(lines)) == pytest.approx(L10)
    with pytest.raises(InputError, match="the parent's limit 'static-rating' reads P in N"):
        hours(write, "rating-life", "\n".join(lines[:-1]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs": IN_INCHES}, "inputs.d: the parent's step load reads d in mm"),
        ({"inputs": {"D": Input("pitch_diameter", "m")}}, "inputs.D: .* reads D in mm"),
        ({"parameters": {"spare": Parameter(0.1, "kN")}}, 'parameters.spare: .* keep unit = "N"'),
        ({"parameters": {"spare": "0.1 kN"}}, "the parent's rating reads spare in N"),
        ({"steps": {"load": Step("6", "kN")}}, "steps.load: .* reads load in N"),
        ({"steps": {"d": Step("0.4", "in")}}, "steps.d: .* reads d in mm"),
        ({"rating": Step("inherited", "kN")}, "rating: .* nothing converts it"),
        ({"inputs": IN_INCHES, "rating": "1.1 * inherited"}, "reads d in mm"),
        (
            {"inputs": ALL_IN_INCHES, "steps": {"size": "1.1 * inherited"}},
            "step size reads d in mm",
        ),
        (
            {"inputs": ALL_IN_INCHES, "parameters": {"k": 55}},
            "step load reads d in mm",
        ),
        (
            {"cases": [Case(applies_to=["angular-contact-ball"], steps={"load": Step("6", "kN")})]},
            "reads load in N",
        ),
    ],
)
def test_a_rating_method_is_held_to_its_parents_units(changes, message):
    with pytest.raises(InputError, match=message):
        variant(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"inputs": {"alpha": Input("contact_angle", "rad")}},
        {"parameters": {"spare": Parameter("0.1 kN", "N")}},
        {"inputs": IN_INCHES, "steps": {"size": "(25.4 * d)^2", "gamma": "12.7 * d / D"}},
        {"inputs": ALL_IN_INCHES, "parameters": {"k": 32260}},
        {"inputs": IN_INCHES, "rating": "60 * (25.4 * d)^2 - spare"},
    ],
)
def test_a_variant_that_is_right_in_its_units_keeps_its_rating(caplog, changes):
    assert evaluate(variant(**changes), **VALUES)["rating"] == pytest.approx(RATING, rel=1e-4)
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("more", "changes", "place"),
    [
        ({"limits": [Limit("steep", "alpha <= 45", "Steep")]}, "alpha", "limit 'steep'"),
        ({"remarks": [Remark("alpha > 30", "steep")]}, "alpha", "remark"),
        ({"limits": [Limit("light", "rating <= 9000", "Heavy")]}, "rating", "limit 'light'"),
    ],
)
def test_inherited_limits_and_remarks_count(more, changes, place):
    restated = {
        "alpha": {"inputs": {"alpha": Input("contact_angle", "rad")}},
        "rating": {"rating": Step("(load - spare) / 1000", "kN")},
    }
    with pytest.raises(InputError, match=f"the parent's {place} reads {changes} in"):
        variant(evolve(PARENT, **more), **restated[changes])


def test_an_angle_that_is_compared_in_its_unit_may_be_restated():
    parent = evolve(PARENT, limits=[Limit("steep", "0 <= alpha <= 45 deg", "Steep")])
    own = variant(parent, inputs={"alpha": Input("contact_angle", "rad")})
    flagged = [bool(evaluate(own, **VALUES | {"alpha": a}).flags()) for a in (0.78, 0.79)]
    assert flagged == [angle > math.pi / 4 for angle in (0.78, 0.79)]


def test_a_variant_of_a_variant_is_held_to_the_first_parents_formulas():
    middle = variant(rating="1.1 * inherited")
    with pytest.raises(InputError, match="reads d in mm"):
        variant(middle, inputs=IN_INCHES, rating="1.1 * inherited")
    without_unit = variant(parameters={"spare": 120})
    with pytest.raises(InputError, match="reads spare in N"):
        variant(variant(without_unit), parameters={"spare": "0.1 kN"})


def test_what_may_be_a_conversion_by_hand_is_a_warning(caplog):
    own = variant(inputs=IN_INCHES, steps={"load": "60 * 25.4^2 * size"})
    assert evaluate(own, **VALUES)["rating"] == pytest.approx(RATING)
    in_kn = variant(rating=Step("inherited / 1000", "kN"))
    assert evaluate(in_kn, **VALUES)["rating"] == pytest.approx(RATING / 1000)
    assert "step size changes with the new unit of d" in caplog.messages[0]
    assert "has rating in N, and nothing converts it to kN" in caplog.messages[1]


HEAT = Rule(
    id="heat",
    title="",
    source="s",
    kind="factor",
    scales="life",
    inputs={"T": Input("temperature", "degC")},
    parameters={"T0": Parameter(70, "degC"), "dT": Parameter(20, "K")},
    result="2^(-(T - T0) / dT)",
)


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"dT": Parameter(20, "degC")}},
        {
            "inputs": {"T": Input("temperature", "degF")},
            "parameters": {"T0": Parameter(158, "degF"), "dT": Parameter(36, "degF")},
        },
    ],
)
def test_a_difference_on_another_scale_keeps_its_result_with_a_warning(caplog, changes):
    assert evaluate(variant(HEAT, **changes), T="80 degC")["result"] == pytest.approx(2**-0.5)
    (warning,) = caplog.messages
    assert "default = 20 if it is a difference of temperatures, or default = 2" in warning


def test_a_reading_on_another_scale_is_refused_with_both_meanings():
    both = r"default = 343\.15 if it is a difference of temperatures, or default = 70 if"
    with pytest.raises(InputError, match=both):
        variant(HEAT, parameters={"T0": Parameter(343.15, "K")})


def test_a_default_that_looks_like_a_difference_is_not_converted_in_silence(caplog):
    variant(HEAT, parameters={"T0": "343.15 K", "dT": 25})
    assert caplog.messages == []
    variant(HEAT, parameters={"dT": "20 degC"})
    assert "default = 20 if it is a difference" in caplog.messages[0]


def test_a_variant_can_say_that_the_bare_number_is_meant(write, caplog):
    with pytest.raises(InputError, match=r"state the result in the variant, with 1 \* T for T"):
        hours(write, "temperature-factor", IN_DEGF)
    meant = IN_DEGF + '[result]\nformula = "f_T(1 * T)"'
    found = hours(write, "temperature-factor", meant, temperature="200 degF")
    assert (found, caplog.messages) == (pytest.approx(L10 * 0.9**3), [])


def test_the_error_about_a_confidential_parent_shows_nothing_of_it():
    with pytest.raises(InputError, match="confidential") as error:
        variant(evolve(PARENT, confidential=True), inputs=IN_INCHES)
    assert [word for word in ("load", "gamma", "mm") if word in str(error.value)] == []


OTHER_UNIT = {"mm": "in", "in": "mm", "N": "kN", "deg": "rad", "rpm": "rps", "degC": "degF"}
_REGISTRY = load_registry()
BUNDLED = {**_REGISTRY.rules, **_REGISTRY.methods}


def restatements(rule):
    """Each input in another unit, and then all the inputs of each unit together."""
    inputs = {n: each for n, each in rule.inputs.items() if each.unit in OTHER_UNIT}
    by_unit = [[n for n in inputs if inputs[n].unit == unit] for unit in OTHER_UNIT]
    for names in [*([name] for name in inputs), *(names for names in by_unit if len(names) > 1)]:
        yield {
            name: evolve(
                inputs[name],
                unit=OTHER_UNIT[inputs[name].unit],
                default=with_unit(inputs[name].default, inputs[name]),
            )
            for name in names
        }


def with_unit(value, declared):
    is_bare = declared and declared.unit and isinstance(value, int | float)
    return f"{value} {declared.unit}" if is_bare else value


def outcomes(rule, parent):
    """The result and the flags at each of the parent's examples that has a result."""
    found = []
    for example in parent.examples[:12]:
        values = {n: with_unit(v, parent.inputs.get(n)) for n, v in example.inputs.items()}
        with suppress(InputError):
            run = evaluate(rule, type=example.type, **values)
            result = run.values.get("rating", run.values.get("result"))
            found.append((pytest.approx(result), [flag.rule for flag in run.flags()]))
    return found


@pytest.mark.parametrize("name", ["iso281", "rollway", "navy", "iso76", "oscillation"])
def test_a_bundled_rule_in_other_units_is_refused_or_gives_the_same(name):
    parent, refusals = BUNDLED[name], []
    for inputs in restatements(parent):
        try:
            own = variant(parent, inputs=inputs)
        except InputError as error:
            refusals.append(str(error))
        else:
            assert outcomes(own, parent) == outcomes(parent, parent) != []
    assert refusals
    assert all("nothing converts it" in refusal for refusal in refusals)
