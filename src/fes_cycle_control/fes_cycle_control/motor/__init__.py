"""A ride with a motor: what the legs take, what the muscles give, and the motor's torque."""
