# Where the crank should be at the time of the stamp, on the clock of the crank's stamps.
std_msgs/Header header
string ride_id
uint32 start_count  # the start that this trajectory belongs to, as in RideStatus
float64 angle_rad
float64 cadence_rad_s
float64 acceleration_rad_s2
float64 slip_rad_s  # how much slower than planned it runs, so that no law winds up; faster if negative
