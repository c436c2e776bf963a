"""Starts a ride's nodes, and sees them to their end."""
