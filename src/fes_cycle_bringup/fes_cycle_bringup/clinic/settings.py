"""Which keys are the clinic's and which a rider's, and what a new rider begins with."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fes_cycle_bringup.clinic.plan import PLAN_KEYS, in_minutes
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.marks import MARK_KEY, REHEARSAL_HEADER, refuse_marked
from fes_cycle_description.config.required import not_given
from fes_cycle_description.config.resolve import dump_values, given_values, merge, resolve
from fes_cycle_description.config.rider_schema import LENGTH_KEYS
from fes_cycle_description.config.yaml_reader import Setting, Settings

_HEADER = "# A rider of `fes-cycle clinic`. Give it after the clinic's file of devices.\n"
_OF_THE_DEVICES = (
    *("encoder.", "stimulator.", "network.", "dashboard."),
    *("motor.kind", "motor.port", "motor.gear_ratio", "motor.reversed", "motor.friction_nm"),
    *("motor.axis", "motor.torque_constant_nm_a"),
)
# One value of these would reach every rider, though it was chosen for none of them.
_OF_ONE_RIDER = ("rider.", "muscles.", "cycle.seat_", "controller.learned")
_TORQUE_LIMIT = "motor.max_torque_nm"
_BEST = {"controller.law": "learning", "ride.duration_s": 600.0}
_BEST_WITH_A_MOTOR = {"programme.passive_warm_up_s": 60.0, "programme.passive_cool_down_s": 30.0}


class ClinicSettings(NamedTuple):
    """What `--config` gave."""

    shared: Settings  # under each rider's own
    for_new_riders: Settings  # copied into their files
    left_out: list[str]
    emulate: bool

    def of(self, own: Settings) -> Settings:
        return merge([self.shared, own])

    def uncalibrated(self, own: Settings) -> bool:
        return any(map(_is_measured, not_given(self.of(own), resolve(self.of(own)))))

    def new_rider(self, code: str, taken_in: Settings) -> Settings:
        """A file that is taken in keeps all that it says, but for the devices."""
        if not self.emulate and any(setting.marked_file for setting in taken_in.values()):
            raise InputError(
                "That file is an example, or comes from a simulation or a rehearsal. Its values "
                "were chosen for nobody. Add the rider without it, and calibrate."
            )
        own = {key: it for key, it in taken_in.items() if not key.startswith(_OF_THE_DEVICES)}
        motor = resolve(self.shared).motor
        if not motor.kind or resolve(own).motor.limit_nm >= motor.limit_nm:
            own.pop(_TORQUE_LIMIT, None)
        # Further muscles are for a rider who has yet to be calibrated.
        has_doses = any(key.startswith("muscles.") for key in own)
        begun = {
            key: setting
            for key, setting in self.for_new_riders.items()
            if not (has_doses and key.startswith("muscles."))
        }
        fixed = _as_settings({"rider.id": code}, "That code")
        own = in_minutes(merge([begun, own, fixed]))
        checked_config(self.of(own))
        return own

    def rider_file_text(self, own: Settings) -> str:
        values = given_values(own)
        if self.emulate:
            return REHEARSAL_HEADER + dump_values({MARK_KEY: "rehearsal"} | values)
        return _HEADER + dump_values(values)


def clinic_settings(given: Settings, emulate: bool) -> ClinicSettings:
    """Raises InputError unless the devices are named well enough for a ride."""
    config = checked_config(given)
    if config.network.hosts:
        raise InputError("A clinic runs on one computer. Leave network.hosts out.")
    best = _as_settings(_BEST | (_BEST_WITH_A_MOTOR if config.motor.kind else {}), "the clinic")
    shared, chosen, left_out = {}, {}, []
    for key, setting in given.items():
        if key in best or key in PLAN_KEYS or key.endswith(".channel"):
            chosen[key] = setting
        elif key.startswith(_OF_ONE_RIDER):
            left_out.append(key)
        else:
            shared[key] = setting
    if not emulate:
        refuse_marked(shared)
        if missing := [it for it in not_given(shared, resolve(shared)) if not _is_measured(it)]:
            raise InputError(
                f"Name the devices in a --config file. It lacks {', '.join(missing)}. To rehearse "
                "without devices, add --emulate."
            )
    return ClinicSettings(shared, merge([best, chosen]), left_out, emulate)


def is_rehearsal(own: Settings) -> bool:
    return any(setting.marked_file for setting in own.values())


def code_of(own: Settings) -> str:
    return str(own["rider.id"].value or "") if "rider.id" in own else ""


def _is_measured(key: str) -> bool:
    return key in LENGTH_KEYS or key.startswith("muscles.")


def _as_settings(values: Mapping[str, Any], origin: str) -> Settings:
    return {key: Setting(value, origin) for key, value in values.items()}
