"""Serves the page and its routes from a thread of its own."""

import asyncio
import contextlib
import json
import logging
import secrets
import socket
import sys
import threading
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from fes_cycle_bringup.dashboard.access import AccessGuard
from fes_cycle_bringup.dashboard.link import given_link
from fes_cycle_bringup.dashboard.page import Page, assemble
from fes_cycle_core.errors import InputError
from fes_cycle_core.signals import Reply

# Takes a request's JSON. It must not block, and raises InputError for a bad request.
Action = Callable[[Mapping[str, Any]], Future[Reply]]

_LARGEST_REQUEST_BYTES = 8192
_MOST_PAGES = 8
_OWN_SWITCHES = "Use the stimulator's own switch, and the emergency stop of any motor."
_POLL_S, _REPEAT_S, _ANSWER_S = 0.04, 0.15, 2.0
# A page acknowledges each view. After the first of these spans of silence it no longer counts as
# watching, and after the second it is disconnected.
_WATCHING_S, _DROPPED_S = 0.6, 5.0
_NEVER_LIMITED = ("/api/stop", "/api/pause")


class Server:
    """Sends the newest view to every open page, and passes their requests to the actions."""

    def __init__(
        self,
        port: int,
        actions: Mapping[str, Action],
        page: Page | None = None,
        routes: Sequence[web.RouteDef] = (),
    ) -> None:
        self.view: dict[str, Any] = {}  # replace it, and every page gets the new one
        self.repeats = False  # send the view again while there is no newer one
        self.report: Path | None = None
        self.reports_served = 0
        self._actions, self._routes, self._page = actions, routes, page or assemble()
        self._heard_s: dict[web.WebSocketResponse, float] = {}
        link = given_link()
        token = link.token if link else secrets.token_urlsafe(18)
        self._guard, self._address = AccessGuard(token), ""
        try:
            if link:
                self._socket = socket.create_server(link.address, family=socket.AF_UNIX)
            else:
                self._socket = socket.create_server(("127.0.0.1", port))
                self._address = f"http://127.0.0.1:{self._socket.getsockname()[1]}/?token={token}"
        except OSError:
            raise InputError(
                f"Port {port} is not free. Change dashboard.port, or make it 0."
            ) from None
        # A malformed request is its sender's problem, and no traceback for the operator.
        logging.getLogger("aiohttp").setLevel(logging.CRITICAL)
        self._loop = asyncio.new_event_loop()
        serve = self._loop.run_until_complete
        threading.Thread(target=serve, args=[self._serve()], daemon=True).start()

    def call_soon(self, act: Callable[[], object]) -> None:
        """In the server's thread."""
        self._loop.call_soon_threadsafe(act)

    def announce(self) -> None:
        """In a clinic, the operator has the clinic's address already."""
        if self._address:
            print(f"Operator's page: {self._address}", file=sys.stderr, flush=True)

    @property
    def watchers(self) -> int:
        now_s = time.monotonic()
        return sum(now_s - heard_s < _WATCHING_S for heard_s in list(self._heard_s.values()))

    async def _serve(self) -> None:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            if refusal := self._guard.refusal(request.headers, request.query.get("token", "")):
                return refuse(*refusal)
            if request.path not in _NEVER_LIMITED and self._guard.is_too_often(time.monotonic()):
                return refuse(429, "Too many requests. Wait a moment.")
            return await handler(request)

        app = web.Application(middlewares=[guarded], client_max_size=_LARGEST_REQUEST_BYTES)
        app.on_response_prepare.append(self._add_headers)
        app.router.add_get("/", self._index)
        app.router.add_get("/report", self._report)
        app.router.add_get("/api/status", self._status)
        app.router.add_get("/api/live", self._live)
        for name, action in self._actions.items():
            app.router.add_post(f"/api/{name}", _handler(action))
        app.add_routes(self._routes)
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=15)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await asyncio.Event().wait()

    async def _add_headers(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers["Content-Security-Policy"] = self._page.policy
        response.headers["Cache-Control"] = "no-store"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"

    async def _index(self, _: web.Request) -> web.Response:
        return web.Response(text=self._page.text, content_type="text/html")

    async def _status(self, _: web.Request) -> web.Response:
        return web.json_response(self.view)

    async def _report(self, request: web.Request) -> web.Response:
        if not self.report:
            return refuse(404, "The report is written when the ride is over.")
        response = web.Response(body=self.report.read_bytes(), content_type="text/html")
        await response.prepare(request)
        await response.write_eof()
        self.reports_served += 1
        return response

    async def _live(self, request: web.Request) -> web.StreamResponse:
        """One view at a time, so that a slow page gets fewer, and never a queue of old ones."""
        if len(self._heard_s) >= _MOST_PAGES:
            return refuse(429, "Too many pages are open. Close one.")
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
            answer = asyncio.shield(asyncio.wrap_future(action(await json_body(request))))
            reply = await asyncio.wait_for(answer, _ANSWER_S)
        except InputError as error:
            return refuse(400, str(error))
        except asyncio.TimeoutError:
            return refuse(504, f"The ride did not answer. {_OWN_SWITCHES}")
        return web.json_response(reply._asdict(), status=200 if reply.success else 409)

    return handle


async def json_body(request: web.Request) -> dict[str, Any]:
    try:
        body = json.loads(await asyncio.wait_for(request.read(), _ANSWER_S) or "{}")
    except (ValueError, RecursionError):
        raise InputError("The body is not JSON.") from None
    if not isinstance(body, dict):
        raise InputError("The body must be a JSON object.")
    return body


def number_in(body: Mapping[str, Any], name: str) -> float:
    value = body.get(name)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e6:
        raise InputError(f"Give {name} as a number.")
    return float(value)


def text_in(body: Mapping[str, Any], name: str) -> str:
    """On one line. JSON can hold halves of letters and zero bytes, which ROS and files cannot."""
    if not isinstance(text := body.get(name, ""), str):
        raise InputError(f"Give {name} as text.")
    return " ".join(text.replace("\0", " ").encode(errors="replace").decode().split())


def refuse(status: int, message: str) -> web.Response:
    return web.json_response(Reply(False, message)._asdict(), status=status)


def answered(reply: Reply) -> Future[Reply]:
    future: Future[Reply] = Future()
    future.set_result(reply)
    return future
