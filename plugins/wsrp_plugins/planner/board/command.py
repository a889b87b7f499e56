"""`wsrp board`: its arguments, and the server's life."""

import argparse
import html
import secrets
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

import yaml

from wsrp_framework import ConfigError
from wsrp_framework.toolkit import say, unknown, user_path, write_text
from wsrp_plugins.planner.board import desk
from wsrp_plugins.planner.board.board import Board
from wsrp_plugins.planner.board.folder import is_board_or_run
from wsrp_plugins.planner.board.opening import begin
from wsrp_plugins.planner.board.state import KEYS, Setup

_LOOPBACK = "127.0.0.1"


def board(arguments: list[str]) -> int:
    """Plan, edit and publish a day or a week in the browser. The board runs on this computer alone."""
    parser = argparse.ArgumentParser(prog="wsrp board", description=board.__doc__)
    parser.add_argument("file", nargs="?", help="a day or a week to open; or a board's or a run's folder to go on from")
    parser.add_argument("words", nargs="*", metavar="KEY=VALUE", help=f"columns, {', '.join(KEYS)}, as in a run")
    parser.add_argument("--folder", type=user_path, help="where it keeps its work and publishes (default: board)")
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    parser.add_argument("--port", type=int, default=0, help="by default, any that is free")
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE", help="load a local .py plugin")
    options = parser.parse_intermixed_args(arguments)
    file: str | None = options.file
    words, folder = options.words, options.folder
    if file and "=" in file and not user_path(file).exists():
        file, words = None, [file, *words]
    if file and is_board_or_run(user_path(file)) and folder is None:
        folder, file = user_path(file), None
    if not 0 <= options.port < 1 << 16:
        raise ConfigError(f"--port must be from 0 to 65535, not {options.port}")
    columns, setup = _setup(words, options.plugin)
    with (
        socket.create_server((_LOOPBACK, options.port)) as listener,
        closing(Board(folder or Path("board"), setup, columns)) as opened,
    ):
        begin(opened, file)
        _serve(opened, listener, not options.no_browser)
    say(f"The board is closed. Its work is kept in {opened.folder.root}.")
    return 0


def _setup(words: list[str], plugins: list[str]) -> tuple[Path | None, Setup]:
    given = {key: text for key, _, text in (word.partition("=") for word in words)}
    for key in given:
        if key.partition(".")[0] not in ("columns", *KEYS):
            raise ConfigError(f"board: {unknown('setting', key, ('columns', *KEYS))}")
    columns = given.pop("columns", None)
    try:
        settings = {key: yaml.safe_load(text) for key, text in given.items()}
    except yaml.YAMLError:
        raise ConfigError(f"cannot read {' '.join(words)!r}; write each setting as KEY=VALUE") from None
    return user_path(columns) if columns else None, Setup(settings, plugins)


def _serve(opened: Board, listener: socket.socket, opens_browser: bool) -> None:
    threading.Thread(target=desk.view, args=[opened], daemon=True).start()  # While the server and the browser start.
    import uvicorn

    from wsrp_plugins.planner.board.server import application

    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or else each small answer waits 40 ms.
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    link = f"http://{_LOOPBACK}:{port}/{token}/"
    say(f"The board is at {link}")
    print("Leave this running while you work. Ctrl-C closes it.", flush=True)
    if opens_browser:
        # A browser's command line can be read by the computer's other users, so the token goes by a private file.
        page = opened.folder.own / "open.html"
        write_text(page, f'<!doctype html><meta http-equiv="refresh" content="0;url={html.escape(link)}">\n')
        threading.Thread(target=webbrowser.open, args=[page.resolve().as_uri()], daemon=True).start()
    config = uvicorn.Config(
        application(opened, token, port),
        log_config=None,
        access_log=False,  # It would show the token.
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
