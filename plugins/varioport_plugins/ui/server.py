"""Starts the page's server on the loopback interface."""

import secrets
import socket
import tempfile
import time
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from nicegui import Client, app, ui

from varioport import VarioportError
from varioport.toolkit.terminal import say, tell
from varioport_plugins.ui.guard import AccessGuard
from varioport_plugins.ui.routes import STATIC, add_routes
from varioport_plugins.ui.screens import frame
from varioport_plugins.ui.state.workspace import Workspace

_LOOPBACK = "127.0.0.1"


def serve(port: int, browser: bool, tiles: str | None, quit_after: float | None) -> None:
    """With `quit_after`, it ends once there has been no tab and no job for so many seconds."""
    try:
        with socket.create_server((_LOOPBACK, port)) as trial:
            port = trial.getsockname()[1]
    except OSError as error:
        raise VarioportError(f"cannot listen on port {port}: {error.strerror}") from None
    token = secrets.token_urlsafe(24)
    address = f"http://{_LOOPBACK}:{port}/?token={token}"

    def announce() -> None:
        say(address)
        tell("Open that address in a browser on this computer. Ctrl-C stops the page.")
        if browser:
            webbrowser.open(address)

    with tempfile.TemporaryDirectory(prefix="varioport-") as folder, suppress(KeyboardInterrupt):
        app.add_middleware(AccessGuard, port=port, token=token)
        work = Workspace(Path(folder))
        add_routes(work)
        app.on_shutdown(work.close)
        if quit_after is not None:
            app.timer(min(quit_after, 5), _idle_check(work, quit_after))
        app.on_startup(announce)
        ui.run(
            lambda: frame.build(work, tiles),
            host=_LOOPBACK,
            port=port,
            title="Varioport",
            favicon=STATIC / "icon.svg",
            tailwind=False,
            dark=None,  # as the system has it
            gzip_middleware_factory=None,  # on loopback, packing takes longer than sending
            reload=False,
            show=False,
            show_welcome_message=False,
            reconnect_timeout=60,
        )


def _idle_check(work: Workspace, quit_after: float) -> Callable[[], None]:
    last_used = time.monotonic()

    def check() -> None:
        nonlocal last_used
        if work.jobs.running or any(tab.has_socket_connection for tab in Client.instances.values()):
            last_used = time.monotonic()
        elif time.monotonic() - last_used > quit_after:
            app.shutdown()

    return check
