"""What is ridden: configuration, linkage, regions, rigid-body terms and URDF."""
