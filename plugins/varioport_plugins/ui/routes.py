"""The HTTP routes that the page's scripts use. AccessGuard stands before all of them."""

import hashlib
from pathlib import Path
from typing import Annotated

from fastapi import Header, HTTPException, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from nicegui import app

import varioport
from varioport.toolkit.files import safe_stem
from varioport_plugins.cartography import basemap
from varioport_plugins.ui.serializers.hills import hill_shading
from varioport_plugins.ui.serializers.layers import MapLayer
from varioport_plugins.ui.state.workspace import Workspace

STATIC = Path(__file__).with_name("static")
_LARGE_TOWN = 100_000
_Latitude = Annotated[float, Query(ge=-90, le=90)]
_Longitude = Annotated[float, Query(ge=-3600, le=3600)]


def add_routes(work: Workspace) -> None:
    app.add_static_files("/static", STATIC, max_cache_age=0)
    app.get("/basemap")(_basemap)
    app.get("/hills")(_hills)

    @app.post("/open", status_code=204)
    def receive(files: list[UploadFile], job: Annotated[str, Query(max_length=20)] = "") -> None:
        work.open_sources.open_files([_keep(each, work.jobs.scratch) for each in files], job)

    @app.get("/layers/{key}")
    def layer(key: str, accept_language: Annotated[str, Header()] = "") -> Response:
        if not (found := MapLayer.served.get(key)):
            raise HTTPException(410)
        return Response(found.to_json(work.wording(accept_language)), media_type="application/json")


def _keep(upload: UploadFile, scratch: Path) -> Path:
    """In a folder named for its content, so that a file that is dropped twice is open once."""
    content = upload.file.read()
    stem, dot, suffix = (upload.filename or "").rpartition(".")
    name = f"{safe_stem(stem)}.{safe_stem(suffix)}" if dot else safe_stem(suffix)
    path = scratch / hashlib.sha256(content).hexdigest()[:24] / name
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return path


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
