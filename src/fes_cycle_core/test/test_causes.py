"""The wording of the causes. Other tests go by their words, so that this can be improved."""

import re

import pytest

from fes_cycle_core.causes import Cause

# What the operator must be told of each, whatever else it says.
MUST_MENTION = {
    "ready": ["Ready"],
    "not_zeroed": ["not zeroed", "fes-cycle zero"],
    "misplaced": ["would stall in the dead zone"],
    "not_at_rest": ["too slowly", "Hold it still"],
    "page_closed": ["page was closed", "lost its connection"],
    "duration_completed": ["Completed"],
    "programme_completed": ["Completed the programme"],
    "program_closed": ["program was closed"],
    "spasm": ["spasm", "jam", "encoder"],
    "stalled": ["spasm", "jam", "encoder"],
    "turned_backward": ["spasm"],
    "overspeed": ["too fast"],
    "burst_too_long": ["{muscle} was stimulated for {duration_s:g} s"],
    "gate_input_stale": ["does not hear the {node}"],
    "other_ride": ["another ride"],
    "other_rides_status": ["Another ride"],
    "node_frozen": ["{node}", "frozen"],
    "trajectory_unheard": ["does not hear the trajectory"],
    "recorder_silent": ["no longer being recorded"],
    "recording_failed": ["Free some disk space"],
    "unplugged": ["{role} is unplugged", "USB"],
    "electrode": ["loose", "electrode"],
    "current_not_reached": ["voltage", "current"],
    "pulses_skipped": ["The stimulator", "skipped", "check --hardware"],
    "skipping_pulses": ["The stimulator", "skipped"],
    "other_configuration": ["{node}", "configuration"],
    "emergency_switch": ["emergency switch", "is pressed"],
    "stimulator_silent": ["The stimulator stopped answering"],
    "stimulator_restarted": ["The stimulator", "restarted"],
    "stimulator_refused": ["refused"],
    "stimulator_garbled": ["The stimulator"],
    "no_crank_angle": ["No crank", "encoder's cable"],
    "encoder_silent": ["silent"],
    "encoder_restarted": ["restarted"],
    "encoder_samples_lost": ["restarted"],
    "encoder_clock_wrong": ["clock is wrong", "restarted"],
    "angle_jumped": ["jumped"],
    "imu_without_orientation": ["no orientation"],
    "probe_moved_backward": ["leads may be swapped"],
    "probe_did_not_move": ["did not move"],
    "probe_moved_unasked": ["moved with no stimulation"],
}


@pytest.mark.parametrize("word", MUST_MENTION)
def test_a_cause_tells_the_operator_what_matters(word):
    text = f"{Cause(word).sentence} {Cause(word).remedy}"
    assert [words for words in MUST_MENTION[word] if words not in text] == []


def test_each_word_is_plain_and_is_its_causes_name():
    for cause in Cause:
        assert re.fullmatch("[a-z_]+", cause.value)
        assert cause == cause.name.lower()


def test_a_users_text_in_a_blank_stays_as_it_is():
    reason = Cause.PORT_NOT_SERIAL.reason(role="encoder", path="{role} {0}")
    assert reason.text == "{role} {0} is not a serial port. Correct encoder.port."
