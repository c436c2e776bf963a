# A simulated rider with a spinal cord injury. The muscles are weaker, and tire sooner and further.
# The legs differ, have tone, and now and then have a spasm. The fatigue time is fitted to a
# published trial, and the rest is chosen: see docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      strength_wander: 0.1
      delay_wander: 0.1
      effort: {begins_s: 0.0}
      legs:
        right: {mass_scale: 1.015, tone_nm: 0.3, spasms_per_hour: 1.5, effort_nm: 0.0, resistance_nm: 0.0}
        left: {mass_scale: 0.985, tone_nm: 0.5, spasms_per_hour: 1.5, effort_nm: 0.0, resistance_nm: 0.0}
      muscles:
        right_quadriceps: {peak_torque_nm: 25.0, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
        left_quadriceps: {peak_torque_nm: 25.0, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
        right_gluteals: {peak_torque_nm: 12.5, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
        left_gluteals: {peak_torque_nm: 12.5, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
        right_hamstrings: {peak_torque_nm: 13.3, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
        left_hamstrings: {peak_torque_nm: 13.3, fatigue_floor: 0.15, fatigue_time_s: 15.0, recovery_time_s: 300.0}
