# One measurement of the crank, stamped when it was measured.
std_msgs/Header header
string ride_id
float64 angle_rad  # the paper's q, unwrapped: 0 with the right crank horizontal and forward
float64 cadence_rad_s  # positive when pedalling forward
bool zeroed  # false while angle_rad has an arbitrary origin
string turn_check  # passed or failed; empty until the operator has made the check
