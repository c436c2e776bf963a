# Adds the gluteals and hamstrings. It gives no dose: a simulation takes 100 mA and 400 µs, and a
# hardware ride must be told.
/**:
  ros__parameters:
    format_version: 2
    muscles:
      right_gluteals: {channel: 3}
      left_gluteals: {channel: 4}
      right_hamstrings: {channel: 5}
      left_hamstrings: {channel: 6}
