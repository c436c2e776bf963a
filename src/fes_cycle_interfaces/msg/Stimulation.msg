# One pulse for each muscle. A width of 0 is silence.
std_msgs/Header header
string ride_id
string[] muscles
float64[] pulse_width_us  # of one phase of the biphasic pulse
float64[] current_ma
bool limited  # once applied: every muscle was asked for as much as the gate allows
uint32 skipped  # once applied: how many pulses the gate allowed, but the device was not ready for
