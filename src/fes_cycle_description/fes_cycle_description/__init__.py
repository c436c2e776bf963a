"""What is ridden: configuration, linkage, regions, rigid-body terms and URDF."""

__version__ = "0.1.0"
