"""Bag containers, written and read. They know nothing of cycling."""
