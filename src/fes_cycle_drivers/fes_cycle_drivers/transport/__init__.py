"""Serial ports, and what every protocol over one shares."""
