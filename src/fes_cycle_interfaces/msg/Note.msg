# Something that the operator marked, stamped when the supervisor heard of it.
std_msgs/Header header
string ride_id
string text  # may be empty
