"""Each drive's bytes, against values worked out from the vendors' documents."""

import math

import pytest

from fes_cycle_drivers.motors.motomed import Motomed, whole_rpm
from fes_cycle_drivers.motors.odrive_lines import AnswerReader, line, numbers_in, padding
from fes_cycle_drivers.stimulators.rehastim2 import packet, packet_reader
from fes_cycle_drivers.transport.protocol import DeviceError

MS = 1_000_000
RPM = math.tau / 60


def test_an_odrive_line_ends_in_the_xor_of_its_bytes():
    # The example in the vendor's description of the protocol.
    assert line("r vbus_voltage ") == b"r vbus_voltage *93\n"


def test_an_odrive_answer_counts_only_with_its_checksum():
    reader = AnswerReader()
    assert reader.answers(b"1.5*4") == []
    assert reader.answers(b"2\r\n1.5*43\r\n1.5\r\n\xff*255\r\n") == ["1.5", "", "", ""]


@pytest.mark.parametrize(
    ("answer", "numbers"),
    [("8", [8]), ("True", [1]), ("-1.25 3.0", [-1.25, 3]), ("nan 1", []), ("inf", []), ("x", [])],
)
def test_only_finite_numbers_are_read_from_an_odrive(answer, numbers):
    assert numbers_in(answer) == numbers


def test_a_supply_may_have_no_limit():
    assert numbers_in("-inf", may_be_infinite=True) == [-math.inf]
    assert numbers_in("nan", may_be_infinite=True) == []


def test_no_write_to_an_odrive_ends_with_a_full_usb_packet():
    assert padding(b"") == b""
    assert all((size + len(padding(bytes(size)))) % 64 for size in range(1, 256))


def test_a_motomed_is_asked_its_mode_then_set_up_then_started():
    motomed, sent = Motomed(), []
    motomed.want(20 * RPM, 5, MS)
    for number, details in enumerate([[0], [], []], 1):
        command, data = motomed.due(MS)
        sent.append(packet(number, command, data).hex(" ").upper())
        motomed.note_sent()
        motomed.acknowledged(command, 0, details, MS)
        motomed.hear([bytes([0, 89, 0])], MS)
    motomed.want(35 * RPM, 5, MS)
    assert [*sent, packet(4, *motomed.due(MS)).hex(" ").upper()] == [
        "F0 81 64 81 57 01 0C 0F",
        "F0 81 50 81 56 02 32 00 0F",
        "F0 81 A4 81 5F 03 34 00 14 05 01 00 01 00 00 0F",
        "F0 81 E4 81 56 04 48 23 0F",
    ]


@pytest.mark.parametrize("mode", [1, 2, 3, 4, 5])
def test_a_motomed_that_is_found_in_a_training_is_stopped_until_its_mode_says_so(mode):
    motomed = Motomed()
    motomed.acknowledged(12, 0, [mode], MS)
    stop = 86 if mode > 3 else 56
    for result in (-7, -8, 0):
        assert motomed.due(MS) == (stop, b"")
        motomed.acknowledged(stop, result, [], MS)
    for answer in (6, 0):
        assert motomed.due(MS) == (12, b"") and not motomed.has_stopped
        motomed.acknowledged(12, 0, [answer], MS)
    assert motomed.has_stopped and motomed.due(MS) is None


def test_a_motomeds_values_are_big_endian_and_its_torque_is_the_riders():
    motomed = Motomed()
    # 271°, 35 rpm and -1.2 N·m; then 90° and 2 N·m, whose number looks like an error.
    frames = "F0817A815C213C01815A0023FFF40F F08115815C815A3C005A002300140F"
    motomed.hear(packet_reader().bodies(bytes.fromhex(frames)), 1000 * MS)
    first, second = motomed.measurements
    assert (first.torque_nm, second.torque_nm, first.cadence_rad_s) == (1.2, -2, 35 * RPM)
    assert math.degrees(second.angle_rad - first.angle_rad) == pytest.approx(179)
    assert (first.stamp_ns, second.stamp_ns) == (980 * MS, 1000 * MS)


@pytest.mark.parametrize(("code", "cause"), [(-4, "motor_silent"), (-6, "motor_error")])
def test_a_motomeds_errors(code, cause):
    with pytest.raises(DeviceError) as raised:
        Motomed().hear([bytes([34, 90, code % 256])], MS)
    assert raised.value.reason.cause == cause


def test_a_motomed_that_stays_busy_is_given_up():
    motomed = Motomed()
    motomed.acknowledged(12, 0, [2], MS)
    motomed.want(None, 0, MS)
    motomed.want(None, 0, 3001 * MS)
    with pytest.raises(DeviceError, match="did not take the stop"):
        motomed.want(None, 0, 3002 * MS)


@pytest.mark.parametrize(
    ("wanted", "present", "sent"),
    [(35, None, 35), (35.9, 35, 35), (34.5, 35, 35), (34.3, 35, 34), (34.5, 34, 34), (0, 3, 0)],
)
def test_a_motomeds_speed_is_whole_and_does_not_flicker(wanted, present, sent):
    assert whole_rpm(wanted * RPM, present) == sent
