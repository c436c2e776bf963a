"""For colcon. pip builds from the repository's pyproject.toml."""

from setuptools import find_packages, setup

NAME = "fes_cycle_sim"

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
            f"emulator = {NAME}.nodes.emulator:main",
            f"gate = {NAME}.nodes.gate:main",
            f"simulator = {NAME}.nodes.simulator:main",
        ],
    },
)
