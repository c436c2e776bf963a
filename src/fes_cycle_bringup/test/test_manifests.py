"""colcon and pip each have their own files, and these must agree with the code."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fes_cycle_core import __version__

REPOSITORY = Path(__file__).parents[3]
PACKAGES = sorted(path.parent for path in REPOSITORY.glob("src/*/setup.py"))
# rosdep has no key for these, or none for a recent enough version.
FROM_PIP = {"charset_normalizer", "lz4", "markupsafe", "mcap", "pydantic", "rosbags", "zstandard"}
# Two folders of the tests, and what pytest's own package brings.
AT_HAND = {"fixtures", "trials", "_pytest"}


def imported(folder):
    text = "\n".join(path.read_text(encoding="utf-8") for path in folder.rglob("*.py"))
    found = re.findall(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w. ]*$)", text, re.MULTILINE)
    optional = set(re.findall(r'importorskip\(\s*"(\w+)', text))
    return {"".join(groups) for groups in found} - sys.stdlib_module_names - optional


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.name)
def test_a_package_declares_what_it_imports_and_each_of_its_nodes(package):
    manifest, setup = ElementTree.parse(package / "package.xml"), (package / "setup.py").read_text()

    def declared(tag):
        return {it.text.removeprefix("python3-") for it in manifest.iter(tag)}

    at_run = declared("exec_depend") | FROM_PIP | {package.name}
    assert "fes_cycle_core" in imported(package / package.name)
    assert imported(package / package.name) <= at_run
    assert imported(package / "test") <= at_run | declared("test_depend") | AT_HAND
    nodes = {path.stem for path in (package / package.name).glob("nodes/[a-z]*.py")}
    assert nodes == set(re.findall(r'"(\w+) = {NAME}\.nodes\.\1:main"', setup))
    assert bool(nodes) == (package.name not in ("fes_cycle_core", "fes_cycle_safety"))


def test_the_manual_lists_what_comes_from_pip():
    (command,) = re.findall(
        "pip install.*mcap.*", (REPOSITORY / "docs/engineer/installing.md").read_text()
    )
    assert set(re.findall(r"\w+", command.replace("-", "_"))) >= FROM_PIP


def test_the_files_that_cannot_read_the_version_repeat_it():
    manifests = [ElementTree.parse(it) for it in REPOSITORY.glob("src/*/package.xml")]
    assert [it.findtext("version") for it in manifests] == [__version__] * 9
    assert f"\nversion: {__version__}\n" in (REPOSITORY / "CITATION.cff").read_text("utf-8")
    assert f"\n## {__version__}\n" in (REPOSITORY / "CHANGELOG.md").read_text("utf-8")
