"""The operator's page: its server, and what it is told."""
