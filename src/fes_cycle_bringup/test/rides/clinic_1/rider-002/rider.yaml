# A REHEARSAL on a simulated rider. Never ride a person on these values.
/**:
  ros__parameters:
    format_version: 1
    not_for_hardware: "rehearsal"
    rider:
      thigh_length_m: 0.456
      shank_length_m: 0.55
      id: "../<i>P07"
    cycle:
      crank_length_m: 0.17
      seat_x_m: 0.763
      seat_y_m: 0.135
    muscles:
      right_quadriceps:
        channel: 1
        current_ma: 100.0
        max_pulse_width_us: 100.0
        threshold_us: 35.0
        calibrated_at_ma: 100.0
        calibrated_at_hz: 40.0
      left_quadriceps:
        channel: 2
        current_ma: 100.0
        max_pulse_width_us: 100.0
        threshold_us: 35.0
        calibrated_at_ma: 100.0
        calibrated_at_hz: 40.0
    stimulation:
      frequency_hz: 40.0
    trajectory:
      cadence_rpm: 35.0
    controller:
      law: "learning"
    ride:
      duration_s: 6.0
    safety:
      require_turn_check: true
