"""Message definitions in the form that rosbag2 stores, so that a bag describes itself."""

import re

from fes_cycle_core import topics
from fes_cycle_core.files.package_share import share_folder

_FIELD_TYPE = re.compile(r"^(?:(\w+)/)?([A-Z]\w*)\S*[ \t]+\w+", re.MULTILINE)
# The fields that each message has gained at its end, oldest first.
_ADDED_FIELDS = {
    topics.STATUS.type_name: ["intensity", "cause", "motion", "limited", "warning"],
    topics.CONTROLLER.type_name: ["notice", "intensity", "slip_rad_s", "motion", "drag_rad_s2"],
    topics.CRANK.type_name: ["turn_check"],
    topics.DESIRED.type_name: ["slip_rad_s"],
    topics.APPLIED.type_name: ["limited", "skipped"],
}


def released_definitions(type_name: str) -> list[str]:
    """Today's definition, then each earlier one, for a bag that stores none."""
    texts = [definition(type_name)]
    for field in reversed(_ADDED_FIELDS.get(type_name, [])):
        texts.append(re.sub(rf"(?m)^\S+ {field}\b.*\n", "", texts[-1], count=1))
    return texts


def definition(type_name: str) -> str:
    """The type's own .msg file, then that of each type within it."""
    package, _, name = type_name.split("/")
    texts: dict[str, str] = {}
    _collect(package, name, texts)
    first, *others = texts
    return "\n".join([texts[first], *(f"{'=' * 80}\nMSG: {key}\n{texts[key]}" for key in others)])


def _collect(package: str, name: str, texts: dict[str, str]) -> None:
    if (key := f"{package}/{name}") not in texts:
        texts[key] = (share_folder(package) / "msg" / f"{name}.msg").read_text(encoding="utf-8")
        for inner_package, inner_name in _FIELD_TYPE.findall(texts[key]):
            _collect(inner_package or package, inner_name, texts)
