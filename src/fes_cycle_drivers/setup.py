"""For colcon. pip builds from the repository's pyproject.toml."""

from setuptools import find_packages, setup

NAME = "fes_cycle_drivers"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            f"encoder = {NAME}.nodes.encoder:main",
            f"motor = {NAME}.nodes.motor:main",
            f"stimulator = {NAME}.nodes.stimulator:main",
        ],
    },
)
