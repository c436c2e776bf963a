"""The software that made a ride, as its bag stores it."""

from fes_cycle_analysis.recording import Provenance
from fes_cycle_control.laws.registry import package_of
from fes_cycle_core import __version__
from fes_cycle_core.commit import own_commit


def metadata_of_this_software(law: str) -> dict[str, str]:
    about = {"software_version": __version__}
    if commit := own_commit():
        about |= {"commit": commit.name, "modified": str(commit.modified).lower()}
    if package := package_of(law):
        about |= {"law_package": package.name or "", "law_version": package.version or ""}
    return about


def provenance_in(about: dict[str, str]) -> Provenance:
    return Provenance(
        about.get("software_version"),
        about.get("commit"),
        {"true": True, "false": False}.get(about.get("modified", "")),
        about.get("law_package") or None,
        about.get("law_version") or None,
    )
