# The supervisor's permission to stimulate, and its heartbeat.
std_msgs/Header header
string ride_id
string state  # idle, running, paused, fault or finished
string reason  # why, in words for the operator
string end_reason  # once finished: revolutions, duration, saturation, fatigue, stop or fault
uint32 start_count  # how often the ride has started or resumed
float64 target_cadence_rpm
float64 elapsed_s  # time spent running
float64 revolutions  # turns made while running
float64 intensity 1.0  # the share of each configured ceiling that the operator allows
string cause  # a stable word for the reason, such as not_zeroed or spasm
string motion  # while running: how the crank answers its dose, such as steady or held_back
bool limited  # the latest pulses were as wide as the gate allows
string warning  # words for the operator about something that does not stop the ride
string[] limited_muscles  # those that the operator has given a limit of their own
float64[] muscle_intensities  # that limit, as a share of the ceiling. The lower of it and intensity holds
bool held  # a limit is under what its muscle was having, or a muscle has weakened, so no dose may rise
float64 relaxed_nm  # the most that a motor may give while motion is braked or carried
