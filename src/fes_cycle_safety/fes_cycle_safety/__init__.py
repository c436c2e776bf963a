"""All that stands between a crank sample and a pulse or a torque. Read limits.py first."""
