"""For colcon. pip builds from the repository's pyproject.toml."""

from pathlib import Path

from setuptools import find_packages, setup

NAME = "fes_cycle_bringup"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={f"{NAME}.{page}": ["static/*"] for page in ("dashboard", "clinic")},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        ("bin", ["bin/fes-cycle"]),
        *(
            (f"share/{NAME}/{folder}", [str(path) for path in Path(folder).glob("*.*")])
            for folder in ("config", "launch")
        ),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            f"fes-cycle = {NAME}.cli.main:main",
            f"dashboard = {NAME}.nodes.dashboard:main",
        ],
    },
)
