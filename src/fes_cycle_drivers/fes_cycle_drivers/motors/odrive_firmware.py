"""What an ODrive's firmware 0.5 and 0.6 call things. docs/motor.md names the sources."""

from typing import NamedTuple

_STALLED = "This computer stalled, or the USB cable is loose."
_SUPPLY = "Check its power supply and its brake resistor."
_COOL = "Let it cool down."
_TOOL = "Its maker's tool tells more, with dump_errors()."
_SWITCH = "Release it once the rider is safe."
_FAST = "Check motor.gear_ratio and motor.reversed, and that the chain is on."


class Firmware(NamedTuple):
    """The properties and error bits of one line of firmware."""

    least_revision: int
    torque_limits: dict[str, int]  # with the sign of each
    torque: str
    torque_factors: tuple[str, ...]  # settings by which that becomes N·m
    must_hold: dict[str, str]  # with what is wrong if it does not
    errors: tuple[str, ...]
    watchdog_bit: int
    meanings: dict[int, tuple[str, str]]  # of the other bits, with advice

    def explain(self, bits: int) -> tuple[str, str]:
        """The error in words, and advice."""
        meanings = {**self.meanings, self.watchdog_bit: ("that its watchdog ran out", _STALLED)}
        known = [meaning for bit, meaning in meanings.items() if bits & bit]
        words, advice = known[0] if known else ("an error", _TOOL)
        return f"{words} (code {bits:#x})", advice


# By the middle number of the version.
FIRMWARES = {
    5: Firmware(
        least_revision=4,
        torque_limits={"axis0.motor.config.torque_lim": 1},
        torque="axis0.motor.current_control.Iq_measured",
        torque_factors=("axis0.motor.config.torque_constant", "axis0.encoder.config.direction"),
        must_hold={
            "axis0.motor.is_calibrated": "its motor is not calibrated",
            "axis0.encoder.is_ready": "its encoder is not calibrated",
        },
        errors=("axis0.error",),
        watchdog_bit=0x800,
        meanings={
            0x4000: ("an emergency stop", _SWITCH),
            0x40000: ("that it is too hot", _COOL),
            0x100: ("a fault in its encoder", "Check the cable of the motor's own encoder."),
            0x200: ("a fault in its controller, such as too high a speed", _FAST),
            0x40: ("a fault in its motor or its supply", f"{_SUPPLY} {_TOOL}"),
        },
    ),
    6: Firmware(
        least_revision=0,
        torque_limits={"axis0.config.torque_soft_max": 1, "axis0.config.torque_soft_min": -1},
        torque="axis0.motor.torque_estimate",
        torque_factors=(),
        must_hold={},
        errors=("axis0.active_errors", "axis0.disarm_reason"),
        watchdog_bit=0x1000000,
        meanings={
            0x2000000: ("an emergency stop", _SWITCH),
            0x20: ("a fault in its power stage", _TOOL),
            0x100: ("too high a supply voltage", _SUPPLY),
            0x200: ("too low a supply voltage", _SUPPLY),
            0x800: ("too much current back into its supply", _SUPPLY),
            0x2000: ("that the motor is too hot", _COOL),
            0x4000: ("that it is too hot", _COOL),
            0x8000: ("too high a speed", _FAST),
            0x4000000: ("that its encoder has slipped", "Check the motor's own encoder."),
        },
    ),
}
