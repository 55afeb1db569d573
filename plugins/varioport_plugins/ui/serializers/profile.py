"""One flight in full, as the barogram and the map draw it."""

from typing import Any

import numpy as np

from varioport import Track
from varioport._internal.infringements import Band, Verdict
from varioport.toolkit.flight import analyse
from varioport_plugins.cartography.colours import CLIMB_COLOURS, CLIMB_STEPS, airspace_colour
from varioport_plugins.ui.serializers.layers import Layer, line

_MOST_FIXES = 20_000
_PLAIN = "#e4572e"


def profile_of(name: str, track: Track, verdict: Verdict | None, bands: list[Band]) -> Layer | None:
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
    heights = [] if track.altitude is None else list(map(_whole, track.altitude[fixes].tolist()))

    def stretch(first: int, last: int) -> dict[str, int]:
        ends = fixes.searchsorted([first, last]).clip(max=len(fixes) - 1).tolist()
        return {"first": ends[0], "last": ends[1]}

    marks = [
        {"name": each.airspace.name, "certain": each.certain, **stretch(each.first, each.last)}
        for each in (verdict.infringements if verdict else ())
    ]
    volumes = [
        {
            "colour": airspace_colour(band.airspace),
            "floor": _whole(band.floor),
            "ceiling": _whole(band.ceiling),
            **stretch(band.first, band.last),
        }
        for band in bands
    ]
    climbs = None if climb is None else np.nan_to_num(climb[fixes])
    breaks = fixes.searchsorted(track.breaks).tolist()
    return Layer(
        {
            "name": name,
            "places": line(np.column_stack([track.lat[fixes], track.lon[fixes]])),
            "timed": is_timed,
            "times": times.tolist(),
            "heights": heights if any(each is not None for each in heights) else None,
            "climbs": None if climbs is None else climbs.round(1).tolist(),
            "colours": _runs(climbs, len(fixes), set(breaks)),
            "marks": marks,
            "bands": volumes,
        }
    )


def _whole(metres: float | None) -> int | None:
    """JSON has no infinity, so GND and UNL become heights that no flight reaches."""
    return None if metres is None or metres != metres else round(min(max(metres, -9999), 99_999))


def _runs(climbs: Any, count: int, breaks: set[int]) -> list[dict[str, Any]]:
    """For each colour, the first and last fix of the stretches that have it."""
    shades = np.zeros(count, int) if climbs is None else np.digitize(climbs, CLIMB_STEPS)
    starts = sorted({0, *(np.flatnonzero(np.diff(shades)) + 1).tolist(), *breaks} - {count})
    runs: dict[str, list[tuple[int, int]]] = {}
    for first, following in zip(starts, [*starts[1:], count], strict=True):
        colour = _PLAIN if climbs is None else CLIMB_COLOURS[shades[first]]
        runs.setdefault(colour, []).append((first, following - (following in breaks)))
    return [{"colour": colour, "runs": each} for colour, each in runs.items()]
