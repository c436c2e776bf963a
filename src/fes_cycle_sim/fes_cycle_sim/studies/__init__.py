"""Many simulated rides, to compare riders, laws and settings."""
