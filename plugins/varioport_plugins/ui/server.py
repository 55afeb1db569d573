import secrets
import socket
import tempfile
import webbrowser
from contextlib import suppress
from pathlib import Path

from nicegui import app, ui

from varioport import VarioportError
from varioport.toolkit.terminal import say, tell
from varioport_plugins.ui import page
from varioport_plugins.ui.guard import Guard

_LOOPBACK = "127.0.0.1"


def serve(port: int, browser: bool, tiles: str | None) -> None:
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
        app.add_middleware(Guard, port=port, token=token)
        app.add_static_files("/files", folder, max_cache_age=0)
        app.on_startup(announce)
        ui.run(
            lambda: page.build(Path(folder), tiles),
            host=_LOOPBACK,
            port=port,
            title="Varioport",
            favicon="🪂",
            reload=False,
            show=False,
            show_welcome_message=False,
            reconnect_timeout=60,
        )
