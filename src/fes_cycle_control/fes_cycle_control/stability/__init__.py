"""The paper's theorems, evaluated for one configuration. docs/theory.md derives them."""
