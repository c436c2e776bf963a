# How the controller answered one crank sample, stamped as that sample.
std_msgs/Header header
string ride_id
uint32 start_count  # as in RideStatus
bool active  # false while the ride is not running or the trajectory is stale
float64 angle_rad  # this and the next four are the inputs used
float64 cadence_rad_s
float64 desired_angle_rad
float64 desired_cadence_rad_s
float64 desired_acceleration_rad_s2
float64 e1_rad
float64 e2_rad_s
float64 v_us  # the paper's sign: negative when the crank lags
string region  # the muscle whose region holds the crank; empty where the crank is uncontrolled
string ending  # "saturation" when the pulse width has reached its ceiling, otherwise empty
