"""For colcon. pip builds from the repository's pyproject.toml."""

from pathlib import Path
from runpy import run_path

from setuptools import find_packages, setup

NAME = "fes_cycle_safety"
CORE = Path(__file__).resolve().parents[1] / "fes_cycle_core" / "fes_cycle_core"

setup(
    name=NAME,
    version=run_path(str(CORE / "__init__.py"))["__version__"],
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
