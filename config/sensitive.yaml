# A simulated rider who answers 40 mA as the default one answers 100 mA, to rehearse a gentle dose.
# It changes nothing that a stimulator gives. See docs/developer/simulator.md.
/**:
  ros__parameters:
    sim:
      muscles:
        right_quadriceps: {threshold_us: 24.0, saturation_us: 160.0}
        left_quadriceps: {threshold_us: 24.0, saturation_us: 160.0}
        right_gluteals: {threshold_us: 24.0, saturation_us: 160.0}
        left_gluteals: {threshold_us: 24.0, saturation_us: 160.0}
        right_hamstrings: {threshold_us: 24.0, saturation_us: 160.0}
        left_hamstrings: {threshold_us: 24.0, saturation_us: 160.0}
