"""The control laws, which turn a crank sample into pulse widths."""
