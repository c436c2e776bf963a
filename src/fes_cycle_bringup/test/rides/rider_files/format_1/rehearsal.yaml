# A REHEARSAL on a simulated rider. Never ride a person on these values.
/**:
  ros__parameters:
    format_version: 1
    not_for_hardware: "rehearsal"
    rider:
      thigh_length_m: 0.45
      shank_length_m: 0.54
      id: "P07"
    cycle:
      crank_length_m: 0.17
      seat_x_m: 0.74
      seat_y_m: 0.13
    muscles:
      right_quadriceps:
        current_ma: 40.0
        max_pulse_width_us: 235.0
        threshold_us: 90.0
        delay_s: 0.08
        calibrated_at_ma: 40.0
        calibrated_at_hz: 40.0
      left_quadriceps:
        current_ma: 44.0
        max_pulse_width_us: 245.0
        threshold_us: 100.0
        delay_s: 0.07
        calibrated_at_ma: 44.0
        calibrated_at_hz: 40.0
    safety:
      require_turn_check: true
    stimulator:
      kind: "rehastim2"
