# A simulated rider after a stroke, who pedals in spells. The left leg is weak and has tone, and it
# pushes against the crank as its pedal returns. The values are chosen: see
# docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      strength_wander: 0.1
      delay_wander: 0.1
      effort: {begins_s: 10.0}
      legs:
        right: {mass_scale: 1.0, tone_nm: 0.0, spasms_per_hour: 0.0, effort_nm: 3.4, resistance_nm: 0.0}
        left: {mass_scale: 0.97, tone_nm: 0.6, spasms_per_hour: 1.5, effort_nm: 1.6, resistance_nm: 0.7}
      muscles:
        right_quadriceps: {peak_torque_nm: 60.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_quadriceps: {peak_torque_nm: 30.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        right_gluteals: {peak_torque_nm: 30.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_gluteals: {peak_torque_nm: 15.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        right_hamstrings: {peak_torque_nm: 32.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_hamstrings: {peak_torque_nm: 16.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
