# From `fes-cycle calibrate`. Calibrate again when electrodes or currents change.
/**:
  ros__parameters:
    format_version: 1
    rider:
      thigh_length_m: 0.45
      shank_length_m: 0.54
    cycle:
      crank_length_m: 0.17
      seat_x_m: 0.74
      seat_y_m: 0.13
    muscles:
      right_quadriceps:
        channel: 1
        current_ma: 40.0
        max_pulse_width_us: 235.0
        threshold_us: 90.0
        delay_s: 0.08
      left_quadriceps:
        channel: 2
        current_ma: 40.0
        max_pulse_width_us: 245.0
        threshold_us: 100.0
        delay_s: 0.08
    encoder:
      port: "ports/encoder"
    stimulator:
      kind: "rehastim2"
      port: "ports/stimulator"
