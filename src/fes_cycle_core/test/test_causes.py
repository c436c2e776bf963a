"""The wording of the causes. Other tests go by their words, so that this can be improved."""

import re

import pytest

from fes_cycle_core.causes import FOR_THE_ENGINEER, Cause, parted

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
    "motor_at_limit": ["turn the legs", "hold them back", "Do not raise the limit"],
    "motor_overload": ["{torque_nm:", "more than its limit of {limit_nm:"],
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
    text = f"{Cause(word).sentence} {Cause(word).remedy} {Cause(word).engineer}"
    assert [words for words in MUST_MENTION[word] if words not in text] == []


def test_each_word_is_plain_and_is_its_causes_name():
    for cause in Cause:
        assert re.fullmatch("[a-z_]+", cause.value)
        assert cause == cause.name.lower()


def test_a_users_text_in_a_blank_stays_as_it_is():
    reason = Cause.PORT_NOT_SERIAL.reason(role="encoder", path="{role} {0}")
    assert parted(reason.text)[1] == "{role} {0} is not a serial port. Correct encoder.port."


# Nothing is wrong under these, or their one sentence is itself what to do.
NOTHING_TO_DO = re.compile(
    "starting_up|waiting_for_node|connecting|.*_not_ready|ready|riding.*|replaying|.*_completed|"
    "stopped|replay_stopped|program_closed|probe_misplaced|probe_not_at_rest|law_notice"
)
# A key, a command, a path, a variable, a word of ROS, or a blank that holds such things.
ENGINEERS_WORDS = re.compile(
    r"[\w}]\.[a-z]|}\.{|`|/|[A-Z]+_[A-Z]+|\b(ports?|topics?|ROS|IMU|driver|publish\w*)\b|"
    r"{(path|ports|topic|nodes|file|key|error|message|flaw|why|setting|parts|command)}"
)


@pytest.mark.parametrize("cause", Cause)
def test_a_therapist_gets_one_thing_to_do_and_no_key_port_or_command(cause):
    assert not ENGINEERS_WORDS.search(f"{cause.sentence} {cause.remedy}")
    # A calibration's own advice is for the therapist. A driver's is not.
    assert "{advice}" not in cause.sentence + cause.remedy or cause.startswith("probe_")
    assert cause.remedy or NOTHING_TO_DO.fullmatch(cause.value)
    assert not re.search(r"[.?:] ", cause.remedy)
    assert len(cause.remedy.split()) <= 15


def test_one_text_carries_both_parts():
    for_therapist, for_engineer = parted(Cause.SPASM.reason().text)
    assert for_therapist.endswith("Check the rider for a spasm.")
    assert "encoder.counts_per_revolution" in for_engineer
    assert Cause.PAUSED.reason().text == "Paused by the operator. Start to carry on."
    assert f". {FOR_THE_ENGINEER} Run" in Cause.NOT_ZEROED.reason().text
