"""Finds the mounted drives, and recognises the model of each."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from varioport import InstrumentError, Kind
from varioport.findings import Message, Text, kind_name
from varioport.plugin import Candidate
from varioport_plugins.devices.drive.models import MODELS, OTHER, DriveModel, Place
from varioport_plugins.devices.drive.volume import Volume

_OF_A_PHONE = ("Android/", "DCIM/")

# The file systems that instruments use. macOS 13 calls both FAT and exFAT lifs.
_PORTABLE = ("vfat", "msdos", "exfat", "fuseblk", "lifs")
_SYSTEM = re.compile(r"/(boot|efi)(/.*)?|/")
_REMOVABLE = 2  # of GetDriveType


class RecognisedDrive(NamedTuple):
    """A model on a drive. It uses the first of its `homes`; the others may hold older flights."""

    name: str
    volume: Volume
    homes: Sequence[Path]

    @property
    def model(self) -> DriveModel:
        return MODELS[self.name]

    def find(self, pattern: str) -> list[Path]:
        """What matches the pattern in the home that is in use."""
        return [path for home in self.homes[:1] for path in self.volume.find(home, pattern)]

    def flight_folders(self) -> set[Path]:
        places = ((home, name) for home in self.homes for name in self.model.flights)
        return {folder for home, name in places for folder in self.volume.find(home, f"{name}/")}

    def place(self, kind: Kind) -> Place | None:
        """Where this kind goes in the layout that the drive has."""
        place = self.model.places.get(kind)
        if place and place.only_with and not self.find(place.only_with):
            return place.otherwise
        return place

    def folder(self, place: Place) -> Path | None:
        """A fresh XCSoar lacks some of its folders, and also lists the files in its home."""
        names = [place.folder, *([place.otherwise.folder] if place.otherwise else [])]
        return next((folder for name in names for folder in self.find(f"{name}/")), None)

    def why_no_place(self, kind: Kind) -> Message | None:
        kinds, place = kind_name(kind), self.place(kind)
        if place and self.folder(place):
            return None
        if self.name == OTHER:
            return Message("the place for {kinds} on this drive is not known", kinds=kinds)
        reason: Text
        if not self.homes:
            reason = Message("its folder is not on this drive; name that folder itself")
        elif place:
            reason = Message(
                "it has no folder {folder} for {kinds}, and none is made up",
                folder=place.folder,
                kinds=kinds,
            )
        else:
            unknown = Message(
                "no source shows where and in what form it takes {kinds}", kinds=kinds
            )
            reason = self.model.refusals.get(kind, unknown)
        return Message("{instrument}: {reason}", instrument=self.model.title, reason=reason)

    def owns(self, name: str) -> bool:
        """Whether this is one of the instrument's working files."""
        return any(fnmatchcase(name.lower(), pattern.lower()) for pattern in self.model.own)

    def files(self, kind: Kind) -> list[Path]:
        """Those that the instrument can read for this kind, in all its layouts."""
        first = self.model.places.get(kind)
        return [
            path
            for place in (first, first and first.otherwise)
            if place
            for suffix in (place.suffix, *place.others)
            for path in self.find(f"{place.folder}/{place.fixed_name or '[!.]*'}{suffix}")
            if path.is_file() and not (kind is Kind.AIRSPACES and self.owns(path.name))
        ]


def named(volume: Volume, name: str) -> RecognisedDrive:
    """A program never reads the root of a card or a phone, so that cannot stand for its home."""
    model, root = MODELS[name], volume.root
    homes = _homes(volume, model)
    if not homes and not (model.homes and _is_whole_storage(volume)):
        homes = [root]
    return RecognisedDrive(name, volume, homes)


def recognise(volume: Volume) -> list[RecognisedDrive]:
    """The models whose marks are all there, the likeliest first."""
    units = [named(volume, name) for name, model in MODELS.items() if _has_marks(volume, model)]
    units = [unit for unit in units if unit.model.is_sure] or units
    marks = [set(unit.model.marks) for unit in units]
    units = [
        u for u, own in zip(units, marks, strict=True) if not (own and any(own < m for m in marks))
    ]
    told = [unit for unit in units if _has_its_flights(unit)]
    return [unit for unit in units if not (told and unit.model.flight_names) or unit in told]


def titled(units: Sequence[RecognisedDrive]) -> Text:
    return either([unit.model.title for unit in units] or [MODELS[OTHER].title])


def either(choices: Sequence[object]) -> Text:
    """`a or b or c`."""
    first = choices[0] if isinstance(choices[0], str) else Message("{text}", text=choices[0])
    return reduce(
        lambda a, b: Message("{first} or {second}", first=a, second=b), choices[1:], first
    )


def _is_whole_storage(volume: Volume) -> bool:
    return os.path.ismount(volume.root) or any(volume.find(volume.root, x) for x in _OF_A_PHONE)


def _homes(volume: Volume, model: DriveModel) -> list[Path]:
    """The user may also name the program's folder itself, as on a PC."""
    root = volume.root
    if inside := [folder for home in model.homes for folder in volume.find(root, f"{home}/")]:
        return inside
    is_named_so = any(Path(root.as_posix().lower()).match(home.lower()) for home in model.homes)
    return [root] if is_named_so or any(volume.find(root, x) for x in model.home_marks) else []


def _has_marks(volume: Volume, model: DriveModel) -> bool:
    if model.homes:
        return bool(_homes(volume, model))
    return bool(model.marks) and all(
        any(_shows(volume, pattern) for pattern in mark.split("|")) for mark in model.marks
    )


def _shows(volume: Volume, mark: str) -> bool:
    pattern, _, text = mark.partition(":")
    wanted = "".join(text.split()).encode()
    return any(
        not text or (path.is_file() and wanted in b"".join(volume.read(path, 0, 65_536).split()))
        for path in volume.find(volume.root, pattern)
    )


def _has_its_flights(unit: RecognisedDrive) -> bool:
    return bool(unit.model.flight_names) and any(
        re.match(unit.model.flight_names, path.name)
        for folder in unit.flight_folders()
        for path in unit.volume.walk(folder, [])
        if path.suffix.lower() == ".igc"
    )


def candidates() -> Iterator[Candidate]:
    for root in mounted():
        with suppress(InstrumentError):  # pulled out this moment, or another user's
            volume = Volume(root)
            units = recognise(volume)
            likely = bool(units or volume.find(root, "*.igc") or volume.find(root, "*/*.igc"))
            yield Candidate(f"drive:{root}", str(titled(units)), likely)


def mounted() -> list[Path]:
    """If VARIOPORT_VOLUMES names a folder, its subfolders are the drives, and no others."""
    with suppress(OSError, subprocess.SubprocessError):
        if folder := os.environ.get("VARIOPORT_VOLUMES"):
            return sorted(path.resolve() for path in Path(folder).iterdir() if path.is_dir())
        if sys.platform == "win32":
            import ctypes

            kernel = ctypes.windll.kernel32
            kernel.SetErrorMode(1)  # or an empty card reader opens a dialogue
            roots = (f"{letter}:\\" for letter in "DEFGHIJKLMNOPQRSTUVWXYZ")
            removable = (root for root in roots if kernel.GetDriveTypeW(root) == _REMOVABLE)
            return [Path(root) for root in removable if os.path.isdir(root)]
        if sys.platform == "darwin":
            return on_macos(subprocess.check_output(["/sbin/mount"], text=True, timeout=5))
        return on_linux(
            os.fsdecode(Path("/proc/self/mounts").read_bytes()), Path("/sys/class/block")
        )
    return []


def on_macos(table: str) -> list[Path]:
    """The portable volumes in the output of `mount`, where a device's name can hold spaces."""
    rows = re.findall(r"(?m)^.+? on (/Volumes/.+) \((\w+)[^()]*\)$", table)
    return [Path(folder) for folder, system in rows if system in _PORTABLE]


def on_linux(table: str, block_devices: Path) -> list[Path]:
    """The portable volumes in /proc/self/mounts that are on a USB or memory card bus."""
    found: dict[str, Path] = {}
    for device, escaped, system in re.findall(r"(?m)^(/dev/\S+) (\S+) (\S+)", table):
        folder = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), escaped)
        bus = os.path.realpath(block_devices / Path(os.path.realpath(device)).name)
        if (
            system in _PORTABLE
            and re.search(r"/(usb|mmc)\d", bus)
            and not _SYSTEM.fullmatch(folder)
        ):
            found.setdefault(device, Path(folder))
    return list(found.values())
