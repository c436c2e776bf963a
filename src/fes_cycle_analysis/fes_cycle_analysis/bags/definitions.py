"""Message definitions in the form that rosbag2 stores, so that a bag describes itself."""

import re

from fes_cycle_core.files.package_share import share_folder

_FIELD_TYPE = re.compile(r"^(?:(\w+)/)?([A-Z]\w*)\S*[ \t]+\w+", re.MULTILINE)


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
