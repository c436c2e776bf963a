"""The crank's sensors, and how their readings become angle and cadence."""
