# A simulated rider with a spinal cord injury: weaker muscles, which tire sooner and further.
# The values are engineering choices, not measurements: see docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      muscles:
        right_quadriceps:
          peak_torque_nm: 25.0
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
        left_quadriceps:
          peak_torque_nm: 25.0
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
        right_gluteals:
          peak_torque_nm: 12.5
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
        left_gluteals:
          peak_torque_nm: 12.5
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
        right_hamstrings:
          peak_torque_nm: 13.3
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
        left_hamstrings:
          peak_torque_nm: 13.3
          fatigue_floor: 0.15
          fatigue_time_s: 60.0
          recovery_time_s: 300.0
