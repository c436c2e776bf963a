import math

import pytest

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.events import EVENT_EXAMPLES, EventKind, parse_events
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("", []),
        ("spasm 15 Nm for 2 s at 30 s", [("spasm", 15, (), 2, 30, None)]),
        ("  Spasm  8.5 N·m at 1.5 min;", [("spasm", 8.5, (), math.inf, 90, None)]),
        (
            "effort -2Nm for 1min, hand 0 rpm",
            [("effort", -2, (), 60, 0, None), ("hand", 0, (), math.inf, 0, None)],
        ),
        ("loose left quadriceps for 1.5 s\n", [("loose", 0, ("left_quadriceps",), 1.5, 0, None)]),
        (
            "Extensor spasm LEFT 8 Nm over 5 s for 6 s at 1 min",
            [("extensor spasm", 8, ("left",), 6, 60, 5)],
        ),
        (
            "swapped left quadriceps and left_hamstrings",
            [("swapped", 0, ("left_quadriceps", "left_hamstrings"), math.inf, 0, None)],
        ),
        ("slipping encoder 2.5% at 9 s", [("slipping encoder", 2.5, (), math.inf, 9, None)]),
        ("foot out right at 9 s", [("foot out", 0, ("right",), math.inf, 9, None)]),
    ],
)
def test_events_are_read_as_people_type_them(text, events):
    assert parse_events(text) == events


def test_each_example_is_an_event():
    kinds = [event.kind for event in parse_events(";".join(EVENT_EXAMPLES.values()))]
    assert kinds == list(EventKind)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("cramp 15 Nm", "is not an event"),
        ("spasm 15", "is not an event"),
        ("spasm 1,5 Nm", "`spasm 1,5 nm` is not an event"),
        ("spasm 15 Nm at 3 s for 2 s", "is not an event"),
        ("spasm 15 rpm", "from 0 to 100 Nm"),
        ("spasm -1 Nm", "from 0 to 100 Nm"),
        ("hand left_quadriceps", "from -60 to 150 rpm"),
        ("loose 3 Nm", "must name one of"),
        ("loose left_biceps", "right_quadriceps"),
        ("loose left_gluteals", "no channel"),
        ("swapped left_quadriceps and left_hamstrings", "left_hamstrings, which has no channel"),
        ("swapped left_quadriceps", "must name two of"),
        ("swapped left_quadriceps and left_quadriceps", "must name two of"),
        ("clonus 10 Nm", "must name one of right, left"),
        ("clonus left", "from 0 to 100 Nm"),
        ("flexor spasm left_quadriceps 10 Nm", "must name one of right, left"),
        ("spasm left 10 Nm", "names no leg"),
        ("dead leg left 3 Nm", "takes no size"),
        ("dead leg left over 3 s", "takes no `over`"),
        ("slipping encoder 3 rpm", "from 0 to 100 %"),
        ("left foot out", "such as `foot out left`, and"),
    ],
)
def test_a_wrong_event_is_refused_with_its_cause(text, named):
    with pytest.raises(InputError, match=r"sim\.events") as refusal:
        with_values(Config(), {"sim.events": text})
    assert named in str(refusal.value)


def test_an_encoder_that_is_not_there_cannot_slip():
    motor = {"motor.kind": "odrive", "encoder.kind": "motor"}
    with pytest.raises(InputError, match="no encoder can slip"):
        with_values(Config(), motor | {"sim.events": "slipping encoder 10 %"})
