"""The motors' drives."""
