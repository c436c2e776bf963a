# What the controller asks of the motor, stamped as the crank sample that it answers.
std_msgs/Header header
string ride_id
float64 torque_nm  # at the crank, positive forward. A MOTOmed takes no torque
float64 cadence_rad_s  # the cadence that the torque is to keep up. A MOTOmed is given this
