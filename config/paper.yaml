# The experiment of Bellman, Cheng, Downey and Dixon (2014). These are also the defaults.
# The paper gives no lengths: these are one fit to its ε of 0.2739. Never ride a person on them.
/**:
  ros__parameters:
    format_version: 2
    not_for_hardware: example
    rider: {mass_kg: 78.0, thigh_length_m: 0.456, shank_length_m: 0.55}
    cycle: {crank_length_m: 0.17, seat_x_m: 0.7632, seat_y_m: 0.1346}
    muscles:
      right_quadriceps: {channel: 1, current_ma: 100.0, max_pulse_width_us: 400.0}
      left_quadriceps: {channel: 2, current_ma: 100.0, max_pulse_width_us: 400.0}
    stimulation: {frequency_hz: 40.0, region_fraction: 0.5, lead_time_s: 0.0}
    trajectory: {cadence_rpm: 35.0, time_constant_s: 1.0}
    # No law is named, so it is the paper's, or with a motor the learning law.
    controller: {law: "", alpha: 7.0, k1: 10.0, k2: 0.1, k3: 0.1, k4: 0.1}
    ride: {revolutions: 90.0, stop_on_saturation: true}
