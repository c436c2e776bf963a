"""The fes-cycle command, the node graphs, launch files and configurations."""
