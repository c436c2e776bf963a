"""Every reason for a ride's state, declared once.

Each has a stable word, a sentence, one thing for the therapist to do, and what only an engineer
can use: keys, ports, commands and the rarer explanations. Code branches on the word alone, so the
rest can be improved freely. A released word stays.
"""

from enum import Enum, unique
from typing import NamedTuple

# A reason travels as one text. What follows this is the engineer's part.
FOR_THE_ENGINEER = "For the engineer:"
# Pulses at the wrong angles look like almost any other trouble with the crank's motion.
_WRONG_ANGLES = "the zero and encoder.counts_per_revolution"
# For a start that failed: what was seen, and what to do by how far it came.
LAST_PULSES = "The last pulses were for the {muscles}."
AFTER_RIDING = "The muscles may be tired, or a new zero may be wrong."
AFTER_NO_PUSH = "If nobody held it, check the zero, those electrodes, and for swapped leads."
AFTER_A_FIRST_PUSH = "Check the legs, the zero and those electrodes before you ease the brake."
AFTER_A_LATER_PUSH = "Check the legs and those electrodes before you ease the brake."
# A zero that was set with the left crank has just the effect of swapped leads.
AFTER_A_BACKWARD_PUSH = "Check the zero, and then for swapped leads."
_CALL = "Call the engineer."
_BEGIN_ANEW = "Stop this ride and begin a new one."


class Reason(NamedTuple):
    """A cause as it came about, with its blanks filled in."""

    cause: str
    sentence: str
    remedy: str = ""
    engineer: str = ""

    @property
    def text(self) -> str:
        return joined(f"{self.sentence} {self.remedy}", self.engineer)


def joined(for_therapist: str, for_engineer: str) -> str:
    marker = FOR_THE_ENGINEER if for_engineer else ""
    return f"{for_therapist.strip()} {marker} {for_engineer}".strip()


def parted(text: str) -> tuple[str, str]:
    """The therapist's part of a text, and the engineer's."""
    for_therapist, _, for_engineer = text.partition(FOR_THE_ENGINEER)
    return for_therapist.strip(), for_engineer.strip()


@unique
class Cause(str, Enum):
    """Each equals its word, so it compares with the `cause` of a status as that arrives."""

    sentence: str
    remedy: str
    engineer: str

    def __new__(cls, word: str, sentence: str, remedy: str = "", engineer: str = "") -> "Cause":
        cause = str.__new__(cls, word)
        cause._value_ = word
        cause.sentence, cause.remedy, cause.engineer = sentence, remedy, engineer
        return cause

    def reason(self, **blanks: object) -> Reason:
        parts = self.sentence, self.remedy, self.engineer
        return Reason(self._value_, *(part.format(**blanks) for part in parts))

    # Before a start.
    STARTING_UP = (
        "starting_up",
        "The ride is starting up.",
        "",
        "Waiting for the nodes.",
    )
    WAITING_FOR_NODE = (
        "waiting_for_node",
        "The ride is starting up.",
        "",
        "Waiting for the {node} node.",
    )
    WAITING_FOR_EXTERNAL = (
        "waiting_for_external",
        "The ride is waiting for another program.",
        "If this lasts, call the engineer.",
        "Waiting for the external {node} to publish {topic}. Start it in this ride's namespace and "
        "ROS domain.",
    )
    CONNECTING = ("connecting", "Connecting to the {role}.")
    RECORDER_NOT_READY = ("recorder_not_ready", "The recorder is getting ready.")
    PAGE_NOT_READY = ("page_not_ready", "The page's STOP button is getting ready.")
    NOT_ZEROED = (
        "not_zeroed",
        "The crank is not zeroed.",
        "Hold the right crank level and forward, and set the zero.",
        "Run `fes-cycle zero --angle-deg 0`.",
    )
    TURN_NOT_CHECKED = (
        "turn_not_checked",
        "The encoder's direction and scale are not checked.",
        "Turn the crank forward once, from the zero to the zero, for the turn check.",
        "After the turn, run `fes-cycle check-turn`.",
    )
    TURN_CHECK_FAILED = (
        "turn_check_failed",
        "The turn check failed, so pulses would come at the wrong angles.",
        "Zero the crank and make the check again.",
        "If it fails again, correct encoder.reversed or encoder.counts_per_revolution.",
    )
    TURN_READ_BACKWARD = (
        "turn_read_backward",
        "The encoder read {angle_deg:.0f}° backward.",
        "Zero again, and turn the crank the way it is pedalled.",
        "If it was turned that way, set {section}.reversed to {value} and begin anew.",
    )
    TURN_MISREAD = (
        "turn_misread",
        "The encoder read {angle_deg:.0f}°, and not 360°.",
        "Bring the crank exactly back to its zero, and check again.",
        "If it is there after one turn, {section}.{key} is wrong: it should be about {value}.",
    )
    MISPLACED = (
        "misplaced",
        "From {angle_deg:.0f}° the crank would stall in the dead zone.",
        "Turn it {turn}, to {goal_deg:.0f}°, and hold it there.",
    )
    NOT_AT_REST = (
        "not_at_rest",
        "The crank is moving too slowly to carry on.",
        "Hold it still, then start.",
    )
    READY = ("ready", "Ready to start.")

    # Running, or paused.
    RIDING = ("riding", "Riding.")
    REPLAYING = ("replaying", "Replaying.")
    PAUSED = ("paused", "Paused by the operator.", "Start to carry on.")
    PAGE_CLOSED = (
        "page_closed",
        "Paused, because the operator's page was closed or lost its connection.",
        "Start again from an open page.",
    )
    DID_NOT_MOVE = (
        "did_not_move",
        "The crank did not move, so stimulation has stopped.",
        "Let go of it as you start again.",
        "If nobody held it, ease the brake or set the crank rolling by hand, and check the "
        f"electrodes, {_WRONG_ANGLES}.",
    )
    LIMIT_TOO_LOW = (
        "limit_too_low",
        "The intensity limit is too low to keep the crank turning, so stimulation has stopped. A "
        "spasm can look the same.",
        "Check the legs before you raise the limit or ease the brake.",
    )

    # Endings that are no fault.
    REVOLUTIONS_COMPLETED = ("revolutions_completed", "Completed {revolutions:g} revolutions.")
    DURATION_COMPLETED = ("duration_completed", "Completed {duration}.")
    PROGRAMME_COMPLETED = ("programme_completed", "Completed the programme.")
    CALIBRATION_COMPLETED = ("calibration_completed", "Completed the calibration.")
    SATURATION = (
        "saturation",
        "The {muscles} reached its pulse width ceiling or limit: the muscles are tired, or the "
        "load or the cadence is too high.",
        "Let the rider rest.",
        f"If the rider is fresh, ease the brake, and check {_WRONG_ANGLES}.",
    )
    SATURATION_AT_START = (
        "saturation_at_start",
        "The rider did not get up to speed, though the pulses were at their ceilings.",
        "Ease the brake for the next ride.",
        f"A lower target helps too. Check the electrodes, {_WRONG_ANGLES}.",
    )
    FATIGUE = (
        "fatigue",
        "The crank can no longer be kept turning well within the ceilings and limits: the muscles "
        "are tired or weak, or the load is too high.",
        "Let the rider rest.",
        f"If the rider is fresh, ease the brake, and check {_WRONG_ANGLES}.",
    )
    STOPPED = ("stopped", "Stopped by the operator.")
    PROGRAM_CLOSED = ("program_closed", "Stopped, because the program was closed.")
    REPLAY_COMPLETED = ("replay_completed", "Replayed to the end of the recording.")
    REPLAY_STOPPED = ("replay_stopped", "The replay was stopped.")

    # Faults in the crank's motion.
    SPASM = (
        "spasm",
        "Something suddenly held the crank back: a spasm, a jam, or a muscle that did not pull.",
        "Check the rider for a spasm.",
        "If there was none, check the cycle and the electrodes. Then check the encoder's cable and "
        f"coupling, {_WRONG_ANGLES}.",
    )
    CLONUS = (
        "clonus",
        "The legs kept shaking.",
        "Check the rider for clonus.",
        f"If there was none, check for a loose chain or encoder, and check {_WRONG_ANGLES}.",
    )
    LEGS_RACE = (
        "legs_race",
        "The legs kept driving the crank ever faster, with no pulses.",
        "Check the rider for a spasm.",
        f"If there was none, check that the brake is on, and check {_WRONG_ANGLES}.",
    )
    PUSH_LOST = (
        "push_lost",
        "Much of the push of the {muscles} is gone, though the dose is no lower.",
        "Check those electrodes and the skin under them.",
        f"If they are sound, check the leads, {_WRONG_ANGLES}.",
    )
    LOAD_GREW = (
        "load_grew",
        "The load grew more than the pulses may, and the crank has stopped.",
        "Check the rider for a spasm before you ease the brake.",
        f"If it was neither, check the electrodes, {_WRONG_ANGLES}.",
    )
    STALLED = (
        "stalled",
        "The crank has stopped.",
        "Check the rider for a spasm.",
        "This comes of a spasm, a jam, loose electrodes or too much load. If it was none of them, "
        f"check the encoder's cable and coupling, {_WRONG_ANGLES}.",
    )
    TURNED_BACKWARD = (
        "turned_backward",
        "The crank turned backward.",
        "Check the rider for a spasm.",
        "If there was none, check for loose electrodes or swapped leads, and check "
        f"encoder.reversed, {_WRONG_ANGLES}.",
    )
    OVERSPEED = (
        "overspeed",
        "The crank turned too fast, at {cadence_rpm:.0f} rpm.",
        "Check that the brake is on.",
        f"Check the chain, {_WRONG_ANGLES}.",
    )
    DID_NOT_GET_GOING = (
        "did_not_get_going",
        "The rider did not get going: the crank stopped short of a whole turn.",
        "Check the legs before you ease the brake.",
        "If the muscles pulled, they are too weak for this load: the crank can be set rolling by "
        "hand before the start. Also check for a spasm or a jam, and check the electrodes, "
        f"{_WRONG_ANGLES}.",
    )

    # Faults in a ride with a motor.
    MOTOR_AT_LIMIT = (
        "motor_at_limit",
        "The motor needed its whole torque limit to turn the legs or to hold them back, so it has "
        "stopped.",
        "Check the rider for a spasm or stiff joints.",
        "The limit is motor.max_torque_nm. Check the cycle for a jam, and the brake. Do not raise "
        "the limit to force a leg.",
    )
    MOTOR_OVERLOAD = (
        "motor_overload",
        "The motor gave {torque_nm:.1f} N·m, which is more than its limit of {limit_nm:g} N·m, so "
        "it has been switched off.",
        "Take the rider off the cycle until the engineer has checked the motor.",
        "The drive does not keep to motor.max_torque_nm. Check its own limits and its tuning with "
        "its maker's tool.",
    )
    LEGS_TOO_STIFF = (
        "legs_too_stiff",
        "The crank takes far more torque than relaxed legs would, so the motor has stopped.",
        "Check the rider for a spasm.",
        "If there was none, check the cycle for a jam. Then ease the brake, or if it is meant to "
        "be so heavy, give its torque as cycle.load_nm.",
    )
    LEGS_RESIST = (
        "legs_resist",
        "Pulses for the {muscles} make the legs work against the motor.",
        AFTER_A_BACKWARD_PUSH,
        "If both are right, check encoder.counts_per_revolution. Pulses may also set off spasms.",
    )
    MOTOR_REVERSED = (
        "motor_reversed",
        "The motor and the encoder disagree on which way the crank turns.",
        "Tell the engineer which way the legs went.",
        "If the legs went backward, change motor.reversed. If they went forward, change "
        "encoder.reversed.",
    )
    MOTOR_UNCOUPLED = (
        "motor_uncoupled",
        "The motor turned the crank by {motor_deg:.0f}°, but the encoder read {crank_deg:.0f}°.",
        "Check that the chain is on.",
        "Check the encoder's coupling. Then check motor.gear_ratio and "
        "encoder.counts_per_revolution.",
    )

    # Faults that a gate finds.
    BURST_TOO_LONG = (
        "burst_too_long",
        "The {muscle} was stimulated for {duration_s:g} s without a rest.",
        "Check that nothing holds the crank back.",
        f"Check the electrodes, the brake, {_WRONG_ANGLES}.",
    )
    COMMAND_REFUSED = (
        "command_refused",
        "A safety check refused what the program asked for.",
        _CALL,
        "A command was refused: {flaw}. Look for another program that sends them.",
    )
    OTHER_RIDES_STATUS = (
        "other_rides_status",
        "Another ride is interfering with this one.",
        "Close the other ride.",
        "Another ride's status is on this ride's topics.",
    )
    GATE_INPUT_STALE = (
        "gate_input_stale",
        "The {role} has lost touch with the rest of the program.",
        "Close other programs on this computer.",
        "The {role} does not hear the {node}. Is the computer overloaded?",
    )

    # Faults of a node.
    NODE_SILENT = (
        "node_silent",
        "A part of the program has stopped answering.",
        "If this lasts, stop this ride and begin a new one.",
        "The {node} node is silent.",
    )
    NODE_FROZEN = (
        "node_frozen",
        "The computer froze for a moment.",
        "Close other programs on it.",
        "The {node} node was frozen. Is the computer overloaded or asleep?",
    )
    NODE_SHUT_DOWN = (
        "node_shut_down",
        "A part of the program has shut down.",
        _BEGIN_ANEW,
        "The {node} node has shut down.",
    )
    NODE_KILLED = ("node_killed", "The {node} node was killed by {signal}.", "Begin a new ride.")
    NODE_FAILED = ("node_failed", "The {node} node failed.", "Begin a new ride.")
    NODE_HUNG = ("node_hung", "The {node} node hung.", "Begin a new ride.")
    NODE_ERROR = (
        "node_error",
        "A part of the program reports an error.",
        _CALL,
        "The {node} node reports an error. {message} Put that right, then reset.",
    )
    OTHER_RIDE = (
        "other_ride",
        "Another ride, a simulation or a replay is interfering with this one.",
        "Close the other one.",
        "Messages from another ride, a simulation or a played bag are on this ride's topics. It "
        "can be given another ROS_DOMAIN_ID.",
    )
    SECOND_PUBLISHER = (
        "second_publisher",
        "Another program is interfering with this ride.",
        _CALL,
        "More than one node publishes {topic}: {nodes}. Close the one that is not this ride's. To "
        "ride with it in place of ours, begin anew and make ours external.",
    )
    OTHER_CONFIGURATION = (
        "other_configuration",
        "The parts of the program were started with different settings.",
        _CALL,
        "The {node} node has another configuration than the supervisor. Start every node from the "
        "same parameters. `ros2 param dump` shows each one's.",
    )
    TRAJECTORY_UNHEARD = (
        "trajectory_unheard",
        "A part of the program has stopped answering.",
        "If this lasts, stop this ride and begin a new one.",
        "The controller does not hear the trajectory node.",
    )
    LAW_FAILED = (
        "law_failed",
        "The control law failed.",
        _CALL,
        "{error} Correct it, or choose another controller.law.",
    )
    RECORDER_SILENT = (
        "recorder_silent",
        "The recorder has stopped, so the ride is no longer being recorded.",
        _BEGIN_ANEW,
    )
    RECORDING_FAILED = (
        "recording_failed",
        "Recording has stopped.",
        _CALL,
        "The recorder cannot write: {error}. Free some disk space.",
    )
    REPLAY_NOT_STARTED = (
        "replay_not_started",
        "The replay could not start, because a node did not answer.",
        "Try it again.",
    )
    REPLAY_UNANSWERED = (
        "replay_unanswered",
        "The controller node stopped answering.",
        "Try the replay again.",
    )
    PROTOCOL_VIOLATION = (
        "protocol_violation",
        "The program spoke wrongly to an emulated device.",
        _CALL,
        "A driver broke its device's protocol: {violation}. Correct the driver before it is used "
        "on a device.",
    )

    # Faults of a serial port.
    PORT_MISSING = (
        "port_missing",
        "The {role} is not connected.",
        "Plug in the {role} and switch it on.",
        "There is no port {path}. If the {role} is on another, correct {role}.port. USB serial "
        "ports now present: {ports}.",
    )
    PORT_NOT_SERIAL = (
        "port_not_serial",
        "The {role}'s connection is set up wrongly.",
        _CALL,
        "{path} is not a serial port. Correct {role}.port.",
    )
    PORT_FORBIDDEN = (
        "port_forbidden",
        "This computer's user is not allowed to use the {role}.",
        _CALL,
        "You may not use the {role}'s port, {path}. Run `sudo usermod -aG {group} $USER`, then log "
        "out and in again.",
    )
    PORT_BUSY = (
        "port_busy",
        "Another program is using the {role}.",
        "Close that program.",
        "Another program has the {role}'s port, {path}.",
    )
    PORT_FAILED = (
        "port_failed",
        "The {role} cannot be reached.",
        "Check its USB cable.",
        "Cannot open the {role}'s port, {path}: {error}. Check {role}.port.",
    )
    UNPLUGGED = ("unplugged", "The {role} is unplugged or switched off.", "Check its USB cable.")
    NO_HANDSHAKE = (
        "no_handshake",
        "The {role} does not answer.",
        "Check that it is switched on.",
        "Nothing on {path} answers as a {device}. {advice} If it is another device, correct "
        "{role}.kind or {role}.port.",
    )

    # Faults of the stimulator.
    WRONG_STIMULATOR = (
        "wrong_stimulator",
        "The stimulator is not a {device}.",
        "Plug in the {device}.",
        "To ride with this one, correct stimulator.kind.",
    )
    ELECTRODE = (
        "electrode",
        "The stimulator reports a loose or dry electrode{where}.",
        "Check {which} electrodes and leads.",
    )
    CURRENT_NOT_REACHED = (
        "current_not_reached",
        "The stimulator's voltage cannot drive the current{where}: the resistance is too high.",
        "Use fresh or larger electrodes.",
        "If it recurs, calibrate at a lower current.",
    )
    PULSES_SKIPPED = (
        "pulses_skipped",
        "The stimulator answers too slowly, and too many pulses were skipped.{symptom}",
        "End the ride, and call the engineer.",
        "Run `fes-cycle check --hardware`. It says which stimulation.frequency_hz the stimulator "
        "sustains.",
    )
    EMERGENCY_SWITCH = (
        "emergency_switch",
        "The stimulator's emergency switch is pressed or unplugged.",
        "Release it, or plug it in.",
    )
    STIMULATOR_SILENT = (
        "stimulator_silent",
        "The stimulator stopped answering.",
        "Check that it is switched on and plugged in.",
        "Check {parts}.",
    )
    STIMULATOR_RESTARTED = (
        "stimulator_restarted",
        "The stimulator has restarted or left its mode.",
        "Check that it is switched on and plugged in.",
        "Check {parts}.",
    )
    STIMULATOR_REFUSED = (
        "stimulator_refused",
        "The stimulator refused a command.",
        "Switch it off and on again.",
        "It refused the command{why}. Check {parts}.",
    )
    STIMULATOR_GARBLED = (
        "stimulator_garbled",
        "The stimulator sent an answer that makes no sense.",
        "Check its USB cable.",
        "Check {parts}.",
    )
    STIMULATOR_DEFECT = (
        "stimulator_defect",
        "The stimulator reports a fault in {part}.",
        "Restart it, and stop using it if that recurs.",
    )

    # Faults of the motor's drive.
    MOTOR_SILENT = (
        "motor_silent",
        "The motor's drive stopped answering.",
        "Check that it is switched on and plugged in.",
        "Check {parts}.",
    )
    MOTOR_ERROR = (
        "motor_error",
        "The motor's drive has stopped with an error.",
        _CALL,
        "It reports {error}. {advice}",
    )
    MOTOR_STOPPED = (
        "motor_stopped",
        "The motor's drive has stopped by itself, or would not start.",
        "Check its emergency stop.",
        "Check {parts}.",
    )
    MOTOR_REFUSED = (
        "motor_refused",
        "The motor's drive refused a setting.",
        _CALL,
        "It did not take {setting}. Check {parts}.",
    )
    MOTOR_GARBLED = (
        "motor_garbled",
        "The motor's drive sent an answer that makes no sense.",
        "Check its cable.",
        "Check {parts}.",
    )
    MOTOR_NOT_SET_UP = (
        "motor_not_set_up",
        "The motor's drive is not set up for this cycle.",
        _CALL,
        "It cannot be used: {why}. Put that right with its maker's tool.",
    )

    # Faults of the encoder.
    NO_MOTOR_ANGLE = (
        "no_motor_angle",
        "The motor's drive gives no crank angle.",
        "Check its cable and its power.",
    )
    NO_CRANK_ANGLE = ("no_crank_angle", "No crank angle is arriving.", "Check the encoder's cable.")
    ZERO_LOST = ("zero_lost", "The encoder lost its zero.", "Reset, then zero the crank again.")
    ENCODER_SILENT = ("encoder_silent", "The encoder has gone silent.", "Check its cable.")
    ENCODER_RESTARTED = ("encoder_restarted", "The encoder has restarted.", "Check its cable.")
    ENCODER_SAMPLES_LOST = (
        "encoder_samples_lost",
        "The encoder has restarted or lost samples.",
        "Check its cable.",
    )
    ENCODER_CLOCK_WRONG = (
        "encoder_clock_wrong",
        "The encoder's clock is wrong: it has restarted, or does not keep time.",
        "Check its cable and its power.",
    )
    ENCODER_TOO_SLOW = (
        "encoder_too_slow",
        "The encoder is too slow.",
        _CALL,
        "The encoder sends {rate_hz:.0f} samples a second. Make it send 100.",
    )
    ENCODER_REFUSED = (
        "encoder_refused",
        "The encoder refused a command.",
        _CALL,
        "The encoder refused {command}. Check that it is a {device}.",
    )
    ANGLE_JUMPED = (
        "angle_jumped",
        "The crank angle jumped by {angle_deg:.0f}°.",
        "Move the encoder's cable away from the stimulation leads.",
        "Check the encoder's cable and coupling.",
    )
    ANGLE_NOT_A_NUMBER = (
        "angle_not_a_number",
        "The crank's sensor gives no usable angle.",
        _CALL,
        "The crank angle on {topic} is not a number. Check the driver that publishes it.",
    )
    CRANK_TOPIC_SILENT = (
        "crank_topic_silent",
        "Nothing is arriving from the crank's sensor.",
        "Check that it is switched on.",
        "No {message} is arriving on {topic}. Start its driver, or correct encoder.topic, "
        "encoder.message or encoder.joint.",
    )
    IMU_WITHOUT_ORIENTATION = (
        "imu_without_orientation",
        "The crank's sensor gives no usable angle.",
        _CALL,
        "The IMU on {topic} gives no orientation, and a gyro alone would drift off the zero. Put "
        "an orientation filter before it.",
    )
    IMU_AXIS_WRONG = (
        "imu_axis_wrong",
        "The crank's sensor has tilted.",
        "Check that it is firmly mounted.",
        "The {axis} axis of the IMU has tilted by {angle_deg:.0f}°, which a crank's axle cannot. "
        "Set encoder.axis to the one along the axle.",
    )

    # Warnings, which stop nothing.
    SLOW_USB_ADAPTER = (
        "slow_usb_adapter",
        "The {role}'s USB adapter holds data back for {latency_ms} ms, which makes the ride rough.",
        "Tell the engineer.",
        "Run `echo 1 | sudo tee {file}`.",
    )
    SKIPPING_PULSES = (
        "skipping_pulses",
        "The stimulator answers too slowly, so pulses are being skipped. If this lasts, the ride "
        "stops.",
        "Tell the engineer.",
        "After the ride, run `fes-cycle check --hardware`.",
    )
    FREQUENCY_NOT_SUSTAINED = (
        "frequency_not_sustained",
        "At {frequency_hz:g} Hz the stimulator would skip about {share:.0%} of the pulses.",
        _CALL,
        "{advice}",
    )
    IMU_WITHOUT_GRAVITY = (
        "imu_without_gravity",
        "The angle from the crank's sensor may drift.",
        "Tell the engineer.",
        "The IMU says that its {axis} axis is upright, so gravity cannot keep its angle from "
        "drifting. Correct encoder.axis, or do not tare the sensor.",
    )
    LIMIT_SLOWS_THE_RIDE = (
        "limit_slows_the_ride",
        "The intensity limit is too low to hold the cadence.",
        "Lower the target or ease the brake.",
    )
    DOSES_HELD = (
        "doses_held",
        "No other muscle gets more to make up for the limit, so the cadence may fall, or the "
        "motor does more.",
        "Raise the limit again when the rider is comfortable.",
    )
    BRAKED = (
        "braked",
        "The legs resist or shake, so the pulses are off. They resume when that has passed.",
        "Check the rider for a spasm.",
    )
    HELD_BACK = (
        "held_back",
        "Something holds the crank back, and the pulses will grow no further.",
        "If nobody is guiding it, check the rider.",
        "Check the electrodes and the brake. To ride against a heavier load, pause and start "
        "again.",
    )
    MUSCLES_GIVE_NOTHING = (
        "muscles_give_nothing",
        "No push of the {muscles} can be measured.",
        "Check those electrodes.",
        f"Check the channels, {_WRONG_ANGLES}.",
    )
    WRONG_ZERO = (
        "wrong_zero",
        "The muscles push best far from where they should, so the zero seems wrong.",
        "Set the zero again.",
        f"If this recurs, check the lengths, {_WRONG_ANGLES}.",
    )
    NOT_RELAXED = (
        "not_relaxed",
        "The legs are pushing or resisting, so the work will be measured less well.",
        "Ask the rider to relax until the pulses begin.",
    )
    TOPIC_NOT_RECORDED = (
        "topic_not_recorded",
        "A signal from another program is missing from the recording.",
        "Tell the engineer.",
        "{topic} is not being recorded: {why}.",
    )
    LAW_NOTICE = ("law_notice", "{notice}")

    # Why a step of a calibration did not begin, or ended early.
    PROBE_ANGLE_UNKNOWN = (
        "probe_angle_unknown",
        "The crank's angle is not known.",
        "Check the encoder's cable.",
    )
    PROBE_MISPLACED = ("probe_misplaced", "Turn the crank {turn} first.")
    PROBE_NOT_AT_REST = ("probe_not_at_rest", "Let the crank come to rest first.")
    PROBE_STOPPED = ("probe_stopped", "Stopped.", "Nothing more happens until you choose.")
    PROBE_MOVED_UNASKED = (
        "probe_moved_unasked",
        "The crank moved with no stimulation.",
        "With the rider relaxed, add brake until the crank stays where it is put.",
    )
    PROBE_MOVED_EARLY = (
        "probe_moved_early",
        "The crank moved before the timed burst.",
        "Let it rest, and try again.",
    )
    PROBE_MOVED_BACKWARD = (
        "probe_moved_backward",
        "The crank turned backward, so the leads may be swapped.",
        "Check which leg contracted.",
        "If it was the one named, the zero or the encoder's direction may be wrong.",
    )
    PROBE_PUSHED_BACKWARD = (
        "probe_pushed_backward",
        "The leg pushed against the motor, so the leads may be swapped.",
        "Check which leg contracted.",
        "If it was the one named, the zero may be wrong.",
    )
    PROBE_NO_PUSH = (
        "probe_no_push",
        "No push could be measured, up to {width_us:g} µs.",
        "Check the electrodes before you go any higher.",
        "Check the channel and the current.",
    )
    PROBE_NOT_GIVEN = (
        "probe_not_given",
        "The bursts did not reach {width_us:g} µs.",
        "Try again, or keep a lower ceiling.",
    )
    PROBE_UNANSWERED = (
        "probe_unanswered",
        "The motor has stopped, since nothing was chosen for two minutes.",
        "Choose when you are ready.",
    )
    PROBE_NOT_YET_MOVED = (
        "probe_not_yet_moved",
        "The crank has not moved, up to {width_us:g} µs.",
        "Go on only if the brake is released and the rider is comfortable.",
    )
    PROBE_DID_NOT_MOVE = (
        "probe_did_not_move",
        "The crank did not move, even at {width_us:g} µs.",
        "Check the electrodes, with the brake released.",
        "Check the channel and the current.",
    )
    PROBE_MOVED_TOO_LITTLE = (
        "probe_moved_too_little",
        "The crank moved too little to time the muscle.",
        "{advice}",
    )
    PROBE_PULSES_SKIPPED = (
        "probe_pulses_skipped",
        "The stimulator answered too slowly, and {share:.0%} of the pulses were skipped. So this "
        "try does not count.",
        "Try again.",
        "If it recurs, run `fes-cycle check --hardware`.",
    )
    PROBE_CEILING_TOO_LOW = (
        "probe_ceiling_too_low",
        "The ceiling is too near the threshold to time the muscle.",
        "Skip this.",
    )
