"""Message definitions in the form that rosbag2 stores, so that a bag describes itself."""

import importlib
import inspect
import re
from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.files.package_share import share_folder

_FIELD_TYPE = re.compile(r"^[ \t]*(?:(\w+)/)?([A-Z]\w*)\S*[ \t]+\w+", re.MULTILINE)
_SEPARATOR = "=" * 80
# Where Python's classes use IDL's name for a type, and not that of a .msg file.
_MSG_NAMES = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}
_LIMITS = ["limited_muscles", "muscle_intensities", "held"]
# The fields that each message has gained at its end, oldest first.
_ADDED_FIELDS = {
    topics.STATUS.type_name: [
        "intensity",
        "cause",
        "motion",
        "limited",
        "warning",
        *_LIMITS,
        "relaxed_nm",
    ],
    topics.CONTROLLER.type_name: [
        "notice",
        "intensity",
        "slip_rad_s",
        "motion",
        "drag_rad_s2",
        "motor_torque_nm",
        *_LIMITS,
        "rider",
    ],
    topics.WORK.type_name: ["unknown_s"],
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
    return _joined(texts)


def definition_of_class(kind: Any) -> str:
    """For a type with no .msg file, such as an action's feedback. It has no comments."""
    texts: dict[str, str] = {}
    _collect_class(kind, texts)
    return _joined(texts)


def _joined(texts: dict[str, str]) -> str:
    first, *others = texts
    return "\n".join([texts[first], *(f"{_SEPARATOR}\nMSG: {key}\n{texts[key]}" for key in others)])


def _collect(package: str, name: str, texts: dict[str, str]) -> None:
    if (key := f"{package}/{name}") not in texts:
        texts[key] = (share_folder(package) / "msg" / f"{name}.msg").read_text(encoding="utf-8")
        for inner_package, inner_name in _FIELD_TYPE.findall(texts[key]):
            _collect(inner_package or package, inner_name, texts)


def _collect_class(kind: Any, texts: dict[str, str]) -> None:
    if (key := f"{kind.__module__.partition('.')[0]}/{kind.__name__}") in texts:
        return
    fields = kind.get_fields_and_field_types()
    texts[key] = "".join(f"{_as_in_msg(it)} {name}\n" for name, it in fields.items())
    for slot in kind.SLOT_TYPES:
        inner = getattr(slot, "value_type", slot)
        if hasattr(inner, "namespaces"):
            module = importlib.import_module(".".join(inner.namespaces))
            # An action's parts are only in its own module.
            home = module if hasattr(module, inner.name) else inspect.getmodule(kind)
            _collect_class(getattr(home, inner.name), texts)


def _as_in_msg(type_name: str) -> str:
    """Such as `sequence<double, 3>`, which becomes `float64[<=3]`."""
    if sequence := re.fullmatch(r"sequence<(.+?)(?:, (\d+))?>", type_name):
        item, bound = sequence.groups()
        return _as_in_msg(item) + (f"[<={bound}]" if bound else "[]")
    item, bracket, length = type_name.partition("[")
    return re.sub(r"<(\d+)>", r"<=\1", _MSG_NAMES.get(item, item)) + bracket + length
