"""Lets in only the operator. Any site that their browser has open can reach a loopback port."""

import hmac
import re
from collections.abc import Mapping

_REQUESTS_PER_S, _BURST = 20.0, 40.0
# Any port, so that an SSH tunnel works.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")


class AccessGuard:
    """Checks each request's host, origin, token and rate."""

    def __init__(self, token: str) -> None:
        self._token = token.encode()
        self._allowance, self._asked_s = _BURST, 0.0

    def refusal(self, headers: Mapping[str, str], query_token: str) -> tuple[int, str] | None:
        host = headers.get("Host", "")
        if not _OWN_HOST.fullmatch(host):
            return 403, "This page answers only at 127.0.0.1."
        if headers.get("Origin", f"http://{host}") != f"http://{host}":
            return 403, "Another site may not operate the ride."
        token = query_token or headers.get("Authorization", "").removeprefix("Bearer ")
        if not hmac.compare_digest(token.encode(errors="replace"), self._token):
            return 401, "Open the whole address that the terminal shows. It is new each time."
        return None

    def is_too_often(self, now_s: float) -> bool:
        """Only requests that were let in count, so a stranger cannot lock the operator out."""
        self._allowance = min(_BURST, self._allowance + _REQUESTS_PER_S * (now_s - self._asked_s))
        self._asked_s = now_s
        if self._allowance < 1:
            return True
        self._allowance -= 1
        return False
