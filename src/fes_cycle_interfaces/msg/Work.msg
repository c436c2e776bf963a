# Who does the work, in a ride with a motor. The sums leave out the time without stimulation.
std_msgs/Header header
string ride_id
string phase  # warm_up, fade_in, exercise, rest or cool_down; empty while the ride is not running
float64 muscle_torque_nm  # now: what the crank takes, less what the motor gives
float64 muscle_power_w  # this and the next three are means over the latest turn
float64 left_power_w  # NaN if the legs cannot be told apart
float64 right_power_w  # likewise
float64 motor_power_w  # negative while it resists
float64 muscle_work_j  # this and the next three are sums over the ride so far
float64 left_work_j  # NaN if the legs cannot be told apart
float64 right_work_j  # likewise
float64 motor_work_j
float64 unknown_s  # time of stimulation that the sums leave out, as the work could not be measured
