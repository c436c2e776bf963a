"""The properties of an emulated ODrive that has been set up for its motor, and its error bits.

`axis` stands for the axis that the motor is on.
"""

import math

CONTROLLER = "axis.controller.config."
# The rest are by the middle number of the firmware's version.
NAMES = {
    5: {
        "torque_constant": "axis.motor.config.torque_constant",
        "current_limit": "axis.motor.config.current_lim",
        "brake_resistor": "config.enable_brake_resistor",
        "filter": "axis.motor.current_control.I_measured_report_filter_k",
        "calibrated": "axis.motor.is_calibrated",
        "switch": "axis.min_endstop.endstop_state",
    },
    6: {
        "torque_constant": "axis.config.motor.torque_constant",
        "current_limit": "axis.config.motor.current_soft_max",
        "brake_resistor": "config.brake_resistor0.enable",
        "filter": "axis.config.motor.power_torque_report_filter_bandwidth",
        "calibrated": "axis.config.motor.phase_resistance_valid",
        "switch": "axis.min_endstop.state",
    },
}
# What each fault leaves as it came from the factory.
FACTORY = {
    "factory_torque_constant": ("torque_constant", 0.04),
    "factory_current_limit": ("current_limit", 10.0),
    "no_brake_resistor": ("brake_resistor", 0),
    "uncalibrated": ("calibrated", 0),
}
# The bits that each error sets, by property.
ERROR_BITS = {
    5: {
        "watchdog": {"axis.error": 0x800},
        "emergency_stop": {"axis.error": 0x1000},
        "error": {"axis.error": 0x40, "axis.motor.error": 0x20000},
        "overspeed": {"axis.error": 0x200, "axis.controller.error": 0x1},
        # Before 0.5.5 the controller only gives no torque, and the motor fails for lack of it.
        "old_overspeed": {
            "axis.error": 0x40,
            "axis.controller.error": 0x1,
            "axis.motor.error": 0x30000000,
        },
        "back_current": {"axis.error": 0x40, "axis.motor.error": 0x1000000, "error": 0x8},
        "uncalibrated": {"axis.error": 0x1},
    },
    6: {
        "watchdog": {"axis.active_errors": 0x1000000, "axis.disarm_reason": 0x1000000},
        "emergency_stop": {"axis.active_errors": 0x2000000, "axis.disarm_reason": 0x2000000},
        "error": {"axis.active_errors": 0x2000, "axis.disarm_reason": 0x2000},
        "overspeed": {"axis.disarm_reason": 0x8000},
        "back_current": {"axis.disarm_reason": 0x800},
        "uncalibrated": {},
    },
}


def is_setting(name: str) -> bool:
    """Whether it can be written."""
    return "config." in name or name.endswith("filter_k")


def saved_settings(minor: int, torque_constant_nm_a: float, current_a: float) -> dict[str, float]:
    """Whole numbers and switches are ints. It begins in position control, with no limit."""
    names = NAMES[minor]
    shared = {
        "fw_version_minor": minor,
        "vbus_voltage": 24.0,
        "config.dc_max_negative_current": -0.01,
        "axis.config.enable_watchdog": 0,
        "axis.config.watchdog_timeout": 0.0,
        CONTROLLER + "control_mode": 3,
        CONTROLLER + "input_mode": 1,
        CONTROLLER + "vel_limit": 2.0,
        CONTROLLER + "vel_limit_tolerance": 1.2,
        CONTROLLER + "vel_gain": 1 / 6,
        CONTROLLER + "enable_overspeed_error": 1,
        CONTROLLER + "enable_torque_mode_vel_limit": 1,
        names["torque_constant"]: torque_constant_nm_a,
        names["current_limit"]: current_a,
        names["brake_resistor"]: 1,
        names["calibrated"]: 1,
        names["switch"]: 0,
        names["switch"].replace("min", "max"): 0,
    }
    if minor == 6:
        return shared | {
            "fw_version_revision": 11,
            "axis.config.torque_soft_min": -math.inf,
            "axis.config.torque_soft_max": math.inf,
            "axis.config.motor.motor_type": 0,
            "axis.config.motor.phase_inductance_valid": 1,
            "axis.commutation_mapper.status": 0,
            names["filter"]: 8000.0,
        }
    return shared | {
        "fw_version_revision": 6,
        "axis.motor.config.torque_lim": math.inf,
        "axis.motor.config.motor_type": 0,
        # Calibration finds either. With this one, a positive torque is a negative current.
        "axis.encoder.config.direction": -1,
        "axis.encoder.is_ready": 1,
        names["filter"]: 1.0,
    }
