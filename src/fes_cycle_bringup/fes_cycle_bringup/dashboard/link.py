"""How a clinic reaches the page's server of the ride that it started. No browser can."""

import os
import secrets
from typing import NamedTuple

_VARIABLE = "FES_CYCLE_CLINIC_LINK"


class Link(NamedTuple):
    """An abstract socket, which the kernel frees however the ride ends, and its token."""

    name: str
    token: str

    @property
    def address(self) -> str:
        return f"\0fes-cycle/page/{self.name}"

    @property
    def environment(self) -> dict[str, str]:
        return {_VARIABLE: f"{self.name}:{self.token}"}


def new_link() -> Link:
    return Link(secrets.token_hex(16), secrets.token_urlsafe(18))


def given_link() -> Link | None:
    name, _, token = os.environ.get(_VARIABLE, "").partition(":")
    return Link(name, token) if token else None
