# A simulated able-bodied rider, whose legs do nothing by themselves. These are also the defaults.
# The fatigue time is fitted to a published trial: see docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      strength_wander: 0.0
      delay_wander: 0.0
      effort: {begins_s: 0.0}
      legs:
        right: {mass_scale: 1.0, tone_nm: 0.0, spasms_per_hour: 0.0, effort_nm: 0.0, resistance_nm: 0.0}
        left: {mass_scale: 1.0, tone_nm: 0.0, spasms_per_hour: 0.0, effort_nm: 0.0, resistance_nm: 0.0}
      muscles:
        right_quadriceps: {peak_torque_nm: 60.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_quadriceps: {peak_torque_nm: 60.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        right_gluteals: {peak_torque_nm: 30.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_gluteals: {peak_torque_nm: 30.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        right_hamstrings: {peak_torque_nm: 32.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
        left_hamstrings: {peak_torque_nm: 32.0, fatigue_floor: 0.3, fatigue_time_s: 25.0, recovery_time_s: 300.0}
