"""What an ODrive is told and asked besides its torque: its limits, its fitness and its errors."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import NamedTuple

from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import MOTOR_MODELS
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.device_schema import MotorConfig
from fes_cycle_drivers.motors.odrive_firmware import EMERGENCY_STOP, firmwares
from fes_cycle_drivers.transport.protocol import DeviceError

# With no command for this long, the drive lets go by itself. Without it, a torque is held for ever.
_WATCHDOG_S = 0.13
# The drive fades its torque out over this span above the target, and then switches off. Any
# nearer, and it would brake a strong push.
FADE_BEGINS_RAD_S, _FADE_RAD_S = 5 * RPM, 20 * RPM
_TORQUE_CONTROL, _PASSTHROUGH = 1, 1
# A data sheet rounds the torque constant, or gives a speed constant to work it out from.
_CONSTANT_TOLERANCE = 0.03
# An answer is cut to nine characters, so from here on it may have lost digits.
_CUT_SHORT = 1e8
NEEDED_FIRMWARE = "0.5.4 to 0.6"
#: The most current that it may send back into its supply, which is -inf if there is no limit.
SUPPLY_LIMIT = "config.dc_max_negative_current"


class Batch(NamedTuple):
    """One write to the drive.

    It can lose a write of over 256 bytes, and goes mute with 64 bytes of answers waiting. So a
    batch has at most four questions, or else one setting.
    """

    questions: Sequence[str]  # properties
    orders: Sequence[str] = ()  # lines that go before them
    optional: bool = False  # a property that it lacks then reads as 0


#: Yields each batch, and is sent the numbers in its answers. Raises DeviceError.
Dialogue = Generator[Batch, list[float], None]


class ODriveSetup:
    """The dialogues with one drive. `identify` comes first."""

    def __init__(self, settings: MotorConfig, error: Callable[..., DeviceError]) -> None:
        self.version = ""
        self.torque_factor = 0.0  # from what it measures to N·m at the crank
        self.limited_rad_s = 0.0  # the target for which its speed limit was set
        self._settings, self._error = settings, error
        self._axis = f"axis{settings.axis}"
        self._controller = f"{self._axis}.controller.config"
        self._gearing = abs(settings.turns_for_a_crank_turn)

    def identify(self) -> Dialogue:
        minor, revision = map(int, (yield Batch(["fw_version_minor", "fw_version_revision"])))
        self.version = f"0.{minor}.{revision}"
        firmware = firmwares(self._axis).get(minor)
        if not firmware or revision < firmware.least_revision:
            raise self._unfit(f"it has firmware {self.version}, and needs {NEEDED_FIRMWARE}")
        self.firmware = firmware

    def prepare(self, target_rad_s: float) -> Dialogue:
        """While it is off, and before every start, since it forgets all this if it loses power."""
        firmware = self.firmware
        yield from self._check_motor()
        yield from self._check_current()
        if self._settings.may_resist:
            yield from self._check_braking()
        yield from self._write(self._limits())
        yield from self.limit_speed(target_rad_s)
        # A switch gives an error only as it closes, so after the clearing it must itself be read.
        clearing = [f"c {self._settings.axis} 0", "sc"]
        *pressed, error = yield Batch([*firmware.switches, firmware.error], clearing)
        if any(pressed):
            raise self._error(Cause.MOTOR_ERROR, **EMERGENCY_STOP._asdict())
        if int(error) & ~firmware.harmless_at_rest:
            yield from self.explain(int(error), at_rest=True)

    def limit_speed(self, target_rad_s: float) -> Dialogue:
        self.limited_rad_s = target_rad_s
        limit = self._turns_per_s(target_rad_s + FADE_BEGINS_RAD_S + _FADE_RAD_S)
        yield from self._write({f"{self._controller}.vel_limit": limit})

    def check_derating(self) -> Dialogue:
        """While it is on. It lowers its own current limit as it grows hot."""
        (current_a,) = yield Batch([f"{self._axis}.motor.effective_current_lim"])
        if self._is_too_little(current_a):
            raise self._error(
                Cause.MOTOR_ERROR,
                error=f"that it can now give only {self._crank_nm(current_a):.1f} N·m",
                advice="It lowers its current as it grows hot. Let it cool down.",
            )

    def explain(self, error: int, at_rest: bool) -> Dialogue:
        """Raises what is wrong with a drive that has stopped, or whose error is `error`."""
        firmware = self.firmware
        errors = dict.fromkeys(firmware.meanings, 0) | {firmware.error: error}
        others = [name for name in errors if name != firmware.error]
        for name, bits in zip(others, (yield Batch(others, optional=True)), strict=True):
            errors[name] = int(bits) if bits < _CUT_SHORT else 0
        if at_rest:
            errors[firmware.error] &= ~firmware.harmless_at_rest
        if meaning := firmware.explain(errors):
            raise self._error(Cause.MOTOR_ERROR, **meaning._asdict())
        raise self._error(Cause.MOTOR_STOPPED)

    def _check_motor(self) -> Dialogue:
        firmware, given = self.firmware, self._settings.resolved_torque_constant_nm_a
        for name, (value, why) in firmware.must_be.items():
            if (yield Batch([name])) != [value]:
                raise self._unfit(f"on axis {self._settings.axis}, {why}")
        self._constant_nm_a, *factors = yield Batch(
            [firmware.torque_constant, *firmware.torque_factors]
        )
        if not math.isclose(self._constant_nm_a, given, rel_tol=_CONSTANT_TOLERANCE):
            raise self._unfit(
                f"its {firmware.torque_constant} is {self._constant_nm_a:g}, but "
                f"motor.torque_constant_nm_a is {given:g}. Both must be as the motor's data sheet "
                "says, or else the torque is not what the drive tells"
            )
        self.torque_factor = math.prod(factors) * self._settings.turns_for_a_crank_turn
        if not self.torque_factor:
            raise self._unfit("its encoder's direction is not calibrated")

    def _check_current(self) -> Dialogue:
        """A drive that stops short of the limit would strain there unnoticed."""
        (current_a,) = yield Batch([self.firmware.current_at_rest])
        if self._is_too_little(current_a):
            limit_nm = self._settings.limit_nm
            raise self._unfit(
                f"its limit of {current_a:g} A gives {self._crank_nm(current_a):.1f} N·m at the "
                f"crank, but motor.max_torque_nm is {limit_nm:g}. Lower that, or if the motor can "
                f"bear it, raise {self.firmware.current_setting} to "
                f"{math.ceil(limit_nm / self._crank_nm(1))}"
            )

    def _check_braking(self) -> Dialogue:
        """With nowhere for the legs' power to go, it lets go of them in mid-push."""
        resistor = self.firmware.brake_resistor
        # Not every model has a brake resistor.
        (has_resistor,) = yield Batch([resistor], optional=True)
        back_a, supply_v = yield Batch([SUPPLY_LIMIT, "vbus_voltage"])
        most_w = self._settings.limit_nm * MOTOR_MODELS["odrive"].highest_cadence_rpm * RPM
        if not has_resistor and -back_a * supply_v < most_w:
            raise self._unfit(
                f"in the mode power it resists the legs with up to {most_w:.0f} W, which have "
                f"nowhere to go. Fit a brake resistor and set {resistor}, or with a battery that "
                f"can take them, set {SUPPLY_LIMIT}"
            )

    def _limits(self) -> dict[str, float]:
        limit_nm = self._settings.limit_nm / self._gearing
        controller = {
            "control_mode": _TORQUE_CONTROL,
            "input_mode": _PASSTHROUGH,
            "vel_limit_tolerance": 1,
            "vel_gain": limit_nm / self._turns_per_s(_FADE_RAD_S),
            "enable_overspeed_error": 1,
            "enable_torque_mode_vel_limit": 1,
        }
        return {
            f"{self._axis}.config.watchdog_timeout": _WATCHDOG_S,
            f"{self._axis}.config.enable_watchdog": 1,
            **{name: sign * limit_nm for name, sign in self.firmware.torque_limits.items()},
            **self.firmware.torque_filter,
            **{f"{self._controller}.{name}": value for name, value in controller.items()},
        }

    def _write(self, values: Mapping[str, float]) -> Dialogue:
        for name, value in values.items():
            (taken,) = yield Batch([name], [f"w {name} {value:.6g}"])
            if not math.isclose(taken, value, rel_tol=1e-3, abs_tol=2e-6):
                raise self._error(Cause.MOTOR_REFUSED, setting=f"{name} = {value:.6g}")

    def _is_too_little(self, current_a: float) -> bool:
        return round(self._crank_nm(current_a), 1) < round(self._settings.limit_nm, 1)

    def _crank_nm(self, current_a: float) -> float:
        return current_a * self._constant_nm_a * self._gearing

    def _turns_per_s(self, cadence_rad_s: float) -> float:
        return cadence_rad_s * self._gearing / TURN_RAD

    def _unfit(self, why: str) -> DeviceError:
        return self._error(Cause.MOTOR_NOT_SET_UP, why=why)
