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
float64 v_us  # the paper's v, negative when the crank lags; under other laws, minus the widest pulse
string region  # the muscles whose regions hold the crank, with commas between; empty if none does
string ending  # saturation, fatigue or fault when the law would end the ride, otherwise empty
string notice  # why, or what else the law has to tell the operator
float64 intensity 1.0  # as in RideStatus
float64 slip_rad_s  # as in DesiredCrank
string motion  # as in RideStatus
float64 drag_rad_s2  # how fast the crank would slow with no pulses, by the learning law's model; otherwise 0
float64 motor_torque_nm  # as in MotorState; 0 without a motor
string[] limited_muscles  # as in RideStatus
float64[] muscle_intensities  # likewise
bool held  # likewise
float64[] rider  # the numbers of the RiderTorque that was used, in their order
