"""Trajectories, control laws and ride supervision."""

from ._law import Law, Sample

__all__ = ["Law", "Sample"]
