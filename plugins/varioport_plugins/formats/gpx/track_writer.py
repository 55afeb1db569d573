"""Writes tracks. It is apart from the writer so that waypoints need no NumPy."""

from dataclasses import replace
from functools import partial

import numpy as np

from varioport.model import Track
from varioport.plugin import Target
from varioport.toolkit import fixes
from varioport.toolkit.writing import columns
from varioport.toolkit.writing.xml import encode
from varioport_plugins.formats.gpx.markup import (
    AFTER_FIX,
    BEFORE_NAME,
    ESTIMATED,
    LAST_LONGITUDE,
    heading,
)
from varioport_plugins.protocols.properties import (
    HEADER_LABELS,
    header_properties,
    track_properties,
)


def write_track(whole: Track, target: Target) -> None:
    stream, track = target.stream, fixes.for_map(whole, target.report, left_out=target.left_out)
    recorder = target.options["recorder"]
    ours = track_properties(replace(track, task=None), recorder=recorder)
    people = header_properties(track, recorder=recorder).items()
    lines = [f"{HEADER_LABELS[name]}: {' '.join(text.split())}" for name, text in people]
    description = "\n".join(filter(None, [*lines, track.description]))
    track = replace(track, description=description, extras=ours.pop("extras", {}))
    if track.gnss_altitude is None and track.altitude is not None:
        ours["ele"] = "pressure"
    stream.write(encode(f"<trk>{heading(track, ours)}\n", target.report))
    heights = fixes.gapless_heights(track)
    for segment in track.segments:
        stream.write(b"<trkseg>\n")
        columns.write_rows(stream, segment, partial(_fixes, track, heights))
        stream.write(b"</trkseg>\n")
    stream.write(b"</trk>\n")


def _fixes(track: Track, heights: fixes.Column | None, rows: slice) -> list[columns.Piece]:
    def tagged(tag: str, values: fixes.Column | None) -> list[columns.Piece]:
        if values is None:
            return []
        number = columns.decimal(values[rows], 4)
        return columns.where(
            ~np.isnan(values[rows]), f"<{tag}>".encode(), number, f"</{tag}>".encode()
        )

    side = dict(fixes.side_columns(track))
    lon = np.minimum(track.lon[rows], LAST_LONGITUDE)
    pieces: list[columns.Piece] = [b'<trkpt lat="', columns.decimal(track.lat[rows], 7), b'" lon="']
    pieces += [columns.decimal(lon, 7), b'">', *tagged("ele", heights)]
    if track.time is not None:
        times = track.time[rows]
        pieces += columns.where(~np.isnat(times), b"<time>", *columns.timestamps(times), b"</time>")
    for tag in BEFORE_NAME:
        pieces += tagged(tag, side.pop(tag, None))
    if track.valid is not None:
        pieces += columns.where(~track.valid[rows], b"<fix>2d</fix>")
    for tag in AFTER_FIX:
        pieces += tagged(tag, side.pop(tag, None))
    if heights is not None and track.altitude is not None and heights is not track.altitude:
        side[ESTIMATED] = np.where(np.isnan(track.altitude), 1, np.nan)
    if side:
        inner = [piece for name, values in side.items() for piece in tagged(f"vp:{name}", values)]
        pieces += [b"<extensions>", *inner, b"</extensions>"]
    return [*pieces, b"</trkpt>\n"]
