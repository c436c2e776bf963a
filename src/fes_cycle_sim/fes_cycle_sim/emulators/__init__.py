"""Strict byte-level stand-ins for the devices. They share no code with the drivers."""
