# What the legs do, as worked out from the crank, the pulses and any motor. Torques are at the crank.
# With no motor, their scale is only as right as the configured load and damping.
std_msgs/Header header
string ride_id
float64 torque_nm  # what the legs add to relaxed legs, about 0.1 s ago
float64 doubt_nm  # how far that may be off on average, as a standard deviation
float64 own_nm  # the part of it that the pulses do not explain: effort, a spasm or a hand
float64 relaxed_nm  # what relaxed legs and the cycle take, a moment from now
float64 push_nm  # what the pulses will give then
float64 inertia_kg_m2  # of the flywheel and the legs
float64 drag_nm  # what relaxed legs and the cycle take on average, at trajectory.cadence_rpm. It follows tone and the brake
