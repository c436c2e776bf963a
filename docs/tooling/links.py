"""Finds the relative links that lead to no file or heading."""

import re
from collections.abc import Iterator
from pathlib import Path


def broken(page: Path) -> Iterator[str]:
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', _prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in _anchors(target)):
            yield link


def _prose(page: Path) -> str:
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def _anchors(page: Path) -> set[str]:
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", _prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}
