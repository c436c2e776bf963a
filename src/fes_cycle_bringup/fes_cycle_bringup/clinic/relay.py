"""Passes views and requests between the clinic's page and the server of the ride that is up."""

import asyncio
import contextlib
from collections.abc import Callable, Mapping
from typing import Any

import aiohttp

from fes_cycle_bringup.dashboard.link import Link

View = dict[str, Any]
_BASE = "http://localhost/api"
_SILENCE_S, _POLL_S = 0.5, 0.2
_TROUBLE = (aiohttp.ClientError, OSError, asyncio.TimeoutError, TypeError, ValueError)


class Relay:
    """The ride counts as watched only while the clinic's own page is, so it pauses as usual."""

    def __init__(self, link: Link) -> None:
        self._client = aiohttp.ClientSession(
            connector=aiohttp.UnixConnector(link.address),
            headers={"Authorization": f"Bearer {link.token}"},
        )

    async def follow(self, show: Callable[[View], object], is_watched: Callable[[], bool]) -> None:
        """Until a view says that it is finished. An empty view stands for silence."""
        while True:
            try:
                view = await (self._stream(show, is_watched) if is_watched() else self._poll(show))
            except _TROUBLE:
                show(view := {})
            if view.get("step") == "finished":
                return
            await asyncio.sleep(_POLL_S)

    async def post(
        self, action: str, body: Mapping[str, Any], patience_s: float
    ) -> tuple[int, Any] | None:
        """The answer's status and JSON. None if there is none."""
        with contextlib.suppress(*_TROUBLE):
            timeout = aiohttp.ClientTimeout(patience_s)
            async with self._client.post(f"{_BASE}/{action}", json=body, timeout=timeout) as answer:
                if answer.status == 404:
                    return 409, {"success": False, "message": "That cannot be done now."}
                return answer.status, await answer.json()
        return None

    async def close(self) -> None:
        await self._client.close()

    async def _poll(self, show: Callable[[View], object]) -> View:
        timeout = aiohttp.ClientTimeout(_SILENCE_S)
        async with self._client.get(
            f"{_BASE}/status", timeout=timeout, raise_for_status=True
        ) as it:
            view: View = await it.json()
        show(view)
        return view

    async def _stream(self, show: Callable[[View], object], is_watched: Callable[[], bool]) -> View:
        stream = await asyncio.wait_for(self._client.ws_connect(f"{_BASE}/live"), _SILENCE_S)
        try:
            while True:
                view: View = await stream.receive_json(timeout=_SILENCE_S)
                show(view)
                if view["step"] == "finished" or not is_watched():
                    return view
                await stream.send_str("seen")
        finally:
            with contextlib.suppress(*_TROUBLE):
                await asyncio.wait_for(stream.close(), _SILENCE_S)
