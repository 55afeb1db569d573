"""Leaves out what could name a pilot, a glider or a recorder. Any free text could."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from anyascii import anyascii

from varioport import Dataset, Report, Route, Track, Waypoint
from varioport.findings import FindingType, Impact
from varioport.model import FlightHeader
from varioport_plugins.filters.tracks import report_lost_signature

_ANONYMISED = FindingType(
    "anonymised",
    Impact.NOTICE,
    "headers, descriptions and extras are left out; positions and times stay",
)


def anonymous(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Remove headers and free text, and rename tracks and tasks."""
    anonymiser = _Anonymiser(dataset.tracks)
    for track in dataset.tracks:
        report_lost_signature(track, report)
    report.add(_ANONYMISED())
    several = len(dataset.routes) > 1
    return replace(
        dataset.noting(unfiltered=None),
        waypoints=tuple(map(anonymiser.waypoint, dataset.waypoints)),
        routes=tuple(
            anonymiser.route(route, f"Task {number}" if several else "Task")
            for number, route in enumerate(dataset.routes, 1)
        ),
        tracks=tuple(map(anonymiser.track, dataset.tracks)),
    )


class _Anonymiser:
    """Waypoints name places, so they keep their names unless these repeat a flight's header."""

    def __init__(self, tracks: Iterable[Track]) -> None:
        self._identifiers: set[str] = set()
        for track in tracks:
            header = track.header
            people = _words(f"{header.pilot or ''} {header.copilot or ''}")
            self._identifiers |= {f" {word} " for word in people.split() if len(word) > 2}
            whole = track.name, header.glider_id, header.competition_id, header.recorder
            self._identifiers |= {_words(text) for text in whole if text}
        self._pseudonyms: dict[str, str] = {}

    def _name(self, name: str) -> str:
        words = _words(name)
        if not any(each in words for each in self._identifiers):
            return name
        return self._pseudonyms.setdefault(name, f"Point {len(self._pseudonyms) + 1}")

    def waypoint(self, waypoint: Waypoint) -> Waypoint:
        code = waypoint.code and self._name(waypoint.code)
        return replace(
            waypoint, name=self._name(waypoint.name), code=code, description=None, extras={}
        )

    def route(self, route: Route, name: str) -> Route:
        points = (replace(p, waypoint=self.waypoint(p.waypoint), extras={}) for p in route.points)
        return replace(
            route, name=name, points=tuple(points), description=None, extras={}, other_rules={}
        )

    def track(self, track: Track) -> Track:
        task = track.task and self.route(track.task, "Task")
        return replace(
            track,
            name=_pseudonym(track),
            description=None,
            header=FlightHeader(),
            task=task,
            extras={},
        )


def _words(text: str) -> str:
    """Plain words, with a space on each side of each. An umlaut is one, however it is spelled."""
    plain = re.sub(r"(?<=[aou])e", "", anyascii(text).lower())
    return f" {' '.join(re.findall(r'[a-z0-9]+', plain))} "


def _pseudonym(track: Track) -> str:
    """A name from a checksum of the fixes. A batch names its files by it, so it must be stable."""
    checksum = 0
    for column in (track.lat, track.lon, track.time, track.gnss_altitude, track.pressure_altitude):
        checksum = checksum if column is None else zlib.crc32(column.tobytes(), checksum)
    days = (
        () if track.time is None else track.time[~np.isnat(track.time)][:1].astype("datetime64[D]")
    )
    return "-".join(["flight", *map(str, days), f"{checksum:08x}"])
