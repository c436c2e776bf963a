"""The fes-cycle command."""
