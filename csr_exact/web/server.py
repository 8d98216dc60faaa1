"""Serve the page to this machine alone.

The server listens on the loopback address. Every path begins with a secret token, so another
program or user cannot use it. A request for another host name, or from another origin, is refused,
so no other site can either. The page's files are held in memory, and no request leads to the disk.
"""

import asyncio
import errno
import json
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from checkers import InputError
from csr_exact.messages import page as texts
from csr_exact.web.assets import TYPES, page_files
from csr_exact.web.worker import WorkerProcess

REQUEST_BYTES = 256 * 2**20
LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'self'",  # each page states the rest itself
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _refusal(status: int, reason: str) -> Response:
    return PlainTextResponse(reason, status, _HEADERS)


class _Work(Response):
    """Lines of JSON: the progress, and then the reply. Hanging up cancels the work."""

    def __init__(self, worker: WorkerProcess, request: bytes) -> None:
        super().__init__(headers=_HEADERS, media_type="application/x-ndjson")
        del self.headers["content-length"]
        self._worker = worker
        self._request = request

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def emit(line: bytes) -> None:
            await send({"type": "http.response.body", "body": line + b"\n", "more_body": True})

        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        work = asyncio.ensure_future(self._worker.answer(self._request, emit))
        hang_up = asyncio.ensure_future(receive())
        try:
            await asyncio.wait([work, hang_up], return_when=asyncio.FIRST_COMPLETED)
        finally:
            work.cancel()
            hang_up.cancel()
        with suppress(asyncio.CancelledError, OSError):
            await work
            await send({"type": "http.response.body"})


class Site:
    def __init__(self, port: int) -> None:
        self.token = secrets.token_urlsafe(24)
        self.worker = WorkerProcess()
        self.url = f"http://{LOOPBACK}:{port}/{self.token}/"
        ending = "" if port == 80 else f":{port}"
        self._hosts = {LOOPBACK + ending, "localhost" + ending}
        self._files = page_files() | {"runtime.json": json.dumps({"local": True}).encode()}
        self.app = Starlette(routes=[Route("/{path:path}", self._serve, methods=["GET", "POST"])])

    async def _serve(self, request: Request) -> Response:
        host = request.headers.get("host")
        if host not in self._hosts:
            return _refusal(403, "This server answers only to this machine's own address.")
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refusal(403, "This server answers only to its own page.")
        token, slash, name = request.path_params["path"].partition("/")
        if not slash or not secrets.compare_digest(token.encode(), self.token.encode()):
            return _refusal(403, "Open the whole address that `csr-exact web` printed.")
        if request.method == "POST" and name == "api":
            return await self._work(request)
        if request.method == "POST" or (name := name or "index.html") not in self._files:
            return _refusal(404, "There is no such page.")
        return Response(self._files[name], 200, _HEADERS, TYPES[os.path.splitext(name)[1]])

    async def _work(self, request: Request) -> Response:
        too_large = _refusal(413, f"The files are above the limit of {REQUEST_BYTES:,} bytes.")
        if int(request.headers.get("content-length", 0)) > REQUEST_BYTES:
            return too_large
        body = bytearray()
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > REQUEST_BYTES:
                    return too_large
        except ClientDisconnect:
            return _refusal(400, "The request was cut short.")
        return _Work(self.worker, bytes(body))


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the URL once it can be opened. Port 0 is any."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(texts.PORT_IN_USE(port=str(port))) from None
        raise InputError(texts.PORT_UNUSABLE(port=str(port), cause=error.strerror)) from None
    with listener:
        site = Site(listener.getsockname()[1])
        config = uvicorn.Config(
            site.app,
            log_level="critical",
            access_log=False,
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        announce(site.url)
        try:
            uvicorn.Server(config).run([listener])
        finally:
            site.worker.stop()
