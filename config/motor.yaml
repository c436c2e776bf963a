# A simulated cycle with a motor. Put a rider after it, as in `--config motor --config sci`.
# Its gear ratio and torque limit were chosen for no real cycle and no real person.
/**:
  ros__parameters:
    format_version: 2
    not_for_hardware: example
    motor: {kind: odrive, gear_ratio: 20.0, max_torque_nm: 12.0}
