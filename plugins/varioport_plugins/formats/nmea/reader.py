from array import array
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time
from math import isnan, nan
from pathlib import PurePath

import numpy as np

from varioport import Airspace, Dataset, Position, Track
from varioport.model import Activation, Circle, Datum, Limit, Reference
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.geodesy import wgs84
from varioport_plugins.families.nmea import messages as m
from varioport_plugins.families.nmea import wording
from varioport_plugins.families.nmea.decoding import Decoder

_COLUMNS = (
    "seconds",
    "day",
    "lat",
    "lon",
    "valid",
    "gnss_altitude",
    "pressure_altitude",
    "speed",
    "course",
    "climb",
    "airspeed",
)
_DAY = 86_400
_CHUNK = 1 << 16
_PROHIBITED = 0x7F


def read(source: Source) -> Dataset:
    decoder, log = Decoder(checksums=source.options["checksums"]), _Log(source)
    # Line noise is no text in any encoding, and a checksum is over bytes.
    is_wide = b"\0" in source.data[:8] or source.options["encoding"]
    data = (source.text.encode("latin-1", "replace") if is_wide else source.data) + b"\n"
    for start in range(0, len(data), _CHUNK):
        for line in decoder.feed(data[start : start + _CHUNK]):
            log.add(line.message)
    for reason, count in decoder.skipped.items():
        is_damage = "checksum" in reason or "range" in reason
        (source.report.warn if is_damage else source.report.note)(f"skipped {reason}", f"{count:,}")
    return Dataset(airspaces=tuple(log.zones.values()), tracks=tuple(log.tracks()))


class _Log:
    """Sentences with the same time make one fix; those without a time join the current one."""

    def __init__(self, source: Source) -> None:
        self.zones: dict[object, Airspace] = {}
        self._source = source
        self._columns = {name: array("d") for name in _COLUMNS}
        self._others: dict[str, dict[int, m.Traffic]] = defaultdict(dict)
        self._private: set[str | None] = set()
        self._is_current = False

    def add(self, message: m.Message | None) -> None:
        if isinstance(message, m.Fix | m.FixQuality):
            self._begin(message.time, message.lat, message.lon)
        match message:
            case m.Fix():
                day = message.day.toordinal() if message.day else None
                self._set(
                    day=day, valid=bool(message.valid), speed=message.speed, course=message.course
                )
            case m.FixQuality():
                self._set(gnss_altitude=message.altitude, valid=None if message.quality else False)
            case m.PressureAltitude():
                self._set(pressure_altitude=message.altitude)
            case m.Vario():
                self._set(
                    gnss_altitude=message.gnss_altitude or None,
                    pressure_altitude=message.pressure_altitude,
                )
            case m.AlertZone():
                self._add_zone(message)
            case m.Traffic(no_track=True):
                self._private.add(message.id)
            case m.Traffic(id=str(name), north=int(), east=int()) if self._is_current:
                self._others[name][len(self._columns["lat"]) - 1] = message
        if isinstance(message, m.Glide | m.Vario):
            self._set(climb=message.climb, airspeed=message.airspeed)

    def _begin(self, clock: time | None, lat: float | None, lon: float | None) -> None:
        self._is_current = (
            clock is not None and lat is not None and lon is not None and (lat, lon) != (0, 0)
        )
        if clock and self._is_current:
            seconds = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6
            if self._columns["seconds"][-1:] != array("d", [seconds]):
                for column in self._columns.values():
                    column.append(nan)
                self._set(seconds=seconds, lat=lat, lon=lon)

    def _set(self, **values: float | None) -> None:
        for name, value in values.items():
            if self._is_current and value is not None and isnan(self._columns[name][-1]):
                self._columns[name][-1] = value

    def _add_zone(self, zone: m.AlertZone) -> None:
        if zone.lat is None or zone.lon is None or not zone.radius:
            self._source.report.error(
                "alert zone skipped: no usable position or radius", zone.id or ""
            )
            return
        floor, ceiling = (
            Limit() if height is None else Limit(Reference.ELLIPSOID, float(height), "m")
            for height in (zone.bottom, zone.top)
        )
        circle = Circle(Position(zone.lat, zone.lon), float(zone.radius))
        self.zones[zone.id, circle, floor, ceiling] = Airspace(
            f"{wording.zone_name(zone.zone_type)} {zone.id or ''}".strip(),
            circle,
            floor,
            ceiling,
            type="P" if zone.zone_type == _PROHIBITED else "Q",
            activations=(Activation(end=zone.until),) if zone.until else (),
        )

    def tracks(self) -> Iterator[Track]:
        report = self._source.report
        own: fixes.Columns = {name: np.array(column) for name, column in self._columns.items()}
        if not len(own["lat"]):
            return
        own["time"] = self._times(own.pop("day"), own.pop("seconds"))
        name = PurePath(self._source.name).stem
        yield from filter(None, [fixes.assemble(name, [own], report, datum=Datum.GEOID)])
        public = {name: seen for name, seen in self._others.items() if name not in self._private}
        if not self._source.options["traffic"]:
            if public:
                report.note(
                    "the log has other aircraft; -I traffic=yes adds their tracks", str(len(public))
                )
            return
        if self._private:
            report.note("aircraft that ask not to be tracked are left out", str(len(self._private)))
        for name, seen in public.items():
            sort = wording.AIRCRAFT[next(iter(seen.values())).aircraft_type or 0]
            columns = [_placed(own, seen)]
            yield from filter(
                None, [fixes.assemble(name, columns, report, description=sort, datum=Datum.GEOID)]
            )

    def _times(
        self, days: fixes.Column, seconds: fixes.Column
    ) -> "np.typing.NDArray[np.datetime64]":
        """A fix without a date takes that of the one before, or of the first that has one."""
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY / 2)
        dated = np.flatnonzero(~np.isnan(days))
        if not len(dated):
            self._source.report.warn(f"the log has no date, so {fixes.STAND_IN_DATE} stands in")
            days[0], dated = fixes.STAND_IN_DATE.toordinal(), np.array([0])
        latest = dated[np.maximum(np.searchsorted(dated, np.arange(len(days)), "right") - 1, 0)]
        days = days[latest] + midnights - midnights[latest] - date(1970, 1, 1).toordinal()
        return np.asarray(
            np.rint((days * _DAY + seconds) * 1000).astype(np.int64).astype("datetime64[ms]")
        )


def _placed(own: fixes.Columns, seen: dict[int, m.Traffic]) -> fixes.Columns:
    """Another aircraft's fixes, from where it was seen relative to ours."""
    at = list(seen)
    north, east, up = np.array([(t.north, t.east, t.vertical) for t in seen.values()], float).T
    bearings = np.degrees(np.arctan2(east, north))
    lon, lat, _ = wgs84().fwd(own["lon"][at], own["lat"][at], bearings, np.hypot(east, north))
    return {
        "lat": lat,
        "lon": lon,
        "time": own["time"][at],
        "gnss_altitude": own["gnss_altitude"][at] + up,
    }
