# What the learning law learned. Give it after the same rider's own file.
/**:
  ros__parameters:
    format_version: 1
    not_for_hardware: "simulation"
    controller:
      law: "learning"
      learned: "{\"version\":3,\"passive\":[0.6365,0.2466,0.5753,0.6915,0.6938,-0.0862,-0.006,0.0918,0.0182,0.0513,0.0183,-0.1056,0.0122,-0.0164,-0.0072,0.0508,-0.0115],\"muscles\":{\"right_quadriceps\":{\"current_ma\":100.0,\"gain\":0.2444,\"tilt\":-0.1202,\"threshold_us\":27.9416,\"saturation_us\":400.076,\"delay_s\":0.0789,\"lag_s\":0.0649,\"hip_action\":0.7426},\"left_quadriceps\":{\"current_ma\":100.0,\"gain\":0.2297,\"tilt\":0.0309,\"threshold_us\":25.2035,\"saturation_us\":400.0677,\"delay_s\":0.083,\"lag_s\":0.0509,\"hip_action\":0.7191}},\"conditions\":{\"rider.id\":\"../<i>P07\",\"rider.thigh_length_m\":0.456,\"rider.shank_length_m\":0.55,\"cycle.crank_length_m\":0.17,\"cycle.seat_x_m\":0.763,\"cycle.seat_y_m\":0.135,\"stimulation.frequency_hz\":40.0,\"muscles.right_quadriceps.current_ma\":100.0,\"muscles.right_quadriceps.max_pulse_width_us\":100.0,\"muscles.left_quadriceps.current_ma\":100.0,\"muscles.left_quadriceps.max_pulse_width_us\":100.0}}"
