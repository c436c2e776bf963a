"""Turns each kind of file into a Recording."""
