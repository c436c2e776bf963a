"""The motor's gate, and each drive behind it."""
