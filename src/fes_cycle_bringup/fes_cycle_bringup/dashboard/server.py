"""Serves the page and its routes from a thread of its own."""

import asyncio
import base64
import contextlib
import hashlib
import json
import logging
import secrets
import socket
import threading
import time
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from fes_cycle_bringup.dashboard.access import AccessGuard
from fes_cycle_core.errors import InputError
from fes_cycle_core.signals import Reply

# Takes a request's JSON. It must not block, and raises InputError for a bad request.
Action = Callable[[Mapping[str, Any]], Future[Reply]]

_STATIC = Path(__file__).with_name("static")
_LARGEST_REQUEST_BYTES = 8192
_MOST_PAGES = 8
_POLL_S, _REPEAT_S, _ANSWER_S = 0.04, 0.15, 2.0
# A page acknowledges each view. After the first of these spans of silence it no longer counts as
# watching, and after the second it is disconnected.
_WATCHING_S, _DROPPED_S = 0.6, 5.0
_NEVER_LIMITED = ("/api/stop", "/api/pause")


class Server:
    """Sends the newest view to every open page, and passes their requests to the actions."""

    def __init__(self, port: int, actions: Mapping[str, Action]) -> None:
        self.view: dict[str, Any] = {}  # replace it, and every page gets the new one
        self.repeats = False  # send the view again while there is no newer one
        self.report: Path | None = None
        self.reports_served = 0
        self._actions = actions
        self._heard_s: dict[web.WebSocketResponse, float] = {}
        token = secrets.token_urlsafe(18)
        self._guard = AccessGuard(token)
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError:
            raise InputError(
                f"Port {port} is not free. Change dashboard.port, or make it 0."
            ) from None
        self.address = f"http://127.0.0.1:{self._socket.getsockname()[1]}/?token={token}"
        self._page, self._policy = _assemble()
        # A malformed request is its sender's problem, and no traceback for the operator.
        logging.getLogger("aiohttp").setLevel(logging.CRITICAL)
        threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True).start()

    @property
    def watchers(self) -> int:
        now_s = time.monotonic()
        return sum(now_s - heard_s < _WATCHING_S for heard_s in list(self._heard_s.values()))

    async def _serve(self) -> None:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            if refusal := self._guard.refusal(request.headers, request.query.get("token", "")):
                return _refuse(*refusal)
            if request.path not in _NEVER_LIMITED and self._guard.is_too_often(time.monotonic()):
                return _refuse(429, "Too many requests. Wait a moment.")
            return await handler(request)

        app = web.Application(middlewares=[guarded], client_max_size=_LARGEST_REQUEST_BYTES)
        app.on_response_prepare.append(self._add_headers)
        app.router.add_get("/", self._index)
        app.router.add_get("/report", self._report)
        app.router.add_get("/api/status", self._status)
        app.router.add_get("/api/live", self._live)
        for name, action in self._actions.items():
            app.router.add_post(f"/api/{name}", _handler(action))
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=15)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await asyncio.Event().wait()

    async def _add_headers(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers["Content-Security-Policy"] = self._policy
        response.headers["Cache-Control"] = "no-store"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"

    async def _index(self, _: web.Request) -> web.Response:
        return web.Response(text=self._page, content_type="text/html")

    async def _status(self, _: web.Request) -> web.Response:
        return web.json_response(self.view)

    async def _report(self, request: web.Request) -> web.Response:
        if not self.report:
            return _refuse(404, "The report is written when the ride is over.")
        response = web.Response(body=self.report.read_bytes(), content_type="text/html")
        await response.prepare(request)
        await response.write_eof()
        self.reports_served += 1
        return response

    async def _live(self, request: web.Request) -> web.StreamResponse:
        """One view at a time, so that a slow page gets fewer, and never a queue of old ones."""
        if len(self._heard_s) >= _MOST_PAGES:
            return _refuse(429, "Too many pages are open. Close one.")
        stream, sent = web.WebSocketResponse(max_msg_size=64, compress=False, timeout=1), None
        await stream.prepare(request)
        self._heard_s[stream] = 0.0
        try:
            with contextlib.suppress(asyncio.TimeoutError, ConnectionError):
                while True:
                    await self._next_view(sent)
                    await stream.send_json(sent := self.view)
                    if (await stream.receive(_DROPPED_S)).type != WSMsgType.TEXT:
                        break
                    self._heard_s[stream] = time.monotonic()
        finally:
            del self._heard_s[stream]
        return stream

    async def _next_view(self, sent: object) -> None:
        repeat_s = time.monotonic() + _REPEAT_S
        while not self.view or self.view is sent:
            if self.view and self.repeats and time.monotonic() > repeat_s:
                return
            await asyncio.sleep(_POLL_S)


def _handler(action: Action) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def handle(request: web.Request) -> web.Response:
        try:
            body = json.loads(await asyncio.wait_for(request.read(), _ANSWER_S) or "{}")
            if not isinstance(body, dict):
                raise InputError("The body must be a JSON object.")
            answer = asyncio.shield(asyncio.wrap_future(action(body)))
            reply = await asyncio.wait_for(answer, _ANSWER_S)
        except InputError as error:
            return _refuse(400, str(error))
        except (ValueError, RecursionError):
            return _refuse(400, "The body is not JSON.")
        except asyncio.TimeoutError:
            return _refuse(504, "The ride did not answer. Use the stimulator's own switch.")
        return web.json_response(reply._asdict(), status=200 if reply.success else 409)

    return handle


def _refuse(status: int, message: str) -> web.Response:
    return web.json_response(Reply(False, message)._asdict(), status=status)


def _assemble() -> tuple[str, str]:
    """The page and its security policy. It is one document, or each file would need the token."""

    def read(*names: str) -> str:
        return "".join((_STATIC / name).read_text("utf-8") for name in names)

    script = read("figure.js", "ride.js", "steps.js", "connection.js")
    page = read("index.html").replace("/* style */", read("style.css"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"
    )
    return page.replace("/* script */", script), policy


def answered(reply: Reply) -> Future[Reply]:
    future: Future[Reply] = Future()
    future.set_result(reply)
    return future
