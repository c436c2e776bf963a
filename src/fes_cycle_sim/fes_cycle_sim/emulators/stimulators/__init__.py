"""An emulator for each kind of stimulator."""
