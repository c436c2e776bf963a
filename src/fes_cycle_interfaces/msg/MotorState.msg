# What the motor's drive measures, referred to the crank and stamped when it was measured.
std_msgs/Header header
string ride_id
float64 torque_nm  # positive when the motor drives the crank forward
float64 angle_rad  # unwrapped, from an arbitrary origin
float64 cadence_rad_s
bool driving  # the gate is open and the drive obeys it
bool measured true  # false while the drive sends no measurements, as a MOTOmed at rest may not
