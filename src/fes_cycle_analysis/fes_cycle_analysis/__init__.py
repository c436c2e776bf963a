"""Bags in and out, metrics and reports."""
