"""The properties of an emulated ODrive whose motor has been calibrated, and its error bits."""

import math

CONTROLLER = "axis0.controller.config."
READ_ONLY = ("fw_version_minor", "fw_version_revision", "axis0.motor.is_calibrated")
# By the middle number of the firmware's version.
ERROR_BITS = {
    5: {"watchdog": 0x800, "emergency_stop": 0x4000, "error": 0x40000, "overspeed": 0x200},
    6: {"watchdog": 0x1000000, "emergency_stop": 0x2000000, "error": 0x2000, "overspeed": 0x8000},
}


def factory_settings(minor: int) -> dict[str, float]:
    """Whole numbers and switches are ints. It begins in position control, with no limit."""
    shared = {
        "fw_version_minor": minor,
        "axis0.config.enable_watchdog": 0,
        "axis0.config.watchdog_timeout": 0.0,
        CONTROLLER + "control_mode": 3,
        CONTROLLER + "input_mode": 1,
        CONTROLLER + "vel_limit": 2.0,
        CONTROLLER + "vel_limit_tolerance": 1.2,
        CONTROLLER + "vel_gain": 1 / 6,
        CONTROLLER + "enable_overspeed_error": 1,
        CONTROLLER + "enable_torque_mode_vel_limit": 1,
    }
    if minor == 6:
        return shared | {
            "fw_version_revision": 11,
            "axis0.config.torque_soft_min": -math.inf,
            "axis0.config.torque_soft_max": math.inf,
        }
    return shared | {
        "fw_version_revision": 6,
        "axis0.motor.config.torque_lim": math.inf,
        "axis0.motor.config.torque_constant": 0.055,
        # Calibration finds either. With this one, a positive torque is a negative current.
        "axis0.encoder.config.direction": -1,
        "axis0.motor.is_calibrated": 1,
        "axis0.encoder.is_ready": 1,
    }
