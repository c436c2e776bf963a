"""Rewrites the manual's generated parts, and checks its links. With --check, it only compares."""

import re
import sys
from pathlib import Path

from tooling import declarations, links, routes, thresholds

REPOSITORY = Path(__file__).parents[1]
# A generated part runs from its mark to the mark that ends it.
MARKED = re.compile(r"(<!-- tables.py: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
PARTS = {
    "keys": declarations.key_list,
    "causes": declarations.cause_list,
    "commands": declarations.command_list,
    "interfaces": declarations.interface_list,
    "messages": declarations.message_list,
    "launch": declarations.launch_list,
    "routes": routes.route_list,
    "thresholds": thresholds.threshold_list,
}


def filled(found: re.Match[str]) -> str:
    return "\n".join([found[1], *PARTS[found[2]](), "", found[3]])


def main() -> str | None:
    pages, problems = [*REPOSITORY.glob("*.md"), *REPOSITORY.glob("docs/**/*.md")], []
    for page in pages:
        old = page.read_text(encoding="utf-8")
        if (new := MARKED.sub(filled, old)) != old:
            if "--check" in sys.argv:
                problems.append(f"{page} is out of date. Run docs/tables.py.")
            else:
                page.write_text(new, encoding="utf-8")
    problems += [f"{page}: {link} leads nowhere." for page in pages for link in links.broken(page)]
    return "\n".join(problems) or None


if __name__ == "__main__":
    sys.exit(main())
