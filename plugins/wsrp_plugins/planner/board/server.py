"""The board's addresses. Each question and step is a POST of JSON, and is answered in a thread."""

import json
import mimetypes
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from wsrp_framework import InputError, WsrpError
from wsrp_framework.toolkit import expect
from wsrp_plugins.planner import report
from wsrp_plugins.planner.board import desk
from wsrp_plugins.planner.board.board import Board, StaleError
from wsrp_plugins.planner.board.guard import PUBLISHED_POLICY, Guard
from wsrp_plugins.planner.board.payroll import write_payroll
from wsrp_plugins.planner.board.sources import MOST_BYTES, TOO_LARGE

_MOST_FORM_BYTES = 1 << 20


def application(board: Board, token: str, port: int) -> ASGIApp:
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text, which no browser imports.
    templates = Environment(loader=PackageLoader(__package__, "assets"), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template("board.html").render()

    async def asked(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in desk.REQUESTS:
            raise HTTPException(404)
        # Files come in base 64, which takes a third more.
        body = await _body(request, _MOST_FORM_BYTES + (MOST_BYTES * 4 // 3 if name == "open" else 0))
        return await run_in_threadpool(lambda: _answered(board, desk.answer(board, name, _fields(body))))

    def published(request: Request) -> Response:
        if (path := board.folder.published_file(request.path_params["name"])) is None:
            raise HTTPException(404)
        return FileResponse(path, headers={"content-security-policy": PUBLISHED_POLICY})

    def payroll(request: Request) -> Response:
        if (ending := request.path_params["ending"]) not in ("csv", "xlsx"):
            raise HTTPException(404)
        state = board.state
        content = board.folder.content(f".{ending}", lambda path: write_payroll(state, path))
        name = f"payroll-{state.day.date}.{ending}" if state.day.date else f"payroll.{ending}"
        headers = {"content-disposition": f'attachment; filename="{name}"'}
        return Response(content, media_type="application/octet-stream", headers=headers)

    routes = [
        Route("/", lambda request: HTMLResponse(page)),
        Route("/api/view", lambda request: _answered(board, desk.view(board))),
        Route("/api/pulse", lambda request: JSONResponse(desk.pulse(board))),
        Route("/api/live", lambda request: JSONResponse(desk.live(board))),
        Route("/api/reasons", lambda request: JSONResponse(desk.reasons(board))),
        Route("/api/{name}", asked, methods=["POST"]),
        Route("/payroll.{ending}", payroll),
        Route("/published/{name:path}", published),
        Mount("/board/assets", StaticFiles(packages=[(__package__, "assets")])),
        Mount("/report/assets", StaticFiles(packages=[(report.__name__, "assets")])),
    ]
    handlers: dict[Any, Any] = dict.fromkeys((HTTPException, WsrpError, Exception), _refusal)
    return Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers), token, port)


def _answered(board: Board, answer: dict[str, Any]) -> Response:
    state = board.shown[1] if "plan" in answer else None
    return JSONResponse(answer, background=BackgroundTask(state.warm_up) if state else None)


async def _body(request: Request, limit: int) -> bytes:
    body = bytearray()
    if int(request.headers.get("content-length", 0)) <= limit:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                break
        else:
            return bytes(body)
    raise HTTPException(413, TOO_LARGE)


def _fields(body: bytes) -> dict[str, Any]:
    try:
        return expect.mapping(json.loads(body), "the request")
    except (ValueError, RecursionError):
        raise InputError("the request is not JSON") from None


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    if isinstance(error, WsrpError):
        is_stale = isinstance(error, StaleError)
        return JSONResponse({"error": str(error), "isStale": is_stale}, 409 if is_stale else 400)
    return JSONResponse({"error": "That failed, and the terminal has the details. No earlier step is lost."}, 500)
