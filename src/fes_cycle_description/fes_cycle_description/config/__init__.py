"""The configuration: its keys, and how users' files become one."""
