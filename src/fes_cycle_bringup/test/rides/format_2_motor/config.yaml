/**:
  ros__parameters:
    format_version: 2
    not_for_hardware: "simulation"
    rider:
      mass_kg: 78.0
      thigh_length_m: 0.456
      shank_length_m: 0.55
      boot_mass_kg: 1.0
      trunk_recline_deg: 30.0
      joint_damping_nm_s_rad: 0.5
      joint_stiffness_scale: 1.0
      id: ""
      note: ""
    cycle:
      crank_length_m: 0.17
      seat_x_m: 0.7632
      seat_y_m: 0.1346
      inertia_kg_m2: 1.0
      load_nm: 1.0
      damping_nm_s_rad: 0.3
    muscles:
      right_quadriceps:
        channel: 1
        current_ma: 100.0
        max_pulse_width_us: 400.0
      left_quadriceps:
        channel: 2
        current_ma: 100.0
        max_pulse_width_us: 400.0
    stimulation:
      frequency_hz: 40.0
      region_fraction: 0.5
      lead_time_s: 0.0
    trajectory:
      cadence_rpm: 35.0
      time_constant_s: 1.0
    programme:
      warm_up_s: 0.0
      warm_up_rpm: 25.0
      stages: ""
      repeats: 1
      cool_down_s: 0.0
      cool_down_rpm: 25.0
      passive_warm_up_s: 0.0
      passive_cool_down_s: 0.0
    controller:
      law: "sliding_mode"
      alpha: 7.0
      k1: 10.0
      k2: 0.1
      k3: 0.1
      k4: 0.1
      pi:
        offset_us: 250.0
        proportional_us_rpm: 0.6
        integral_us_rpm_s: 4.92
        lead_time_s: 0.117
      learned: ""
      options: ""
    ride:
      duration_s: 20.0
      stop_on_saturation: true
      least_cadence_rpm: 20.0
    safety:
      soft_start_s: 1.0
      longest_burst_s: 3.0
      max_cadence_rpm: 100.0
      require_recording: true
    encoder:
      kind: "lines"
      port: ""
      counts_per_revolution: 8192.0
      counter_bits: 32
      gear_ratio: 1.0
      reversed: false
      topic: ""
      message: "joint_state"
      joint: "crank"
      axis: "y"
      cadence_window_s: 0.03
    stimulator:
      port: ""
    motor:
      kind: "odrive"
      port: ""
      axis: 0
      gear_ratio: 20.0
      reversed: false
      max_torque_nm: 12.0
      mode: "assist"
      power_w: 5.0
      friction_nm: 0.3
      gear: 0
    network:
      hosts: ""
    dashboard:
      port: 0
    certificate:
      uncertainty: 0.1
    sim:
      seed: 0
      muscle_model: "realistic"
      disturbance_nm: 0.2
      sample_rate_hz: 64.0
      events: "spasm 8 Nm for 0.3 s at 18.5 s"
      strength_wander: 0.0
      delay_wander: 0.0
      tone_half_life_s: 180.0
      clonus_hz: 6.0
      muscles:
        right_quadriceps:
          peak_torque_nm: 60.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
        left_quadriceps:
          peak_torque_nm: 60.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
        right_gluteals:
          peak_torque_nm: 30.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
        left_gluteals:
          peak_torque_nm: 30.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
        right_hamstrings:
          peak_torque_nm: 32.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
        left_hamstrings:
          peak_torque_nm: 32.0
          best_angle_shift_deg: 0.0
          hip_action_scale: 1.0
          threshold_us: 60.0
          saturation_us: 400.0
          delay_s: 0.06
          delay_growth: 0.0
          activation_time_s: 0.065
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
          slow_fatigue_time_s: 600.0
          second_wind: 0.9
          electrode_overlap: 0.5
          ideal_gain_nm_us: 0.1
      legs:
        right:
          mass_scale: 1.0
          tone_nm: 0.0
          spasms_per_hour: 0.0
          spasm_nm: 8.0
          effort_nm: 0.0
          resistance_nm: 0.0
        left:
          mass_scale: 1.0
          tone_nm: 0.0
          spasms_per_hour: 0.0
          spasm_nm: 8.0
          effort_nm: 0.0
          resistance_nm: 0.0
      effort:
        begins_s: 0.0
        spell_s: 30.0
        rest_s: 15.0
        cadence_share: 1.0
        unsteadiness: 0.4
      drive:
        delay_s: 0.01
        noise_nm: 0.1
        running_noise_nm: 0.0
        friction_nm: 0.4
        loss_fraction: 0.03
        inertia_kg_m2: 0.04
        odrive_firmware: 0.6
