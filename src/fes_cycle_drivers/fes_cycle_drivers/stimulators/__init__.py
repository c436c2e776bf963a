"""The gate, and the protocol of each stimulator."""
