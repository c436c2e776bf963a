"""Simulated rides that the tests and the benchmarks share. `benchmarks/trials` links here."""
