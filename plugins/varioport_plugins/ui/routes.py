"""What the page's scripts fetch and send. The guard stands before all of it."""

import hashlib
from pathlib import Path
from typing import Annotated

from fastapi import HTTPException, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from nicegui import app

from varioport_plugins.cartography import basemap
from varioport_plugins.ui.serializers.layers import Layer
from varioport_plugins.ui.state.saving import file_name
from varioport_plugins.ui.state.workspace import Workspace

STATIC = Path(__file__).with_name("static")
_LARGE_TOWN = 100_000
_Latitude = Annotated[float, Query(ge=-90, le=90)]
_Longitude = Annotated[float, Query(ge=-3600, le=3600)]


def add_routes(work: Workspace) -> None:
    app.add_static_files("/static", STATIC, max_cache_age=0)
    app.get("/layers/{key}")(_layer)
    app.get("/basemap")(_basemap)

    @app.post("/open", status_code=204)
    def receive(files: list[UploadFile]) -> None:
        work.library.open_files([_keep(each, work.jobs.scratch) for each in files])


def _keep(upload: UploadFile, scratch: Path) -> Path:
    """In a folder named for its content, so that a file that is dropped twice is open once."""
    content = upload.file.read()
    path = scratch / hashlib.sha256(content).hexdigest()[:24] / file_name(upload.filename or "")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return path


async def _layer(key: str) -> Response:
    if not (layer := Layer.served.get(key)):
        raise HTTPException(410)
    return Response(layer.json, media_type="application/json")


def _basemap(
    south: _Latitude,
    west: _Longitude,
    north: _Latitude,
    east: _Longitude,
    towns: Annotated[int, Query(ge=0, le=2000)],
) -> Response:
    if not basemap.is_installed():
        return JSONResponse({})
    shapes = basemap.basemap(south, west, north, east, towns=towns)._asdict()
    named = [
        {"name": town.name, "at": town.position, "large": town.population >= _LARGE_TOWN}
        for town in shapes.pop("towns")
    ]
    drawn = {name: [each.round(4).tolist() for each in lines] for name, lines in shapes.items()}
    return JSONResponse(drawn | {"towns": named})
