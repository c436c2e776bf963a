# A simulated able-bodied rider's muscles. These are also the defaults.
# The fatigue time is fitted to a published trial, and the rest are chosen: see
# docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      muscles:
        right_quadriceps:
          peak_torque_nm: 60.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
        left_quadriceps:
          peak_torque_nm: 60.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
        right_gluteals:
          peak_torque_nm: 30.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
        left_gluteals:
          peak_torque_nm: 30.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
        right_hamstrings:
          peak_torque_nm: 32.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
        left_hamstrings:
          peak_torque_nm: 32.0
          fatigue_floor: 0.3
          fatigue_time_s: 25.0
          recovery_time_s: 300.0
