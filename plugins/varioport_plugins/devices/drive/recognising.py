"""Tells from its marks which instrument a drive is, and where that keeps things."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from varioport import Kind
from varioport_plugins.devices.drive.models import MODELS, OTHER, Model, Place
from varioport_plugins.devices.drive.volume import Volume


class Unit(NamedTuple):
    """A model on a drive. It may have moved from one of its `homes` to another."""

    name: str
    volume: Volume
    homes: Sequence[Path]

    @property
    def model(self) -> Model:
        return MODELS[self.name]

    def folders(self, name: str) -> list[Path]:
        return [folder for home in self.homes for folder in self.volume.find(home, f"{name}/")]

    def place(self, kind: Kind) -> Place | None:
        place = self.model.places.get(kind)
        if place and place.only_with and not self.volume.find(self.homes[0], place.only_with):
            return place.otherwise
        return place

    def why_no_place(self, kind: Kind) -> str | None:
        title = self.model.title
        if place := self.place(kind):
            if self.folders(place.folder):
                return None
            return f"{title}: it has no folder {place.folder} for {kind}, and none is made up"
        if self.name == OTHER:
            return (
                f"the place for {kind} on this drive is not known. If `varioport devices drive` "
                "lists the instrument, write drive:PATH,model=NAME"
            )
        unknown = f"no source shows where and in what form it takes {kind}"
        return f"{title}: {self.model.refusals.get(kind, unknown)}"

    def owns(self, name: str) -> bool:
        return any(fnmatchcase(name.lower(), pattern.lower()) for pattern in self.model.own)

    def files(self, kind: Kind) -> list[Path]:
        """Those that the unit can read for this kind, in all its layouts."""
        first = self.model.places.get(kind)
        return [
            path
            for place in (first, first and first.otherwise)
            if place
            for folder in self.folders(place.folder)
            for suffix in (place.suffix, *place.others)
            for path in self.volume.find(folder, (place.fixed_name or "[!.]*") + suffix)
            if path.is_file() and not (kind is Kind.AIRSPACES and self.owns(path.name))
        ]


def named(volume: Volume, name: str) -> Unit:
    return Unit(name, volume, _homes(volume, MODELS[name]) or [volume.root])


def fitting(volume: Volume) -> list[Unit]:
    """The models whose marks are all there, the likeliest first."""
    units = [named(volume, name) for name, model in MODELS.items() if _fits(volume, model)]
    units = [unit for unit in units if unit.model.is_sure] or units
    marks = [set(unit.model.marks) for unit in units]
    units = [
        u for u, own in zip(units, marks, strict=True) if not (own and any(own < m for m in marks))
    ]
    told = [unit for unit in units if _has_its_flights(unit)]
    return [unit for unit in units if not (told and unit.model.flight_names) or unit in told]


def titled(units: Sequence[Unit]) -> str:
    return " or ".join(unit.model.title for unit in units) or MODELS[OTHER].title


def _homes(volume: Volume, model: Model) -> list[Path]:
    """The user may also name the program's folder itself, as on a PC."""
    inside = [folder for home in model.homes for folder in volume.find(volume.root, f"{home}/")]
    here = volume.root.as_posix().lower()
    return inside or [volume.root for home in model.homes if here.endswith(f"/{home.lower()}")]


def _fits(volume: Volume, model: Model) -> bool:
    if model.homes:
        return bool(_homes(volume, model))
    return bool(model.marks) and all(
        any(_shows(volume, either) for either in mark.split("|")) for mark in model.marks
    )


def _shows(volume: Volume, mark: str) -> bool:
    pattern, _, text = mark.partition(":")
    wanted = "".join(text.split()).encode()
    return any(
        not text or (path.is_file() and wanted in b"".join(volume.read(path, 0, 65_536).split()))
        for path in volume.find(volume.root, pattern)
    )


def _has_its_flights(unit: Unit) -> bool:
    return bool(unit.model.flight_names) and any(
        re.match(unit.model.flight_names, path.name)
        for name in unit.model.flights
        for folder in unit.folders(name)
        for path in unit.volume.walk(folder, [])
        if path.suffix.lower() == ".igc"
    )
