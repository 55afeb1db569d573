"""The web server of the page, and the files that it serves."""

import secrets
import socket
import tempfile
import time
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from fastapi import Header, HTTPException, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from nicegui import Client, app, ui

import varioport
from varioport import VarioportError
from varioport.toolkit.terminal import say, tell
from varioport_plugins.cartography import basemap
from varioport_plugins.ui.guard import AccessGuard
from varioport_plugins.ui.screens import frame
from varioport_plugins.ui.serializers import MapLayer, hill_shading
from varioport_plugins.ui.state.sources import keep_copy
from varioport_plugins.ui.state.workspace import Workspace

STATIC = Path(__file__).with_name("static")
_LARGE_TOWN = 100_000
_Latitude = Annotated[float, Query(ge=-90, le=90)]
_Longitude = Annotated[float, Query(ge=-3600, le=3600)]

_Word = Annotated[str, Query(max_length=20)]
_LOOPBACK = "127.0.0.1"


def add_routes(work: Workspace) -> None:
    app.add_static_files("/static", STATIC, max_cache_age=0)
    app.get("/basemap")(_basemap)
    app.get("/hills")(_hills)

    @app.post("/open", status_code=204)
    def receive(files: list[UploadFile], job: _Word = "", screen: _Word = "/") -> None:
        paths = [keep_copy(each.filename or "", each.file.read()) for each in files]
        with frame.asking_from(screen):
            work.open_sources.open_files(paths, job)

    @app.get("/layers/{key}")
    def layer(key: str, accept_language: Annotated[str, Header()] = "") -> Response:
        if not (found := MapLayer.served.get(key)):
            raise HTTPException(410)
        return Response(found.to_json(work.wording(accept_language)), media_type="application/json")


def _basemap(
    south: _Latitude,
    west: _Longitude,
    north: _Latitude,
    east: _Longitude,
    towns: Annotated[int, Query(ge=0, le=2000)],
) -> Response:
    shapes = basemap.basemap(south, west, north, east, towns=towns)._asdict()
    named = [
        {"name": town.name, "at": town.position, "large": town.population >= _LARGE_TOWN}
        for town in shapes.pop("towns")
    ]
    drawn = {name: [each.round(4).tolist() for each in lines] for name, lines in shapes.items()}
    return JSONResponse(drawn | {"towns": named, "hills": bool(varioport.find_terrain())})


def _hills(south: _Latitude, west: _Longitude, north: _Latitude, east: _Longitude) -> Response:
    return Response(hill_shading(south, west, north, east), media_type="image/png")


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
        work.jobs.screen = frame.current_screen
        with frame.asking_from("/"):
            work.open_sources.reopen(work.preferences.files)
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
