"""The simulated rider and cycle, and the faster-than-real-time loop."""
