"""Our bytes against rclpy's, for every one of our messages."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.codec import Codec
from fes_cycle_core.ros.messages import codec_of, from_message, ros_type, to_message
from fes_cycle_core.signals import CrankState

OURS = list({it.type_name: it for it in topics.TOPICS if it.is_our_type}.values())
TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=9)
NUMBER = st.floats(allow_nan=False)
VALUES = {
    "std_msgs/Header": st.integers(0, 2**31 * 10**9 - 1),
    "string": TEXT,
    "double": NUMBER,
    "boolean": st.booleans(),
    "uint32": st.integers(0, 2**32 - 1),
    "sequence<string>": st.lists(TEXT, max_size=3).map(tuple),
    "sequence<double>": st.lists(NUMBER, max_size=3).map(tuple),
}


def draw_signal(data, topic):
    types = ros_type(topic.type_name).get_fields_and_field_types().values()
    return topic.signal(*(data.draw(VALUES[it]) for it in types))


@pytest.mark.parametrize("topic", OURS, ids=lambda it: it.name)
@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.data())
def test_rclpy_and_the_codec_read_each_others_bytes(topic, data):
    signal, codec = draw_signal(data, topic), codec_of(topic)
    ours = codec.encode(signal)
    assert from_message(topic, deserialize_message(ours, ros_type(topic.type_name))) == signal
    message = to_message(topic, signal)
    message.header.frame_id = data.draw(TEXT)
    assert codec.decode(serialize_message(message)) == signal
    # Only the last three bytes can be padding.
    assert codec.decode(ours[: data.draw(st.integers(4, len(ours) - 4))]) is None


def test_a_count_that_is_damaged_or_a_number_that_is_none_does_no_harm():
    codec = codec_of(topics.COMMAND)
    command = topics.COMMAND.signal(1, "abc", ("a",), (math.nan,), (1.0,))
    data = codec.encode(command)
    assert math.isnan(codec.decode(data).pulse_width_us[0])
    count_at = data.index(b"abc\0") + 4
    assert codec.decode(data[:count_at] + b"\xff" * 4 + data[count_at + 4 :]) is None


def test_a_text_that_ros_cannot_carry_is_sent_as_far_as_it_can_be():
    data = codec_of(topics.NOTES).encode(topics.NOTES.signal(1, "a", "/dev/caf\udce9\0rest"))
    assert deserialize_message(data, ros_type(topics.NOTES.type_name)).text == "/dev/caf?"


def test_a_big_endian_computers_message_is_read():
    data = bytes.fromhex(
        "00000000 00000001 00000002 00000001 00000000 00000002 61000000"
        "3ff8000000000000 4000000000000000 01000000 00000001 00000000"
    )
    crank = codec_of(topics.CRANK).decode(data)
    assert crank == CrankState(1_000_000_002, "a", 1.5, 2.0, True, "")


def test_messages_that_were_built_before_a_field_was_added_are_refused():
    types = ros_type(topics.CRANK.type_name).get_fields_and_field_types()
    del types["turn_check"]
    with pytest.raises(InputError, match="Build again"):
        Codec(CrankState, types)
