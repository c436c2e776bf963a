"""Other people's tables: finding one in a file, reading its cells, and choosing its columns."""
