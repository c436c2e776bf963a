"""Trajectories, control laws and ride supervision."""

from fes_cycle_control.laws.base import Law, Sample

__all__ = ["Law", "Sample"]
