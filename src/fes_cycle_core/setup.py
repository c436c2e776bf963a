"""For colcon. pip builds from the repository's pyproject.toml."""

from pathlib import Path
from runpy import run_path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

NAME = "fes_cycle_core"
CORE = Path(__file__).resolve().parents[1] / "fes_cycle_core" / "fes_cycle_core"


class BuildWithCommit(build_py):
    def run(self):
        super().run()
        commit = run_path(str(CORE / "commit.py"))
        Path(self.build_lib, NAME, commit["STAMP"]).write_text(commit["stamp_text"]())


setup(
    name=NAME,
    version=run_path(str(CORE / "__init__.py"))["__version__"],
    packages=find_packages(exclude=["test"]),
    package_data={"": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    cmdclass={"build_py": BuildWithCommit},
    extras_require={"test": ["pytest"]},
)
