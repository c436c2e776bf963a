"""What every process shares. It knows no rider and no configuration."""

__version__ = "0.1.0"
