"""The paper's theorems, evaluated for one configuration. See docs/developer/theory.md."""
