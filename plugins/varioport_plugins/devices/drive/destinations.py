"""Chooses the file on a drive that each part of an upload goes into."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from varioport import Dataset, Kind, Route, UsageError
from varioport.findings import Message
from varioport.model import Role, Shape
from varioport.toolkit.files import numbered, safe_stem
from varioport.toolkit.names import NameRules, fit_names
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.models import Place
from varioport_plugins.devices.drive.profiles import ProfileSet
from varioport_plugins.devices.drive.recognising import RecognisedDrive

# A task is known by its file's name, so unlike `safe_stem` these rules keep its spaces.
_TASK_NAMES = NameRules(40, '\\/:*?"<>|.')


class Destination(NamedTuple):
    """A file and the items that go into it. `namesakes` are other files that it might have been.

    The file holds one task and nothing else if it `is_task_file`.
    """

    place: Place
    path: Path
    items: Dataset
    is_task_file: bool = False
    namesakes: Sequence[Path] = ()


class DestinationFinder:
    """Prefers a file that exists already, wherever the instrument has moved it."""

    def __init__(self, unit: RecognisedDrive, profiles: ProfileSet, stem: str | None) -> None:
        longest = 8 if unit.model.short_names else _TASK_NAMES.length
        if stem and (
            not re.fullmatch(rf"[\w-]{{1,{longest}}}", stem, re.ASCII) or _is_device(stem)
        ):
            raise UsageError(
                Message(
                    "the file name {name!r} must be up to {longest} letters, digits, - or _",
                    name=stem,
                    longest=longest,
                )
            )
        self._unit, self._profiles, self._stem = unit, profiles, stem

    def split(self, dataset: Dataset) -> Iterator[Destination]:
        unit = self._unit
        usual = self._stem or ("VARIOPRT" if unit.model.short_names else "varioport")
        places = {kind: place for kind in dataset.kinds if (place := unit.place(kind))}
        for kind, place in places.items():
            kinds = [other for other in places if places[other] == place]
            if kind is Kind.ROUTES and place != unit.place(Kind.WAYPOINTS):
                yield from self._task_files(place, dataset.only(kinds))
            elif kind is kinds[0]:
                yield self._locate(place, usual, dataset.only(kinds))

    def alternatives(self, task: Destination) -> Iterator[Destination]:
        """The same destination, and then the same under numbered names, without end."""
        for stem in numbered(task.path.stem):
            yield self._locate(task.place, stem, task.items)._replace(is_task_file=True)

    def _task_files(self, place: Place, dataset: Dataset) -> Iterator[Destination]:
        if place.fixed_name:
            yield self._locate(place, place.fixed_name, dataset)._replace(is_task_file=True)
            return
        titles = [self._free_stem(self._stem or route.name, place) for route in dataset.routes]
        for stem, route in zip(fit_names(titles, _TASK_NAMES), dataset.routes, strict=True):
            own = place.for_sectors if place.for_sectors and _needs_sectors(route) else place
            task = dataset.with_items(Kind.ROUTES, [route])
            yield self._locate(own, stem, task)._replace(is_task_file=True)

    def _free_stem(self, title: str, place: Place) -> str:
        stem = _TASK_NAMES.clean(title)
        is_taken = self._unit.owns(stem + place.suffix) or _is_device(stem)
        return f"{stem} task" if is_taken else stem or "Task"

    def _locate(self, place: Place, stem: str, items: Dataset) -> Destination:
        unit, kind, name = self._unit, items.kinds[0], stem + place.suffix
        if unit.owns(name):
            raise UsageError(findings.OWN_FILE(file=name))
        suffixes = (place.suffix, *(place.others if place.format == "openair" else ()))
        names = {f"{stem}{suffix}".lower() for suffix in suffixes}
        known = dict.fromkeys([*self._profiles.files(kind), *unit.files(kind)])  # in use first
        existing = [path for path in known if path.name.lower() in names]
        folder = unit.folder(place)
        assert folder
        return Destination(place, [*existing, folder / name][0], items, namesakes=existing[1:])


def _is_device(stem: str) -> bool:
    """Whether Windows reserves the name, which `safe_stem` shows by lengthening it."""
    return safe_stem(stem) == f"{stem}_"


def _needs_sectors(route: Route) -> bool:
    """XCTrack's format has only cylinders, and a line at the goal."""
    zones = [point.zone for point in route.points if point.role is not Role.LANDING]
    return any(
        zone.shape is Shape.SECTOR or (zone.shape is Shape.LINE and number < len(zones))
        for number, zone in enumerate(zones, 1)
        if zone
    )
