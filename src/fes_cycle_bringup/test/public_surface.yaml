# The public surface. Add a new name here as you add it. Removing or renaming one that is released
# needs an upgrade step in CHANGELOG.md.

commands:
  clinic: [--data, --emulate, --config, --set, --json, --namespace]
  sim: [--fast, --emulate, --external, --extra-topics, --config, --set, --out, --json, --namespace, --no-dashboard]
  ride: [--external, --extra-topics, --config, --set, --out, --json, --namespace, --no-dashboard]
  calibrate: [--rider, --emulate, --config, --set, --out, --json, --namespace, --no-dashboard]
  check: [--evidence, --hardware, --config, --set, --json]
  status: [--config, --set, --json, --namespace]
  zero: [--angle-deg, --config, --set, --json, --namespace]
  check-turn: [--config, --set, --json, --namespace]
  start: [--config, --set, --json, --namespace]
  pause: [--config, --set, --json, --namespace]
  stop: [--config, --set, --json, --namespace]
  reset: [--config, --set, --json, --namespace]
  cadence: [rpm, --config, --set, --json, --namespace]
  intensity: [percent, --muscle, --config, --set, --json, --namespace]
  note: [text, --config, --set, --json, --namespace]
  inject: [fault, --config, --set, --json, --namespace]
  report: [recordings, --figures, --out, --json,
    --topic, --joint, --time-column, --angle-column, --time-unit,
    --angle-unit, --sheet, --cadence-column, --cadence-unit, --counts-per-turn]
  export: [recording, --csv, --learned, --json,
    --topic, --joint, --time-column, --angle-column, --time-unit,
    --angle-unit, --sheet, --cadence-column, --cadence-unit, --counts-per-turn]
  replay: [recording, --fast, --check, --external, --extra-topics, --config, --set, --out, --json, --namespace, --no-dashboard,
    --topic, --joint, --time-column, --angle-column, --time-unit,
    --angle-unit, --sheet, --cadence-column, --cadence-unit, --counts-per-turn]
  sweep: [--riders, --population, --grid, --seed, --jobs, --config, --set, --out, --json]
  tune: [--riders, --spread, --seed, --jobs, --config, --set, --out, --json]

muscles: [right_quadriceps, left_quadriceps, right_gluteals, left_gluteals, right_hamstrings, left_hamstrings]

keys: [format_version, rider.mass_kg, rider.thigh_length_m, rider.shank_length_m, rider.boot_mass_kg,
  rider.trunk_recline_deg, rider.joint_damping_nm_s_rad, rider.joint_stiffness_scale, rider.note,
  cycle.crank_length_m, cycle.seat_x_m, cycle.seat_y_m, cycle.inertia_kg_m2, cycle.load_nm, cycle.damping_nm_s_rad,
  muscles.<muscle>.channel, muscles.<muscle>.current_ma, muscles.<muscle>.max_pulse_width_us, muscles.<muscle>.threshold_us,
  muscles.<muscle>.delay_s, stimulation.frequency_hz, stimulation.region_fraction, stimulation.lead_time_s,
  trajectory.cadence_rpm, trajectory.time_constant_s, programme.warm_up_s, programme.warm_up_rpm,
  programme.stages, programme.repeats, programme.cool_down_s, programme.cool_down_rpm, controller.law,
  controller.alpha, controller.k1, controller.k2, controller.k3, controller.k4, controller.pi.offset_us,
  controller.pi.proportional_us_rpm, controller.pi.integral_us_rpm_s, controller.pi.lead_time_s, controller.learned,
  controller.options, ride.revolutions, ride.duration_s, ride.stop_on_saturation, ride.least_cadence_rpm,
  safety.soft_start_s, safety.longest_burst_s, safety.max_cadence_rpm, safety.require_recording, encoder.kind, encoder.port,
  encoder.baud, encoder.counts_per_revolution, encoder.counter_bits, encoder.gear_ratio, encoder.reversed,
  encoder.topic, encoder.message, encoder.joint, encoder.axis, encoder.cadence_window_s, stimulator.kind,
  stimulator.port, network.hosts, dashboard.port, certificate.uncertainty, certificate.c1, certificate.c2,
  certificate.c3, certificate.inertia_min, certificate.inertia_max, certificate.omega_min, certificate.on_time_s,
  certificate.off_time_s, sim.seed, sim.muscle_model, sim.start_angle_deg, sim.disturbance_nm, sim.sample_rate_hz,
  sim.muscles.<muscle>.peak_torque_nm, sim.muscles.<muscle>.best_angle_shift_deg, sim.muscles.<muscle>.threshold_us,
  sim.muscles.<muscle>.saturation_us, sim.muscles.<muscle>.delay_s, sim.muscles.<muscle>.delay_growth,
  sim.muscles.<muscle>.activation_time_s, sim.muscles.<muscle>.fatigue_floor, sim.muscles.<muscle>.fatigue_time_s,
  sim.muscles.<muscle>.recovery_time_s, sim.muscles.<muscle>.ideal_gain_nm_us,
  sim.muscles.<muscle>.hip_action_scale, sim.events, not_for_hardware, rider.id,
  muscles.<muscle>.calibrated_at_ma, muscles.<muscle>.calibrated_at_hz,
  motor.kind, motor.port, motor.gear_ratio, motor.reversed, motor.max_torque_nm, motor.mode, motor.power_w,
  motor.axis, motor.torque_constant_nm_a,
  motor.friction_nm, motor.gear, programme.passive_warm_up_s, programme.passive_cool_down_s, sim.drive.delay_s,
  sim.drive.noise_nm, sim.drive.friction_nm, sim.drive.loss_fraction, sim.drive.inertia_kg_m2,
  sim.drive.odrive_firmware, sim.drive.running_noise_nm, sim.muscles.<muscle>.slow_fatigue_time_s,
  sim.muscles.<muscle>.second_wind, sim.muscles.<muscle>.electrode_overlap, sim.strength_wander, sim.delay_wander,
  sim.tone_half_life_s, sim.clonus_hz, sim.legs.right.mass_scale, sim.legs.right.tone_nm,
  sim.legs.right.spasms_per_hour, sim.legs.right.spasm_nm, sim.legs.right.effort_nm, sim.legs.right.resistance_nm,
  sim.legs.left.mass_scale, sim.legs.left.tone_nm, sim.legs.left.spasms_per_hour, sim.legs.left.spasm_nm,
  sim.legs.left.effort_nm, sim.legs.left.resistance_nm, sim.effort.begins_s, sim.effort.spell_s, sim.effort.rest_s,
  sim.effort.cadence_share, sim.effort.unsteadiness]

choices:
  stimulator.kind: [rehastim1, rehastim2, rehamove3, p24]
  encoder.kind: [lines, qsb, topic, motor]
  motor.kind: [odrive, motomed]
  motor.mode: [assist, power]
  encoder.message: [joint_state, imu]
  encoder.axis: [x, y, z]
  not_for_hardware: [example, idealisation, simulation, rehearsal]
  sim.muscle_model: [realistic, ideal]

bundled: [able_bodied, certified, motor, noisy_drive, paper, sci, sensitive, six_muscles, stroke]

interfaces:
  crank/state: fes_cycle_interfaces/msg/CrankState
  crank/desired: fes_cycle_interfaces/msg/DesiredCrank
  stimulation/command: fes_cycle_interfaces/msg/Stimulation
  stimulation/applied: fes_cycle_interfaces/msg/Stimulation
  controller/state: fes_cycle_interfaces/msg/ControllerState
  ride/status: fes_cycle_interfaces/msg/RideStatus
  rider/torque: fes_cycle_interfaces/msg/RiderTorque
  motor/command: fes_cycle_interfaces/msg/MotorCommand
  motor/state: fes_cycle_interfaces/msg/MotorState
  ride/work: fes_cycle_interfaces/msg/Work
  diagnostics: diagnostic_msgs/msg/DiagnosticArray
  joint_states: sensor_msgs/msg/JointState
  robot_description: std_msgs/msg/String
  clock: rosgraph_msgs/msg/Clock
  ride/start: std_srvs/srv/Trigger
  ride/pause: std_srvs/srv/Trigger
  ride/stop: std_srvs/srv/Trigger
  ride/reset: std_srvs/srv/Trigger
  ride/set_cadence: fes_cycle_interfaces/srv/SetCadence
  ride/set_intensity: fes_cycle_interfaces/srv/SetIntensity
  ride/notes: fes_cycle_interfaces/msg/Note
  ride/set_muscle_intensity: fes_cycle_interfaces/srv/SetMuscleIntensity
  ride/mark_note: fes_cycle_interfaces/srv/MarkNote
  calibration/complete: std_srvs/srv/Trigger
  ride/attend: std_srvs/srv/Trigger
  crank/zero: fes_cycle_interfaces/srv/ZeroCrank
  crank/check_turn: std_srvs/srv/Trigger
  emulator/inject: fes_cycle_interfaces/srv/InjectFault

messages:
  ControllerState: [std_msgs/Header header, string ride_id, uint32 start_count, boolean active, double
      angle_rad, double cadence_rad_s, double desired_angle_rad, double desired_cadence_rad_s, double
      desired_acceleration_rad_s2, double e1_rad, double e2_rad_s, double v_us, string region, string
      ending, string notice, double intensity, double slip_rad_s, string motion,
      double drag_rad_s2, double motor_torque_nm, sequence<string> limited_muscles,
      sequence<double> muscle_intensities, boolean held, sequence<double> rider]
  CrankState: [std_msgs/Header header, string ride_id, double angle_rad, double cadence_rad_s, boolean
      zeroed, string turn_check]
  DesiredCrank: [std_msgs/Header header, string ride_id, uint32 start_count, double angle_rad, double
      cadence_rad_s, double acceleration_rad_s2, double slip_rad_s]
  RideStatus: [std_msgs/Header header, string ride_id, string state, string reason, string end_reason,
    uint32 start_count, double target_cadence_rpm, double elapsed_s, double revolutions, double intensity,
    string cause, string motion, boolean limited, string warning, sequence<string> limited_muscles,
    sequence<double> muscle_intensities, boolean held, double relaxed_nm]
  RiderTorque: [std_msgs/Header header, string ride_id, double torque_nm, double doubt_nm, double own_nm,
    double relaxed_nm, double push_nm, double inertia_kg_m2, double drag_nm]
  Stimulation: [std_msgs/Header header, string ride_id, sequence<string> muscles, sequence<double>
      pulse_width_us, sequence<double> current_ma, boolean limited, uint32 skipped]
  MotorCommand: [std_msgs/Header header, string ride_id, double torque_nm, double cadence_rad_s]
  MotorState: [std_msgs/Header header, string ride_id, double torque_nm, double angle_rad, double cadence_rad_s,
    boolean driving, boolean measured]
  Work: [std_msgs/Header header, string ride_id, string phase, double muscle_torque_nm, double muscle_power_w,
    double left_power_w, double right_power_w, double motor_power_w, double muscle_work_j, double left_work_j,
    double right_work_j, double motor_work_j, double unknown_s]
  Note: [std_msgs/Header header, string ride_id, string text]
  MarkNote: [string text, boolean success, string message]
  SetMuscleIntensity: [string muscle, double intensity, boolean success, string message]
  InjectFault: [string fault, boolean success, string message]
  SetCadence: [double cadence_rpm, boolean success, string message]
  SetIntensity: [double intensity, boolean success, string message]
  ZeroCrank: [double angle_deg, boolean success, string message]

executables:
  recorder: fes_cycle_analysis
  player: fes_cycle_analysis
  fes-cycle: fes_cycle_bringup
  dashboard: fes_cycle_bringup
  trajectory: fes_cycle_control
  controller: fes_cycle_control
  supervisor: fes_cycle_control
  description: fes_cycle_description
  encoder: fes_cycle_drivers
  stimulator: fes_cycle_drivers
  motor: fes_cycle_drivers
  emulator: fes_cycle_sim
  simulator: fes_cycle_sim
  gate: fes_cycle_sim

graph_parameters:
  player: [awaited, choices, external, recording, ride_id, speed]
  recorder: [bag, external, extra_topics, kind, ride_id]
  dashboard: [folder, kind, rehearsal, ride_id]
  controller: [ride_id]
  supervisor: [awaited, calibrating, external, fingerprint, ride_id, unattended]
  trajectory: [ride_id]
  description: [ride_id]
  encoder: [ride_id]
  stimulator: [emulated, ride_id]
  motor: [emulated, ride_id]
  emulator: [log, ports, ride_id, zeroes]
  simulator: [ride_id]
  gate: [ride_id]

launch_files: [hardware.launch.py, replay.launch.py, sim.launch.py]

launch_arguments:
  config: ''
  out: ''
  record: 'true'
  bag: ''
  dashboard: 'true'
  namespace: ''
  set: ''
  emulate: 'false'
  external: ''
  extra_topics: ''
  shutdown: 'true'
  rviz: 'false'
  topic: ''
  joint: ''
  time_column: ''
  angle_column: ''
  time_unit: ''
  angle_unit: ''
  sheet: ''
  cadence_column: ''
  cadence_unit: ''
  counts_per_turn: ''

launch_import: fes_cycle_bringup._launch_description.describe

routes:
  /: GET
  /report: GET
  /api/status: GET
  /api/live: GET
  /api/start: POST
  /api/stop: POST
  /api/pause: POST
  /api/reset: POST
  /api/zero: POST
  /api/check_turn: POST
  /api/cadence: POST
  /api/intensity: POST
  /api/note: POST

# Besides those, but for /report.
clinic_routes:
  /api/riders: GET,HEAD,POST
  /api/rider: GET
  /api/take_in_rider: POST
  /api/take_in_ride: POST
  /api/calibrate: POST
  /api/answer: POST
  /api/ride: POST
  /api/inject: POST
  /ride_report: GET
  /progress: GET
  /progress.csv: GET

python:
  names: [fes_cycle_analysis.load_ride, fes_cycle_control.Law, fes_cycle_control.Sample]
  Sample: [time_s, step_s, angle_rad, cadence_rad_s, desired_angle_rad, desired_cadence_rad_s, desired_acceleration_rad_s2,
    in_region, ceilings_us, rider]
  Law: [config, ending, lead_time_s, notice, start, widths_us]
  load_ride: [time_s, crank_angle_deg, cadence_rpm, desired_angle_deg, desired_cadence_rpm, e1_rad,
    e2_rad_s, v_us, region, right_quadriceps_command_us, left_quadriceps_command_us, right_quadriceps_applied_us,
    left_quadriceps_applied_us, right_quadriceps_applied_ma, left_quadriceps_applied_ma, state]

json:
  summary: [recording, kind, duration_s, revolutions, cadence_mean_rpm, cadence_error_rms_rpm, cadence_error_mean_rpm,
    cadence_error_sd_rpm, statistics_from_s, charge_mc, muscle_charge_mc, left_charge_fraction, fatigue_us_min,
    region_time_s, controlled_time_s, uncontrolled_time_s, loop_latency_median_ms, loop_latency_p99_ms,
    loop_latency_max_ms, pulse_jitter_median_ms, pulse_jitter_p99_ms, pulse_jitter_max_ms, commanded_charge_mc,
    end_reason, reason, faults, notes, warnings, cause, skipped_pulses,
    law, version, commit, modified, law_package, law_version,
    calibration, started_at, spasms, yields, yielded_s, passing_spasms, work_unknown_s, marked_notes, widest_pulse_us, last_limit_us,
    muscle_work_j, muscle_power_mean_w, left_work_fraction, motor_work_j, cool_down_power_w, motor,
    rider_id, frequency_hz, doses, doses.*.channel, doses.*.current_ma, doses.*.max_pulse_width_us]
  ride: [folder, report]
  report: [report]
  report FOLDER: [recordings, left_out, report, csv]
  clinic: [data]
  replay --check: [identical, matched, difference, difference.time_s, difference.stamp_ns, difference.field,
    difference.recorded, difference.recomputed]
  check: [epsilon, dead_points_deg, regions, regions.*.on_deg, regions.*.off_deg, knee_flexion_deg,
    uncontrolled_fraction, start_windows, start_windows.on_deg, start_windows.off_deg, certificate,
    certificate.certified, certificate.escape_time_s, certificate.ultimate_bound, certificate.conditions,
    certificate.conditions.name, certificate.conditions.value, certificate.conditions.relation, certificate.conditions.limit,
    certificate.conditions.unit, certificate.conditions.holds, certificate.conditions.margin, certificate.properties,
    certificate.properties.inertia_min, certificate.properties.inertia_max, certificate.properties.coriolis,
    certificate.properties.gravity, certificate.properties.disturbance, certificate.properties.ratio,
    certificate.properties.elastic, certificate.properties.joint_damping, certificate.properties.omega_min,
    certificate.properties.omega_max, certificate.c1, certificate.c2, certificate.c3, certificate.lambda1,
    certificate.lambda2, certificate.gamma1, certificate.a1, certificate.a2, certificate.radicand,
    certificate.on_time_s, certificate.off_time_s, certificate.critical_cadence_rpm, certificate.cadence_window_rpm,
    certificate.d_upper, certificate.d_lower, certificate.attracts_below, certificate.try, certificate.asked_width_us,
    certificate.ceiling_us, certificate.assumptions, evidence, evidence.limit_cycle, evidence.limit_cycle.lowest_rpm,
    evidence.limit_cycle.highest_rpm, evidence.limit_cycle.lag_rad, evidence.limit_cycle.multipliers,
    evidence.limit_cycle.stable, evidence.lowest_cadence_rpm, warnings, motor,
    rider_id, frequency_hz, doses, doses.*.channel, doses.*.current_ma, doses.*.max_pulse_width_us]
  # What a motor adds.
  motor: [kind, mode, max_torque_nm, power_w]
  motor_bound: [cadence_rpm, needed_nm, limit_nm, dip_rpm_nm, decay_per_s, holds, assumptions]
  work: [phase, muscle_torque_nm, muscle_power_w, left_power_w, right_power_w, motor_power_w, muscle_work_j,
    left_work_j, right_work_j, motor_work_j, unknown_s]
  export: [notes, warnings, csv, rows]
  error: [error]
  sweep: [folder, keys, points, points.*.rides, points.*.completed, points.*.cadence_error_rms_rpm,
    points.*.charge_mc, points.*.peak_width_us, points.*.overshoot_percent, points.*.worst_error_rms_rpm,
    points.*.slowed, points.*.endings, points.*.ended_falsely, interrupted]
  tune: [file, values, before, before.rides, before.completed, before.cadence_error_rms_rpm, before.charge_mc,
    before.peak_width_us, before.overshoot_percent, before.worst_error_rms_rpm, after, after.rides,
    after.completed, after.cadence_error_rms_rpm, after.charge_mc, after.peak_width_us, after.overshoot_percent,
    after.worst_error_rms_rpm, before.slowed, before.endings, after.slowed, after.endings,
    before.ended_falsely, after.ended_falsely]
  check --hardware: [devices, devices.*.level, devices.*.message, devices.*.cause,
    devices.*.answer_mean_ms, devices.*.answer_max_ms, devices.*.sustained_hz]
  calibrate: [found, rider, folder, unfinished]
  status: [ride_id, state, reason, end_reason, start_count, target_cadence_rpm, elapsed_s, revolutions,
    intensity, cause, motion, limited, warning, limited_muscles, muscle_intensities, held, relaxed_nm]
  request: [success, message]
  /api/status: [kind, lengths, lengths.thigh_m, lengths.shank_m, lengths.crank_m, lengths.seat_x_m,
    lengths.seat_y_m, angle_deg, cadence_rpm, muscles, muscles.*.width_us, muscles.*.ceiling_us, muscles.*.configured_ceiling_us,
    muscles.*.region_deg, state, reason, end_reason, start_count, target_cadence_rpm, elapsed_s, revolutions,
    intensity, share_done, step, advice, places_deg, cause, motion, limited, warning, turn_check,
    limited_muscles, muscle_intensities, held, relaxed_nm, left_s, turn_cadence_rpm, limit_steps, limit_steps.*.lower_percent,
    limit_steps.*.raise_percent,
    motor, work, rider_id, frequency_hz, doses, doses.*.channel, doses.*.current_ma, doses.*.max_pulse_width_us]

causes: [waiting_for_external, second_publisher, topic_not_recorded,
  starting_up, waiting_for_node, connecting, recorder_not_ready, page_not_ready, not_zeroed,
  misplaced, not_at_rest, ready, riding, replaying, paused, page_closed, revolutions_completed, duration_completed,
  programme_completed, saturation, fatigue, stopped, program_closed, replay_completed, replay_stopped,
  spasm, stalled, turned_backward, overspeed, did_not_get_going, burst_too_long, command_refused,
  other_rides_status, gate_input_stale, node_silent, node_frozen, node_shut_down, node_killed, node_failed,
  node_hung, node_error, other_ride, trajectory_unheard, law_failed, recorder_silent, recording_failed,
  replay_not_started, replay_unanswered, protocol_violation, port_missing, port_not_serial, port_forbidden,
  port_busy, port_failed, unplugged, no_handshake, wrong_stimulator, electrode, emergency_switch,
  stimulator_silent, stimulator_restarted, stimulator_refused, stimulator_garbled, stimulator_defect,
  no_crank_angle, zero_lost, encoder_silent, encoder_restarted, encoder_samples_lost, encoder_clock_wrong,
  encoder_too_slow, encoder_refused, angle_jumped, angle_not_a_number, crank_topic_silent, imu_without_orientation,
  slow_usb_adapter, law_notice, probe_angle_unknown, probe_misplaced, probe_not_at_rest, probe_stopped,
  probe_moved_unasked, probe_moved_early, probe_moved_backward, probe_did_not_move, probe_moved_too_little,
  probe_ceiling_too_low, saturation_at_start, turn_not_checked, turn_check_failed, turn_read_backward,
  turn_misread, did_not_move, limit_too_low, limit_slows_the_ride, braked, held_back, doses_held,
  probe_not_yet_moved, current_not_reached, pulses_skipped, skipping_pulses, frequency_not_sustained,
  imu_axis_wrong, imu_without_gravity, other_configuration, probe_pulses_skipped,
  motor_at_limit, motor_overload, legs_too_stiff, legs_resist, motor_reversed, motor_uncoupled, motor_silent, motor_error,
  motor_stopped, motor_refused, motor_garbled, motor_not_set_up, no_motor_angle, muscles_give_nothing,
  load_grew, clonus, legs_race, push_lost, wrong_zero, not_relaxed,
  calibration_completed, probe_pushed_backward, probe_no_push, probe_not_given, probe_unanswered]
