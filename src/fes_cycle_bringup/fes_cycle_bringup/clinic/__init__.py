"""One page for all of a clinic's riders, their rides and their progress."""
