"""An emulator for each kind of serial encoder."""
