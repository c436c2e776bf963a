"""What every process shares. It knows no rider and no configuration."""

# The builds read it here. Each package.xml and CITATION.cff repeat it, and a test compares them.
__version__ = "0.2.0"
