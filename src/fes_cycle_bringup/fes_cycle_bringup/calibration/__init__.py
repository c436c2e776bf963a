"""The guided calibration."""
