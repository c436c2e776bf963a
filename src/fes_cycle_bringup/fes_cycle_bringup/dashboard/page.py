"""Puts a page together. It is one document, or each of its files would need the token."""

import base64
import hashlib
from pathlib import Path
from typing import NamedTuple

from fes_cycle_core.causes import FOR_THE_ENGINEER

_STATIC = Path(__file__).with_name("static")
_RIDE_SCRIPTS = ("figure.js", "words.js", "taps.js", "ride.js", "limits.js", "alarm.js", "steps.js")


class Page(NamedTuple):
    """Its text, and the security policy that allows its own script and no other."""

    text: str
    policy: str


def assemble(further: Path | None = None) -> Page:
    """The HTML, styles and scripts in the folder `further` are added to those of a ride."""

    def read(names: tuple[str, ...], pattern: str = "") -> str:
        files = [_STATIC / name for name in names]
        files += sorted(further.glob(pattern)) if further and pattern else []
        return "".join(file.read_text("utf-8") for file in files)

    script = read(_RIDE_SCRIPTS, "*.js") + read(("connection.js",))
    script = script.replace("/* for the engineer */", FOR_THE_ENGINEER)
    text = read(("index.html",)).replace("<!-- further -->", read((), "*.html"))
    text = text.replace("/* style */", read(("style.css",), "*.css"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"
    )
    return Page(text.replace("/* script */", script), policy)
