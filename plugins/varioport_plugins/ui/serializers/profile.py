"""One flight in full, as the barogram and the map draw it."""

import time
from typing import Any

import numpy as np

from varioport import AirspaceBand, FlightCheck, Track
from varioport.toolkit.flight import analyse
from varioport_plugins.cartography.colours import CLIMB_COLOURS, CLIMB_STEPS, airspace_colour
from varioport_plugins.ui.serializers.layers import MapLayer, line

_MOST_FIXES = 20_000
_MOST_BAND_POINTS = 300
_PLAIN = "#e4572e"


def profile_of(name: str, track: Track, check: FlightCheck) -> MapLayer | None:
    """`fixes` in it has the index that each drawn fix has in the track."""
    climb = analyse(track).climb
    good = ~np.isnan(track.lat)
    is_timed = track.time is not None and bool((good & ~np.isnat(track.time)).any())
    if track.time is not None and is_timed:
        good &= ~np.isnat(track.time)
    fixes = np.flatnonzero(good)[:: len(track) // _MOST_FIXES + 1]
    if not len(fixes):
        return None
    times = (
        track.time[fixes].astype(np.int64) // 1000 if track.time is not None and is_timed else fixes
    )

    def stretch(first: int, last: int) -> dict[str, int]:
        ends = fixes.searchsorted([first, last]).clip(max=len(fixes) - 1).tolist()
        return {"first": ends[0], "last": ends[1]}

    marks = [
        {"name": each.airspace.name, "certain": each.certain, **stretch(each.first, each.last)}
        for each in check.infringements
    ]
    climbs = None if climb is None else np.nan_to_num(climb[fixes])
    breaks = fixes.searchsorted(track.breaks).tolist()
    return MapLayer(
        {
            "name": name,
            "fixes": fixes,
            "places": line(np.column_stack([track.lat[fixes], track.lon[fixes]])),
            "timed": is_timed,
            "times": times,
            "localOffset": _local_offset(int(times[0])),
            "heights": None if track.altitude is None else _heights(track.altitude[fixes]),
            "ground": None if check.ground is None else _heights(check.ground[fixes]),
            "climbs": None if climbs is None else climbs.round(1),
            "colours": _runs(climbs, len(fixes), set(breaks)),
            "marks": marks,
            "bands": [_band(each, fixes) for each in check.bands],
        }
    )


def _local_offset(timestamp: int) -> int:
    """Seconds from UTC to this computer's time, which the browser's need not be."""
    return time.localtime(max(timestamp, 86_400)).tm_gmtoff  # Windows refuses earlier times


def _band(band: AirspaceBand, fixes: Any) -> dict[str, Any]:
    """An airspace's floor and ceiling at some of the drawn fixes, as they may follow the ground."""
    inside = np.flatnonzero((fixes >= band.first) & (fixes <= band.last))
    at = np.union1d(inside[:: len(inside) // _MOST_BAND_POINTS + 1], inside[-1:])
    return {
        "colour": airspace_colour(band.airspace),
        "at": at,
        "floor": _heights(band.floor[fixes[at] - band.first]),
        "ceiling": _heights(band.ceiling[fixes[at] - band.first]),
    }


def _heights(metres: Any) -> list[int | None] | None:
    """JSON has no infinity, so GND and UNL become heights that no flight reaches."""
    if np.isnan(metres).all():
        return None
    return [None if each != each else round(each) for each in metres.clip(-9999, 99_999).tolist()]


def _runs(climbs: Any, count: int, breaks: set[int]) -> list[dict[str, Any]]:
    """For each colour, the first and last fix of the stretches that have it."""
    shades = np.zeros(count, int) if climbs is None else np.digitize(climbs, CLIMB_STEPS)
    starts = sorted({0, *(np.flatnonzero(np.diff(shades)) + 1).tolist(), *breaks} - {count})
    runs: dict[str, list[tuple[int, int]]] = {}
    for first, following in zip(starts, [*starts[1:], count], strict=True):
        colour = _PLAIN if climbs is None else CLIMB_COLOURS[shades[first]]
        runs.setdefault(colour, []).append((first, following - (following in breaks)))
    return [{"colour": colour, "runs": each} for colour, each in runs.items()]
