"""Whether a ride may run, and when it ends."""
