"""A message is a string that keeps its kind."""

import copy
import json
import pickle

import pytest

from bearingrate import InputError, Quantity
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import any_of_kind, as_reason, at
from bearingrate._kernel.quantities.messages import Message, MessageKind, detail_of, message_kind

INFERRED = Message("inferred: rows", MessageKind.INFERRED, detail="rows")


def test_a_message_is_usable_as_its_text():
    assert INFERRED in {"inferred: rows"}
    assert "; ".join([INFERRED, "more"]) == "inferred: rows; more"
    assert json.dumps([INFERRED]) == '["inferred: rows"]'


def test_pickling_copying_and_adding_keep_the_kind_and_the_detail():
    longer = "a.csv: " + INFERRED + "."
    assert longer == "a.csv: inferred: rows."
    for message in (pickle.loads(pickle.dumps(INFERRED)), copy.deepcopy(INFERRED), longer):
        assert detail_of(message, MessageKind.INFERRED) == "rows"


def test_the_same_words_without_a_kind_are_plain():
    assert message_kind("inferred: rows") is MessageKind.PLAIN
    assert not detail_of("inferred: rows", MessageKind.INFERRED)
    assert not detail_of(INFERRED, MessageKind.DOUBT)


def test_every_warning_has_a_kind():
    with notices.collecting_warnings() as warnings:
        notices.warn_of_doubt("a guess")
        notices.warn("a remark")
        notices.warn_unused("--tilt", "there is no model")
    assert [warning.kind for warning in warnings] == [
        MessageKind.DOUBT,
        MessageKind.PLAIN,
        MessageKind.PLAIN,
    ]


def test_a_fault_keeps_its_kind_when_it_gets_a_place():
    with pytest.raises(InputError) as raised, at("a.toml", "rating"):
        Quantity.parse("1,320 kN")
    assert any_of_kind(raised.value.faults, MessageKind.AMBIGUOUS_NUMBER)


def test_errors_of_one_limit_have_one_detail_whatever_their_figures():
    messages = (Message(f"Too hot ({n})", MessageKind.OUTSIDE_LIMIT, "Too hot") for n in (1, 2))
    reasons = [as_reason(InputError(message).within("support A")) for message in messages]
    assert reasons == ["support A: Too hot (1)", "support A: Too hot (2)"]
    assert {detail_of(reason, MessageKind.OUTSIDE_LIMIT) for reason in reasons} == {
        "support A: Too hot"
    }
