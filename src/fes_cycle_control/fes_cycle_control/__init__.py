"""Trajectories, control laws and ride supervision."""
