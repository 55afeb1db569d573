"""Tracks and waypoints to and from pandas DataFrames. pandas is optional."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from varioport.errors import VarioportError
from varioport.model._waypoint import Airfield, Position, Waypoint

_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "timestamp": "time"}
_HEIGHTS = ("altitude", "alt", "elevation", "elev", "ele")
_TRACK_COLUMNS = ("time", "lat", "lon", "gnss_altitude", "pressure_altitude", "valid")
_TRACK_DETAILS = ("datum", "description", "header", "task", "extras")
_WAYPOINT_COLUMNS = ("elevation", "code", "kind", "description", "radius", "country")
_AIRFIELD_COLUMNS = tuple(field.name for field in fields(Airfield))


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise VarioportError("a DataFrame needs pandas, which is not installed") from None
    return pandas


def track_to_frame(track: Any) -> Any:
    known = {name: getattr(track, name) for name in _TRACK_COLUMNS}
    columns = {name: values for name, values in known.items() if values is not None}
    frame = _pandas().DataFrame(columns | dict(track.channels))
    if "time" in frame:
        frame["time"] = frame["time"].dt.tz_localize("UTC")
    if track.breaks:
        frame["segment"] = np.searchsorted(track.breaks, np.arange(len(track)), side="right")
    frame.attrs = {name: getattr(track, name) for name in ("name", *_TRACK_DETAILS)}
    return frame


def track_fields(frame: Any) -> dict[str, Any]:
    columns = _columns(frame, height="gnss_altitude")
    if "time" not in columns and isinstance(frame.index, _pandas().DatetimeIndex):
        columns["time"] = frame.index
    segments = np.asarray(columns.pop("segment", ()))
    known = {key: columns.pop(key) for key in _TRACK_COLUMNS if key in columns}
    return dict(
        **known,
        channels=columns,
        breaks=tuple((np.flatnonzero(segments[1:] != segments[:-1]) + 1).tolist()),
        **{key: frame.attrs[key] for key in _TRACK_DETAILS if key in frame.attrs},
    )


def waypoints_to_frame(waypoints: Sequence[Waypoint]) -> Any:
    rows = [
        {"name": each.name, **each.position._asdict()}
        | {name: getattr(each, name) for name in _WAYPOINT_COLUMNS}
        | (asdict(each.airfield) if each.airfield else {})
        | dict(each.extras)
        for each in waypoints
    ]
    return _pandas().DataFrame(rows, columns=None if rows else ["name", "lat", "lon"])


def waypoints_from_frame(frame: Any) -> Iterable[Waypoint]:
    columns = _columns(frame, height="elevation")
    if "name" not in columns:
        raise ValueError("the DataFrame needs a column called name")
    is_missing = _pandas().isna
    for values in zip(*(column.tolist() for column in columns.values()), strict=True):
        row = {
            key: value for key, value in zip(columns, values, strict=True) if not is_missing(value)
        }
        if not {"name", "lat", "lon"} <= row.keys():
            raise ValueError(f"a row lacks its name or its position: {values}")
        runway, *airfield = (row.pop(key, None) for key in _AIRFIELD_COLUMNS)
        yield Waypoint(
            str(row.pop("name")),
            Position.checked(float(row.pop("lat")), float(row.pop("lon"))),
            **{key: _typed(key, row.pop(key)) for key in _WAYPOINT_COLUMNS if key in row},
            airfield=Airfield.of(None if runway is None else int(runway), *airfield),
            extras={key: str(value) for key, value in row.items()},
        )


def _typed(column: str, value: Any) -> Any:
    return float(value) if column in ("elevation", "radius") else str(value)


def _columns(frame: Any, *, height: str) -> dict[str, Any]:
    """The columns under our names. Those that we do not know keep their own."""
    names = _SYNONYMS | dict.fromkeys(_HEIGHTS, height)
    names |= {name: name for name in ("name", "segment", *_TRACK_COLUMNS, *_WAYPOINT_COLUMNS[1:])}
    columns: dict[str, Any] = {}
    for heading in frame.columns:
        name = names.get(str(heading).strip().lower(), str(heading))
        if name in columns:
            raise ValueError(f"two columns of the DataFrame could be {name}; drop or rename one")
        columns[name] = frame[heading]
    if not {"lat", "lon"} <= columns.keys():
        raise ValueError("the DataFrame needs columns called lat and lon")
    return columns
