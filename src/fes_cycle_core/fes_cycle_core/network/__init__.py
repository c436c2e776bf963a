"""Which computers a ride may reach."""
