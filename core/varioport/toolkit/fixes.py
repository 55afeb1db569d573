"""Builds tracks from columns of text for readers, and prepares tracks for writers."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport._report import Report
from varioport.findings import FindingType, Hint, Impact, Length, OptionRef, Text
from varioport.model import Track
from varioport.toolkit import geoid
from varioport.toolkit.units import length

__all__ = [
    "STAND_IN_DATE",
    "Column",
    "Columns",
    "assemble",
    "carried_columns",
    "check_times",
    "concatenate",
    "for_map",
    "gapless_heights",
    "gapless_times",
    "heights",
    "numbers",
    "on_earth",
    "side_columns",
    "times",
]

ZONELESS_TIMES = FindingType(
    "times-without-zone", Impact.NOTE, "times without a zone are read as UTC"
)
EMPTY_TRACK = FindingType(
    "track-empty", Impact.NOTE, "a track without points is passed over", "{name}"
)
BEFORE_GPS = FindingType(
    "track-before-gps",
    Impact.ALTERED,
    "times from before GPS existed are kept, but cannot be right",
    "{item}",
)
IN_THE_FUTURE = FindingType(
    "track-in-future", Impact.ALTERED, "the date is in the future, so it cannot be right", "{date}"
)
OVER_A_DAY = FindingType(
    "track-over-a-day",
    Impact.CAUTION,
    "the track lasts over a day: it is several flights, or a date is wrong",
    "{item}, from {first} to {last}",
)
POSITION_LEAPS = FindingType(
    "track-position-leaps",
    Impact.MINOR,
    "the position leaps farther than any aircraft flies; no figure counts the leaps, "
    "and no other format takes the stray fixes",
    (
        "{item}: {count} leap of {distance} at {time}",
        "{item}: {count} leaps, the longest of {distance} at {time}",
    ),
    strict=False,
)
MANY_STRAYS = FindingType(
    "track-many-strays",
    Impact.CAUTION,
    "{count} of {total} fixes are in the wrong place, so a part of the flight is missing",
    "{item}",
)
NO_POSITION = FindingType(
    "fixes-without-position",
    Impact.MINOR,
    ("left out {count} fix without a position", "left out {count} fixes without a position"),
    "{item}",
)
PRESSURE_HEIGHTS = FindingType(
    "heights-from-pressure",
    Impact.NOTE,
    "where there is no GNSS altitude, heights are pressure altitude",
)
HEIGHTS_LOWERED = FindingType(
    "heights-lowered", Impact.NOTE, "heights above the ellipsoid are brought to sea level, by EGM96"
)
DATUM_ASSUMED = FindingType(
    "heights-taken-as-sea-level",
    Impact.NOTE,
    "where a recorder names no altitude datum, sea level is assumed",
    hints=[
        Hint(
            "If the recorder measures from the ellipsoid, use {option}.",
            option=OptionRef("geoid", "auto", "source"),
        )
    ],
)
TIMES_MADE_UP = FindingType(
    "times-made-up",
    Impact.ALTERED,
    "the track has no times, so they are made up: one a second from {date}",
)
TIMES_INTERPOLATED = FindingType(
    "times-interpolated",
    Impact.MINOR,
    "fixes without a time get one between their neighbours'",
    "{count}",
)
CENTURY_LOST = FindingType(
    "century-lost",
    Impact.ALTERED,
    "the format has two digits for the year, so the century will be wrong",
)

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
_EARTH_RADIUS = 6_371_000.0  # the FAI sphere
_FASTEST = 400.0  # m/s over the ground; more than an airliner in a jet stream
_LEAST_LEAP = 1000.0  # metres; a receiver that finds itself often moves less than this
_LONGEST_STRAY, _FEW_STRAYS = 100, 10  # fixes
_LONGEST_SILENCE = np.timedelta64(4, "h")

Column = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]
Complain = Callable[[int], None]
STAND_IN_DATE = date(2000, 1, 1)
_UTC_TIMES = re.compile(r"(?:(?!0000)\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?Z)*+", re.ASCII)
_NAT = np.datetime64("NaT", "ms")
_LARGEST = 1e11
_SURELY_REACHED = date(2026, 12, 31)  # whatever this computer's own clock says
_GNSS_ERROR = 15.0  # metres of height


def valid_in_order(track: Track) -> Indices:
    """The fixes that have a position and are valid, with times that only increase."""
    good = ~np.isnan(track.lat)
    if track.valid is not None and (good & track.valid).any():
        good &= track.valid
    if track.time is None or not (good & ~np.isnat(track.time)).any():
        return np.flatnonzero(good)
    indices = np.flatnonzero(good & ~np.isnat(track.time))
    times = track.time[indices].astype(np.int64)
    ahead = np.zeros(len(times), bool)  # one stray fix must not hide all that follow it
    ahead[1:-1] = (times[1:-1] > times[2:]) & (times[:-2] <= times[2:])
    indices, times = indices[~ahead], times[~ahead]
    is_new: NDArray[np.bool_] = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    return indices[is_new]


def leg_lengths(track: Track, fixes: Indices) -> Floats:
    """Metres from each of these fixes to the next."""
    lat, lon = np.radians(track.lat[fixes]), np.radians(track.lon[fixes])
    cosines = np.cos(lat)
    across = cosines[1:] * cosines[:-1] * np.sin(np.diff(lon) / 2) ** 2
    haversine = np.minimum(np.sin(np.diff(lat) / 2) ** 2 + across, 1)
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))


def find_leaps(track: Track, fixes: Indices) -> Indices:
    """The legs between these fixes that no aircraft could fly, other than between segments."""
    return rare(_is_too_fast(track, fixes) & ~between_segments(track, fixes))


def rare(is_leap: NDArray[np.bool_]) -> Indices:
    """The leaps among the legs. If most legs are so, the times are made up and prove nothing."""
    return np.flatnonzero(is_leap & (is_leap.sum() <= max(len(is_leap) / 2, 2)))


def between_segments(track: Track, fixes: Indices) -> NDArray[np.bool_]:
    """For each leg between these fixes: whether the recording was interrupted on it."""
    return np.asarray(np.diff(np.searchsorted(track.breaks, fixes, "right")) > 0)


def between_flights(track: Track, fixes: Indices) -> NDArray[np.bool_]:
    """For each leg between these fixes: whether it lasts so long that the pilot has landed."""
    if track.time is None:
        return np.zeros(max(len(fixes) - 1, 0), bool)
    return np.asarray(np.diff(track.time[fixes]) > _LONGEST_SILENCE)


def without_strays(track: Track, fixes: Indices) -> Indices:
    return reachable(fixes, find_leaps(track, fixes), partial(_is_too_fast, track))


def stray_positions(track: Track) -> NDArray[np.bool_]:
    """Marks the fixes that a leap has put in the wrong place."""
    marks = ~np.isnan(track.lat)
    marks[without_strays(track, np.flatnonzero(marks))] = False
    return marks


def reachable(
    fixes: Indices, leaps: Indices, is_leap: Callable[[Indices], NDArray[np.bool_]]
) -> Indices:
    """Leaps cut the fixes into runs. Outward from the longest, a short run is left out if it
    cannot be reached from the last one that was kept.
    """
    if not len(leaps):
        return fixes
    runs = np.split(fixes, leaps + 1)
    longest = max(range(len(runs)), key=lambda number: len(runs[number]))
    kept = [runs[longest]]
    for side, near_end, far_end in ((runs[:longest][::-1], -1, 0), (runs[longest + 1 :], 0, -1)):
        last = runs[longest][far_end]
        for run in side:
            if len(run) > _LONGEST_STRAY or not is_leap(np.array([last, run[near_end]]))[0]:
                kept.append(run)
                last = run[far_end]
    return np.sort(np.concatenate(kept))


def _is_too_fast(track: Track, fixes: Indices) -> NDArray[np.bool_]:
    degrees = np.abs(np.diff(track.lat[fixes])) + np.abs(np.diff(track.lon[fixes]))
    is_slow = np.radians(degrees.max(initial=0)) * _EARTH_RADIUS < _LEAST_LEAP  # as nearly always
    if track.time is None or is_slow:
        return np.zeros(max(len(fixes) - 1, 0), bool)
    seconds = np.abs(np.diff(track.time[fixes]) / np.timedelta64(1, "s"))
    return np.asarray(leg_lengths(track, fixes) > np.maximum(_FASTEST * seconds, _LEAST_LEAP))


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


def heights(texts: Sequence[Any], complain: Complain) -> Column:
    """As `numbers`, in metres. A text may name its unit."""
    doubtful: list[int] = []
    values = numbers(texts, doubtful.append)
    for index in doubtful:
        try:
            values[index] = length(str(texts[index]))
        except ValueError:
            complain(index)
    return values


def times(texts: Sequence[Any], report: Report, complain: Complain) -> NDArray[np.datetime64]:
    """ISO 8601 texts as UTC. NaT where a text is missing, and with a complaint where it is bad."""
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
        report.add(ZONELESS_TIMES())
    return values


def on_earth(columns: Columns, complain: Complain) -> Columns:
    """The rows that have a position on Earth, with a complaint for each of the others."""
    good = (np.abs(columns["lat"]) <= 90) & (np.abs(columns["lon"]) <= 180)
    for index in np.flatnonzero(~good):
        complain(int(index))
    return columns if good.all() else {name: column[good] for name, column in columns.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    """Join parts end to end. A column that a part lacks is unknown there."""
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
    """Make a track of segments, or None if they are empty.

    Columns go by the names of Track's fields, and the others become channels.
    """
    segments = [segment for segment in segments if len(segment["lat"])]
    if not segments:
        report.add(EMPTY_TRACK(name=name, line=facts.get("line")))
        return None
    columns = {k: v for k, v in concatenate(segments).items() if not np.isnan(v).all()}
    fields: dict[str, Any] = {
        key: columns.pop(key, None)
        for key in ("lat", "lon", "time", "gnss_altitude", "pressure_altitude", "valid")
    }
    if fields["valid"] is not None:
        fields["valid"] = fields["valid"] != 0
    breaks = tuple(accumulate(len(segment["lat"]) for segment in segments[:-1]))
    track = Track(name, **fields, channels=columns, breaks=breaks, **facts)
    check_times(track, report)
    return track


def check_times(track: Track, report: Report, advice: Text = "") -> None:
    """Report a date, a duration or a speed that no flight can have.

    `advice` is a hint on how to correct the date.
    """
    if track.time is None:
        return
    known = track.time[~np.isnat(track.time) & ~np.isnan(track.lat)]
    if not len(known):
        return
    first, last = known.min(), known.max()
    first_day, last_day = first.astype("datetime64[D]"), last.astype("datetime64[D]")
    day = np.timedelta64(1, "D")
    if first < np.datetime64("1980"):
        report.add(BEFORE_GPS(item=track))
    elif last_day > np.datetime64(max(date.today(), _SURELY_REACHED)) + day:
        hints = [advice] if advice else []
        report.add(IN_THE_FUTURE(item=track, date=str(last_day), hints=hints))
    elif last - first > day:
        report.add(OVER_A_DAY(item=track, first=str(first_day), last=str(last_day)))
    _report_leaps(track, track.time, report)


def _report_leaps(track: Track, times: NDArray[np.datetime64], report: Report) -> None:
    usable = valid_in_order(track)
    if not len(leaps := find_leaps(track, usable)):
        return
    if (strays := int(stray_positions(track).sum())) > max(_FEW_STRAYS, len(track) / 100):
        report.add(MANY_STRAYS(item=track, count=strays, total=len(track)))
    lengths = leg_lengths(track, usable)[leaps]
    moment = times[usable[leaps[lengths.argmax()] + 1]].astype("datetime64[s]").item()
    report.add(
        POSITION_LEAPS(item=track, count=len(leaps), distance=Length(lengths.max()), time=moment)
    )


def side_columns(track: Track) -> Mapping[str, Column]:
    """What a format with only position, height and time must carry beside them."""
    columns = {re.sub(r"^(?=\d)|\W", "_", k, flags=re.ASCII): v for k, v in track.channels.items()}
    if track.pressure_altitude is not None:
        columns = {"pressure_altitude": track.pressure_altitude} | columns
    return columns


def for_map(
    track: Track,
    report: Report,
    *,
    heights_matter: bool = True,
    left_out: Counter[str] | None = None,
) -> Track:
    """The fixes that have a position, with heights above sea level. It reports what it assumes.

    The other fixes are counted in a Target's `left_out`.
    """
    located = track.located()
    if missing := len(track) - len(located):
        report.add(NO_POSITION(item=track, count=missing))
        if left_out is not None:
            left_out["fixes"] += missing
    lowered = geoid.at_sea_level(located)
    with report.about(""):  # of no one file, so that a batch says each only once
        if track.gnss_altitude is None and track.pressure_altitude is not None:
            report.add(PRESSURE_HEIGHTS())
        elif lowered is not located:
            report.add(HEIGHTS_LOWERED())
        elif heights_matter and track.original and _is_datum_in_doubt(located):
            report.add(DATUM_ASSUMED())
    return lowered


def _is_datum_in_doubt(track: Track) -> bool:
    if track.datum or track.gnss_altitude is None or not len(track):
        return False
    return abs(float(geoid.height(track.lat[0], track.lon[0]))) > _GNSS_ERROR


def gapless_heights(track: Track) -> Column | None:
    """A height for every fix, or None if the track has none.

    A gap follows the pressure altitude if there is one, and is else a straight line.
    """
    heights = track.altitude
    if heights is None or (unknown := np.isnan(heights)).all():
        return None
    if not unknown.any():
        return heights
    if (pressure := track.pressure_altitude) is not None:
        heights = np.where(unknown, (pressure + _bridged(heights - pressure)).round(1), heights)
    return np.where(np.isnan(heights), _bridged(heights).round(1), heights)


def _bridged(values: Column) -> Column:
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values


def gapless_times(track: Track, report: Report) -> NDArray[np.datetime64]:
    """A time for every fix, for formats that need one and have two digits for the year."""
    if track.time is None or (unknown := np.isnat(track.time)).all():
        report.add(TIMES_MADE_UP(item=track, date=STAND_IN_DATE))
        return np.datetime64(STAND_IN_DATE, "ms") + np.arange(len(track)) * np.timedelta64(1, "s")
    known = track.time[~unknown]
    if unknown.any():
        report.add(TIMES_INTERPOLATED(item=track, count=int(unknown.sum())))
    if not np.datetime64("1980") <= known[0] < np.datetime64("2080"):
        report.add(CENTURY_LOST(item=track))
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
