"""Tracks from columns of text, and tracks made ready for a map."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport._internal.basics.report import Report
from varioport.model import Datum, Track
from varioport.toolkit.units import counted

__all__ = [
    "STAND_IN_DATE",
    "Column",
    "Columns",
    "assemble",
    "carried_columns",
    "concatenate",
    "for_map",
    "gapless_heights",
    "gapless_times",
    "numbers",
    "on_earth",
    "side_columns",
    "times",
]

Column = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]
Complain = Callable[[int], None]
STAND_IN_DATE = date(2000, 1, 1)
_UTC_TIMES = re.compile(r"(?:(?!0000)\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?Z)*+", re.ASCII)
_NAT = np.datetime64("NaT", "ms")
_LARGEST = 1e11


def numbers(texts: Sequence[Any], complain: Complain = lambda index: None) -> Column:
    """NaN where a text is missing, and with a complaint where it is no number."""
    with suppress(ValueError, TypeError, OverflowError):
        values = np.array(texts, float)
        if values.ndim == 1 and not (np.abs(values) > _LARGEST).any():
            return values
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        if text is not None and str(text).strip():
            with suppress(ValueError):
                values[index] = float(str(text).replace(",", "."))
            if not abs(values[index]) <= _LARGEST:
                values[index] = np.nan
                complain(index)
    return values


def times(texts: Sequence[Any], report: Report, complain: Complain) -> NDArray[np.datetime64]:
    with suppress(ValueError, TypeError):
        joined = "".join(texts)
        if _UTC_TIMES.fullmatch(joined) and joined.count("Z") == len(texts) and all(texts):
            return np.array(joined.split("Z")[:-1], "datetime64[ms]")
    values = np.full(len(texts), _NAT)
    zoneless = False
    for index, text in enumerate(texts):
        if text is None or not str(text).strip():
            continue
        try:
            moment = datetime.fromisoformat(str(text).strip().upper())
            zoneless |= moment.tzinfo is None
            values[index] = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        except (ValueError, OverflowError):
            complain(index)
    if zoneless:
        report.note("times without a zone are read as UTC")
    return values


def on_earth(columns: Columns, complain: Complain) -> Columns:
    """The rows with a position."""
    good = (np.abs(columns["lat"]) <= 90) & (np.abs(columns["lon"]) <= 180)
    for index in np.flatnonzero(~good):
        complain(int(index))
    return columns if good.all() else {name: column[good] for name, column in columns.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    """A column that a part lacks is unknown there."""
    if len(parts) == 1:
        return parts[0]
    return {
        name: np.concatenate(
            [
                part[name]
                if name in part
                else np.full(len(part["lat"]), _NAT if name == "time" else np.nan)
                for part in parts
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def assemble(name: str, segments: Sequence[Columns], report: Report, **facts: Any) -> Track | None:
    """Columns go by the names of Track's fields; the others become channels."""
    segments = [segment for segment in segments if len(segment["lat"])]
    if not segments:
        report.note("a track without points is passed over", name, facts.get("line"))
        return None
    columns = {k: v for k, v in concatenate(segments).items() if not np.isnan(v).all()}
    fields: dict[str, Any] = {
        key: columns.pop(key, None)
        for key in ("lat", "lon", "time", "gnss_altitude", "pressure_altitude", "valid")
    }
    if fields["valid"] is not None:
        fields["valid"] = fields["valid"] != 0
    if fields["time"] is not None and (fields["time"] < np.datetime64("1980")).any():
        report.warn("times from before GPS existed are kept, but cannot be right", name)
    breaks = tuple(accumulate(len(segment["lat"]) for segment in segments[:-1]))
    return Track(name, **fields, channels=columns, breaks=breaks, **facts)


def side_columns(track: Track) -> Mapping[str, Column]:
    """What a format with only position, height and time must carry beside them."""
    columns = {re.sub(r"^(?=\d)|\W", "_", k, flags=re.ASCII): v for k, v in track.channels.items()}
    if track.pressure_altitude is not None:
        columns = {"pressure_altitude": track.pressure_altitude} | columns
    return columns


def for_map(track: Track, report: Report) -> Track:
    """The fixes that have a position, with a word on what their heights are."""
    located = track.located()
    if missing := len(track) - len(located):
        report.warn(f"left out {counted(missing, 'fix', 'fixes')} without a position", track.name)
    if track.gnss_altitude is None and track.pressure_altitude is not None:
        report.note("there is no GNSS altitude, so heights are pressure altitude")
    elif track.datum is Datum.ELLIPSOID:
        report.note("heights are above the ellipsoid; -I geoid=HEIGHT corrects them to sea level")
    elif track.original and track.altitude is not None and not track.datum:
        report.note("the recorder does not name its altitude datum; sea level is assumed")
    return located


def gapless_heights(track: Track) -> Column | None:
    """For formats that need a height on every point."""
    heights = track.altitude
    if heights is None or (unknown := np.isnan(heights)).all():
        return None
    if not unknown.any():
        return heights
    return np.interp(np.arange(len(heights)), np.flatnonzero(~unknown), heights[~unknown])


def gapless_times(track: Track, report: Report) -> NDArray[np.datetime64]:
    """For formats that need a time on every fix, and have two digits for the year."""
    if track.time is None or (unknown := np.isnat(track.time)).all():
        report.warn(
            f"the track has no times, so they are made up: one a second from {STAND_IN_DATE}"
        )
        return np.datetime64(STAND_IN_DATE, "ms") + np.arange(len(track)) * np.timedelta64(1, "s")
    known = track.time[~unknown]
    if unknown.any():
        report.warn("fixes without a time get one between their neighbours'", str(unknown.sum()))
    if not np.datetime64("1980") <= known[0] < np.datetime64("2080"):
        report.warn("the format has two digits for the year, so the century will be wrong")
    filled = np.interp(np.arange(len(track)), np.flatnonzero(~unknown), known.astype(np.int64))
    return np.asarray(filled.astype(np.int64).astype("datetime64[ms]"))


def carried_columns(track: Track) -> dict[str, Column]:
    """`side_columns`, and what is needed to undo `gapless_heights`."""
    columns = dict(side_columns(track))
    if track.gnss_altitude is None and track.altitude is not None:
        columns["gnss_altitude"] = np.full(len(track), np.nan)
    elif track.gnss_altitude is not None and np.isnan(track.gnss_altitude).any():
        columns["gnss_altitude"] = track.gnss_altitude
    if track.valid is not None and not track.valid.all():
        columns["valid"] = track.valid.astype(float)
    return columns
