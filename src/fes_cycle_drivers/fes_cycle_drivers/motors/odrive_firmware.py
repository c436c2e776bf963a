"""What an ODrive's firmware 0.5 and 0.6 call things. docs/engineer/motors.md has sources."""

from typing import NamedTuple

# One sample of its current is mostly noise. This averages 2.5 ms, which is too short to lag.
_FILTER_PER_S, _SAMPLES_PER_S = 400, 8000
_TOOL = "Its maker's tool tells more, with dump_errors()."
_SUPPLY = "Check its power supply and its brake resistor."
_COOL = "Let it cool down."


class Meaning(NamedTuple):
    """An error in words."""

    error: str
    advice: str


EMERGENCY_STOP = Meaning("an emergency stop", "Release it once the rider is safe.")
_WATCHDOG = Meaning("that its watchdog ran out", "This computer stalled, or its cable is loose.")
_OVERSPEED = Meaning(
    "too high a speed",
    "If the crank did not race, check that the chain is on, and check motor.gear_ratio.",
)
_SLIPPED = Meaning("that its encoder has slipped", "Check the motor's own encoder.")
_HOT_MOTOR, _HOT_DRIVE = (Meaning(f"that {it} is too hot", _COOL) for it in ("the motor", "it"))
_HIGH_VOLTAGE, _LOW_VOLTAGE = (
    Meaning(f"too {it} a supply voltage", _SUPPLY) for it in ("high", "low")
)
_BACK_CURRENT = Meaning("too much current back into its supply", _SUPPLY)
_POWER_STAGE = Meaning("a fault in its power stage", _TOOL)
_UNKNOWN = Meaning("an error", _TOOL)
_NO_MOTOR, _NO_ENCODER = "its motor is not calibrated", "its encoder is not calibrated"
_NO_CURRENT = "its motor_type is not 0, so it does not control a torque"


class Firmware(NamedTuple):
    """The properties and error bits of one line of firmware, for one axis."""

    least_revision: int
    must_be: dict[str, tuple[int, str]]  # with what is wrong otherwise
    torque_constant: str
    torque_limits: dict[str, int]  # with the sign of each
    torque_filter: dict[str, float]
    torque: str
    torque_factors: tuple[str, ...]  # settings by which that becomes N·m
    current_setting: str
    current_at_rest: str  # the most that it would give, as read while it is off
    brake_resistor: str
    switches: tuple[str, ...]
    error: str  # which is not 0 whatever the error
    harmless_at_rest: int  # of its bits: the watchdog runs out, and a hand may spin the crank
    meanings: dict[str, dict[int, Meaning]]  # by property and bit, the most telling first

    def explain(self, errors: dict[str, int]) -> Meaning | None:
        """`errors` has the value of each property in `meanings`."""
        codes = ", ".join(f"{name} = {bits:#x}" for name, bits in errors.items() if bits)
        known = (
            meaning
            for name, meanings in self.meanings.items()
            for bit, meaning in meanings.items()
            if errors[name] & bit
        )
        error, advice = next(known, _UNKNOWN)
        return Meaning(error, f"{advice} Its codes are {codes}.") if codes else None


def firmwares(axis: str) -> dict[int, Firmware]:
    """By the middle number of the version. `axis` is such as `axis0`."""
    return {5: _firmware_5(axis), 6: _firmware_6(axis)}


def _firmware_5(axis: str) -> Firmware:
    motor = f"{axis}.motor"
    return Firmware(
        least_revision=4,
        must_be={
            f"{motor}.is_calibrated": (1, _NO_MOTOR),
            f"{axis}.encoder.is_ready": (1, _NO_ENCODER),
            f"{motor}.config.motor_type": (0, _NO_CURRENT),
        },
        torque_constant=f"{motor}.config.torque_constant",
        torque_limits={f"{motor}.config.torque_lim": 1},
        torque_filter={
            f"{motor}.current_control.I_measured_report_filter_k": _FILTER_PER_S / _SAMPLES_PER_S
        },
        torque=f"{motor}.current_control.Iq_measured",
        torque_factors=(f"{motor}.config.torque_constant", f"{axis}.encoder.config.direction"),
        current_setting=f"{motor}.config.current_lim",
        current_at_rest=f"{motor}.effective_current_lim",
        brake_resistor="config.enable_brake_resistor",
        switches=(f"{axis}.min_endstop.endstop_state", f"{axis}.max_endstop.endstop_state"),
        error=f"{axis}.error",
        harmless_at_rest=0x800 | 0x200,
        meanings={
            # A switch on either endstop's input, or a message over CAN.
            f"{axis}.error": {
                0x1000 | 0x2000 | 0x4000: EMERGENCY_STOP,
                0x100: Meaning("a fault in its encoder", "Check the cable of the motor's encoder."),
                0x800: _WATCHDOG,
            },
            "error": {0x2: _LOW_VOLTAGE, 0x4: _HIGH_VOLTAGE, 0x8: _BACK_CURRENT},
            f"{axis}.controller.error": {0x1: _OVERSPEED, 0x80: _SLIPPED},
            f"{motor}.error": {0x20000: _HOT_MOTOR, 0x40000: _HOT_DRIVE, 0x8: _POWER_STAGE},
        },
    )


def _firmware_6(axis: str) -> Firmware:
    motor = f"{axis}.config.motor"
    meanings = {
        0x2000000: EMERGENCY_STOP,
        0x20: _POWER_STAGE,
        0x100: _HIGH_VOLTAGE,
        0x200: _LOW_VOLTAGE,
        0x800: _BACK_CURRENT,
        0x2000: _HOT_MOTOR,
        0x4000: _HOT_DRIVE,
        0x8000: _OVERSPEED,
        0x4000000: _SLIPPED,
        0x1000000: _WATCHDOG,
    }
    return Firmware(
        least_revision=0,
        must_be={
            f"{motor}.phase_resistance_valid": (1, _NO_MOTOR),
            f"{motor}.phase_inductance_valid": (1, _NO_MOTOR),
            f"{axis}.commutation_mapper.status": (0, _NO_ENCODER),
            f"{motor}.motor_type": (0, _NO_CURRENT),
        },
        torque_constant=f"{motor}.torque_constant",
        torque_limits={f"{axis}.config.torque_soft_max": 1, f"{axis}.config.torque_soft_min": -1},
        torque_filter={f"{motor}.power_torque_report_filter_bandwidth": _FILTER_PER_S},
        torque=f"{axis}.motor.torque_estimate",
        torque_factors=(),
        current_setting=f"{motor}.current_soft_max",
        current_at_rest=f"{motor}.current_soft_max",
        brake_resistor="config.brake_resistor0.enable",
        switches=(f"{axis}.min_endstop.state", f"{axis}.max_endstop.state"),
        error=f"{axis}.active_errors",
        harmless_at_rest=0x1000000 | 0x8000,
        meanings={f"{axis}.active_errors": meanings, f"{axis}.disarm_reason": meanings},
    )
