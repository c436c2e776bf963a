# A simulated rider with a spinal cord injury: weaker quadriceps, which tire sooner and further.
# The values are engineering choices, not measurements: see docs/simulator.md.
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
