"""A ride's report, as a page and as text."""
