"""Rewrites the reference tables from the schema and the topics. With --check, only compares."""

import json
import re
import sys
import typing
from pathlib import Path

from fes_cycle_description import _topics as topics
from fes_cycle_description._config import Config
from fes_cycle_description._keys import keys, limits


def configuration_table() -> str:
    lines = ["| Key | Default | Range | Meaning |", "|---|---|---|---|"]
    for key, field, value in keys(Config()):
        # Every muscle has the same keys.
        if "muscles." in key and "right_quadriceps" not in key:
            continue
        bounds = limits(field)
        words = [word for word in typing.get_args(field.annotation) if isinstance(word, str)]
        allowed = "{:g} to {:g}".format(*bounds) if bounds else ", ".join(words)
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


def main() -> str | None:
    for name, table in (("configuration.md", configuration_table()), ("ros.md", interface_table())):
        page = Path(__file__).with_name(name)
        old = page.read_text(encoding="utf-8")
        before, after = re.split(r"(?<=<!-- tables.py -->\n)(?:\|.*\n)*", old)
        if (new := f"{before}{table}\n{after}") != old:
            if "--check" in sys.argv:
                return f"docs/{name} is out of date. Run docs/tables.py."
            page.write_text(new, encoding="utf-8")
    return None


if __name__ == "__main__":
    sys.exit(main())
