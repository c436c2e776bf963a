"""The simulated rider and cycle."""
