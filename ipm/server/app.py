"""The routes."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ipm.errors import InputError
from ipm.formats import strict_json
from ipm.formats.messages import quote
from ipm.server import page
from ipm.server.access import check_access
from ipm.server.jobs import Jobs
from ipm.server.limits import Refusal
from ipm.server.order import DOWNLOADS, FIELDS, UPLOADS, checked_order, stored_name

#: Seconds for which an upload may be silent, and for which a refused one is read and dropped.
SILENCE, DRAIN = 60.0, 60.0
HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
REFUSAL_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}}


class Routes:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs

    async def submit(self, request: Request) -> Response:
        jobs, limit = self._jobs, self._jobs.limits.upload
        _check_size(int(request.headers.get("content-length", 0)), limit)
        limited = Request(request.scope, _limited(request.receive, limit))
        with jobs.place():
            async with limited.form(max_files=len(UPLOADS) + 1, max_fields=len(FIELDS) + 1) as form:
                files = {k: v for k, v in form.items() if isinstance(v, UploadFile)}
                fields = {k: v for k, v in form.items() if isinstance(v, str)}
                if len(form.multi_items()) > len(form):
                    raise InputError("a part of the form is repeated; send one problem at a time")
                if "options" in files:
                    fields["options"] = (await files.pop("options").read()).decode(errors="replace")
                names = {part: file.filename or "" for part, file in files.items()}
                order = checked_order(names, fields)
                stored = {stored_name(part, names[part]): files[part].file for part in files}
                job = await run_in_threadpool(jobs.add, order, stored)
        return _json({"id": job, "state": "queued"}, 202, {"Location": f"jobs/{job}"})

    def job(self, request: Request) -> Response:
        act = self._jobs.remove if request.method == "DELETE" else self._jobs.state
        return _json(act(request.path_params["id"]))

    def solution(self, request: Request) -> Response:
        job, kind = request.path_params["id"], request.query_params.get("format", "csv")
        if kind not in DOWNLOADS:
            raise InputError(f"format must be one of {', '.join(DOWNLOADS)}, not {quote(kind)}")
        if (state := self._jobs.state(job)["state"]) != "done":
            raise Refusal(409, f"the job has no solution, as its state is {state}")
        path = self._jobs.store.folder(job) / DOWNLOADS[kind]
        if not path.exists():
            raise Refusal(404, f"the job has made no file of the format {kind}")
        return FileResponse(path, headers=HEADERS, filename=path.name.removeprefix("ipm-"))


def application(jobs: Jobs, token: str) -> ASGIApp:
    routes, (html, policy) = Routes(jobs), page.built(needs_token=bool(token))

    def front_page(_: Request, status: int = 200) -> Response:
        headers = HEADERS | REFUSAL_HEADERS.get(status, {}) | {"Content-Security-Policy": policy}
        return HTMLResponse(html, status, headers)

    errors = Refusal, InputError, FileNotFoundError, HTTPException, ClientDisconnect, Exception
    handlers: dict[object, Callable[[Request, Exception], Awaitable[Response]]]
    handlers = dict.fromkeys(errors, _refuse)
    app = Starlette(
        routes=[
            Route("/", front_page),
            Route("/jobs", routes.submit, methods=["POST"]),
            Route("/jobs/{id}", routes.job, methods=["GET", "DELETE"]),
            Route("/jobs/{id}/solution", routes.solution),
        ],
        exception_handlers=handlers,
    )

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        opens_page = scope["method"] == "GET" and scope["path"] == "/"
        if scope["method"] == "POST":
            receive, send = _draining(receive, send)
        response: ASGIApp = app
        try:
            check_access(request.headers, token, opens_page)
        except Refusal as refusal:
            # A browser cannot send the token before it has the page, which asks for it.
            asks = token and opens_page and "text/html" in request.headers.get("accept", "")
            response = front_page(request, 401) if asks else await _refuse(request, refusal)
        with suppress(asyncio.CancelledError):  # uvicorn would log a traceback as it stops
            await response(scope, receive, send)

    return guarded


async def _refuse(request: Request, error: Exception) -> Response:
    match error:
        case Refusal():
            status, message = error.status, str(error)
        case InputError():
            status, message = 400, str(error)
        case ClientDisconnect():
            status, message = 400, "the upload was cut short"
        case FileNotFoundError():
            status, message = 404, "there is no such job; it may have expired or been removed"
        case HTTPException():
            status, message = error.status_code, error.detail
        case _:
            status, message = 500, "internal error; the server's log has the cause"
    return _json({"message": message}, status, REFUSAL_HEADERS.get(status))


def _draining(receive: Receive, send: Send) -> tuple[Receive, Send]:
    """Answer at once, but read on: many clients read no answer until they have sent everything."""
    unread = True

    async def noting() -> Message:
        nonlocal unread
        unread = False  # if this wait is given up, no other follows
        message = await receive()
        unread = message.get("more_body", False)
        return message

    async def lingering(message: Message) -> None:
        if unread and message["type"] == "http.response.body" and not message.get("more_body"):
            await send({**message, "more_body": True})
            with suppress(TimeoutError, asyncio.CancelledError):
                async with asyncio.timeout(DRAIN):
                    while unread:
                        await noting()
            message = {**message, "body": b""}
        await send(message)

    return noting, lingering


def _limited(receive: Receive, limit: float) -> Receive:
    """The declared length may be absent."""
    size = 0

    async def counted() -> Message:
        nonlocal size
        try:
            message = await asyncio.wait_for(receive(), SILENCE)
        except TimeoutError:
            raise Refusal(408, f"the upload was silent for {SILENCE:g} s") from None
        except asyncio.CancelledError:
            raise Refusal(503, "the server is stopping; send the job again later") from None
        size += len(message.get("body", b""))
        _check_size(size, limit)
        return message

    return counted


def _check_size(size: int, limit: float) -> None:
    if size > limit:
        raise Refusal(413, f"the upload is larger than the server's limit of {limit / 1e6:g} MB")


def _json(content: object, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    text = strict_json.dumps(content)
    return Response(text, status, HEADERS | (headers or {}), "application/json")
