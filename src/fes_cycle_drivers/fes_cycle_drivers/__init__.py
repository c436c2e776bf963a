"""Encoders, stimulator protocols and the safety gate."""
