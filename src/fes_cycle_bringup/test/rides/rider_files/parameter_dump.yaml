/lab/controller:
  ros__parameters:
    certificate:
      c1: null
      c2: null
      c3: null
      inertia_max: null
      inertia_min: null
      off_time_s: null
      omega_min: null
      on_time_s: null
      uncertainty: 0.1
    controller:
      alpha: 7.0
      k1: 10.0
      k2: 0.1
      k3: 0.1
      k4: 0.1
      law: sliding_mode
      learned: ''
      options: ''
      pi:
        integral_us_rpm_s: 4.92
        lead_time_s: 0.117
        offset_us: 250.0
        proportional_us_rpm: 0.6
    cycle:
      crank_length_m: 0.17
      damping_nm_s_rad: 0.3
      inertia_kg_m2: 1.0
      load_nm: 1.0
      seat_x_m: 0.74
      seat_y_m: 0.13
    dashboard:
      port: 0
    encoder:
      axis: y
      baud: null
      cadence_window_s: 0.03
      counter_bits: 32
      counts_per_revolution: 8192.0
      gear_ratio: 1.0
      joint: crank
      kind: lines
      message: joint_state
      port: ports/encoder
      reversed: false
      topic: ''
    format_version: 1
    graph:
      ride_id: monday
    muscles:
      left_gluteals:
        calibrated_at_hz: null
        calibrated_at_ma: null
        channel: null
        current_ma: null
        delay_s: null
        max_pulse_width_us: null
        threshold_us: null
      left_hamstrings:
        calibrated_at_hz: null
        calibrated_at_ma: null
        channel: null
        current_ma: null
        delay_s: null
        max_pulse_width_us: null
        threshold_us: null
      left_quadriceps:
        calibrated_at_hz: 40.0
        calibrated_at_ma: 40.0
        channel: 2
        current_ma: 40.0
        delay_s: 0.08
        max_pulse_width_us: 245.0
        threshold_us: 100.0
      right_gluteals:
        calibrated_at_hz: null
        calibrated_at_ma: null
        channel: null
        current_ma: null
        delay_s: null
        max_pulse_width_us: null
        threshold_us: null
      right_hamstrings:
        calibrated_at_hz: null
        calibrated_at_ma: null
        channel: null
        current_ma: null
        delay_s: null
        max_pulse_width_us: null
        threshold_us: null
      right_quadriceps:
        calibrated_at_hz: 40.0
        calibrated_at_ma: 40.0
        channel: 1
        current_ma: 40.0
        delay_s: 0.08
        max_pulse_width_us: 235.0
        threshold_us: 90.0
    network:
      hosts: ''
    not_for_hardware: null
    programme:
      cool_down_rpm: 25.0
      cool_down_s: 0.0
      repeats: 1
      stages: ''
      warm_up_rpm: 25.0
      warm_up_s: 0.0
    ride:
      duration_s: null
      least_cadence_rpm: 20.0
      revolutions: 90.0
      stop_on_saturation: true
    rider:
      boot_mass_kg: 1.0
      id: P07
      joint_damping_nm_s_rad: 0.5
      joint_stiffness_scale: 1.0
      mass_kg: 78.0
      note: ''
      shank_length_m: 0.54
      thigh_length_m: 0.45
      trunk_recline_deg: 30.0
    safety:
      longest_burst_s: 3.0
      max_cadence_rpm: 100.0
      require_recording: true
      require_turn_check: true
      soft_start_s: 1.0
    sim:
      disturbance_nm: 0.2
      events: ''
      muscle_model: realistic
      muscles:
        left_gluteals:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 30.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
        left_hamstrings:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 32.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
        left_quadriceps:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 60.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
        right_gluteals:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 30.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
        right_hamstrings:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 32.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
        right_quadriceps:
          activation_time_s: 0.065
          best_angle_shift_deg: 0.0
          delay_growth: 0.0
          delay_s: 0.06
          fatigue_floor: 0.3
          fatigue_time_s: 120.0
          hip_action_scale: 1.0
          ideal_gain_nm_us: 0.1
          peak_torque_nm: 60.0
          recovery_time_s: 300.0
          saturation_us: 400.0
          threshold_us: 60.0
      sample_rate_hz: 128.0
      seed: 0
      start_angle_deg: null
    start_type_description_service: true
    stimulation:
      frequency_hz: 40.0
      lead_time_s: 0.0
      region_fraction: 0.5
    stimulator:
      kind: rehastim2
      port: ports/stimulator
    trajectory:
      cadence_rpm: 35.0
      time_constant_s: 1.0
    use_sim_time: true

