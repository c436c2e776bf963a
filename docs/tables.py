"""Rewrites the reference tables from their declarations. With --check, only compares."""

import json
import re
import sys
import typing
from pathlib import Path

from fes_cycle_bringup.launching.launch_arguments import LAUNCH_ARGUMENTS
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.schema import Config

DOCS = Path(__file__).parent


def words(annotation: object) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    return [word for inner in typing.get_args(annotation) for word in words(inner)]


def configuration_table() -> str:
    lines = ["| Key | Default | Range | Meaning |", "|---|---|---|---|"]
    for key, field, value in keys(Config()):
        # Every muscle has the same keys.
        if "muscles." in key and "right_quadriceps" not in key:
            continue
        bounds = limits(field)
        allowed = (
            "{:.10g} to {:.10g}".format(*bounds) if bounds else ", ".join(words(field.annotation))
        )
        default = f"{value:g}" if isinstance(value, float) else json.dumps(value).strip('"')
        name = key.replace("right_quadriceps", "<muscle>")
        lines.append(
            f"| `{name}` | {default.replace('null', '')} | {allowed} | {field.description} |"
        )
    return "\n".join(lines)


def interface_table() -> str:
    declared = (*topics.TOPICS, topics.CLOCK, *topics.SERVICES)
    rows = (
        f"| `/{name}` | `{type_name}` | {meaning} |" for name, type_name, meaning, *_ in declared
    )
    return "\n".join(["| Name | Type | Meaning |", "|---|---|---|", *rows])


def message_table() -> str:
    lines = ["| Type | Field | Meaning |", "|---|---|---|"]
    for path in sorted((DOCS.parent / "src/fes_cycle_interfaces").glob("*/*.[ms][sr][gv]")):
        request = path.read_text(encoding="utf-8").partition("---")[0]
        parts = [[it.strip() for it in line.partition("#")[::2]] for line in request.splitlines()]
        about = " ".join(comment for field, comment in parts if not field)
        lines.append(f"| **`{path.parent.name}/{path.stem}`** | | {about} |")
        lines += [f"| | `{field}` | {comment} |" for field, comment in parts if field]
    return "\n".join(lines)


def launch_table() -> str:
    rows = (f"| `{name}` | {' | '.join(about)} |" for name, about in LAUNCH_ARGUMENTS.items())
    return "\n".join(["| Argument | Default | Meaning |", "|---|---|---|", *rows])


def cause_table() -> str:
    def with_blanks(template: str) -> str:
        """A blank's name in angle brackets, without the unit that the sentence gives."""
        template = template.replace("|", r"\|")
        return re.sub(r"{(\w+?)(_deg|_rpm|_hz|_ms|_us|_nm|_s)?(:[^}]*)?}", r"‹\1›", template)

    lines = ["| `cause` | What is shown | What to do | For the engineer |", "|---|---|---|---|"]
    for it in Cause:
        texts = " | ".join(with_blanks(text) for text in (it.sentence, it.remedy, it.engineer))
        lines.append(f"| `{it.value}` | {texts} |")
    return "\n".join(lines)


TABLES = {
    "causes": cause_table,
    "keys": configuration_table,
    "interfaces": interface_table,
    "messages": message_table,
    "launch": launch_table,
}


def main() -> str | None:
    for page in DOCS.glob("*.md"):
        old = page.read_text(encoding="utf-8")
        marked = r"(<!-- tables.py: (\w+) -->\n)(?:\|.*\n)*"
        if (new := re.sub(marked, lambda found: f"{found[1]}{TABLES[found[2]]()}\n", old)) != old:
            if "--check" in sys.argv:
                return f"docs/{page.name} is out of date. Run docs/tables.py."
            page.write_text(new, encoding="utf-8")
    return None


if __name__ == "__main__":
    sys.exit(main())
