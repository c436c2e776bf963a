# What the learning law learned. Give it after the same rider's own file.
/**:
  ros__parameters:
    format_version: 1
    not_for_hardware: "simulation"
    controller:
      law: "learning"
      learned: "{\"version\":3,\"passive\":[-0.2536,0.4717,0.7118,0.6516,0.6073,0.163,0.0215,-0.1258,-0.0656,-0.0779,0.0173,0.0778,0.0079,0.0453,-0.0105,-0.0767,-0.0385],\"muscles\":{\"right_quadriceps\":{\"current_ma\":40.0,\"gain\":0.1196,\"tilt\":0.0447,\"threshold_us\":57.9488,\"saturation_us\":1000.1237,\"delay_s\":0.0763,\"lag_s\":0.0642,\"hip_action\":1.468},\"left_quadriceps\":{\"current_ma\":40.0,\"gain\":0.1283,\"tilt\":-0.2009,\"threshold_us\":60.7818,\"saturation_us\":1000.1728,\"delay_s\":0.082,\"lag_s\":0.0665,\"hip_action\":0.6614}},\"conditions\":{\"rider.id\":\"P07\",\"rider.thigh_length_m\":0.45,\"rider.shank_length_m\":0.54,\"cycle.crank_length_m\":0.17,\"cycle.seat_x_m\":0.74,\"cycle.seat_y_m\":0.13,\"stimulation.frequency_hz\":40.0,\"muscles.right_quadriceps.current_ma\":40.0,\"muscles.right_quadriceps.max_pulse_width_us\":235.0,\"muscles.left_quadriceps.current_ma\":40.0,\"muscles.left_quadriceps.max_pulse_width_us\":245.0}}"
