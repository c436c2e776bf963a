"""The rider and cycle, as geometry and mechanics."""
