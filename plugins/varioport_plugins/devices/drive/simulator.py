"""A folder laid out like an instrument's drive, with the clutter and the faults of a real one."""

import errno
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from varioport import UsageError
from varioport.findings import Message
from varioport_plugins import demo_data
from varioport_plugins.devices.drive.volume import Volume

_DATED = "%Y-%m-%d_%H%M.igc"
_SKYTRAXX = "flights/%Y/%m/%Y-%m-%d_%H.%M_Eagle.igc"
_TYPED = ".xcsoar-subdir-layout-v1"
_TYPED_FOLDERS = {".cup": "waypoints", ".txt": "airspace", ".tsk": "tasks", ".prf": "profiles"}
_LK = "LK8000/_Configuration/DEFAULT_PROFILE.prf"
# The pattern of a flight's path, then all else. Written apart from the driver's table on purpose.
_LAYOUTS = {
    "xcsoar": f"logs/{_DATED}",
    "lk8000": f"LK8000/_Logger/{_DATED} LK8000/_Waypoints/ LK8000/_Tasks/ LK8000/_Airspaces/ {_LK}",
    "xctrack": f"XCTrack/Tracklogs/{_DATED} XCTrack/Waypoints/ XCTrack/Airspaces/",
    "xctracer": f"{_DATED} XC_Tracer_Maxx_II.txt",
    "reversale": "LOG/%y%m%d01.IGC PARAM.VGP COMPET/ GOOGLE/ WPTS/ AIRSP/FRDATA.bin",
    "strato": "logs/%Y.%m/%Y.%m.%d_%H.%M.igc config/device.cfg system/ airspace/",
    "skydrop": "logs/%Y/%m/%d/01-%H%M.IGC AIR/ WPT/_CACHE/ AGL/ TASKS/ CFG.EE",
    "skytraxx2": "FLIGHTS/%Y/%m/%d/67JXSX01.IGC ELEVATION/ WAYPOINTS/waypoints.skt",
    "skytraxx3": f"{_SKYTRAXX} pilot_profiles/ waypoints/",
    "skytraxx4": f"{_SKYTRAXX} flightscreens/ waypoints/",
    "skytraxx5": f"{_SKYTRAXX} flightscreens/ vario_tones/ waypoints/ airspaces/ obstacles/",
    "6030": "FLIGHTS/67%dF001.IGC CTR/ WPROUTES/",
    "oudie": f"Flights/{_DATED} Settings/ Waypoints/",
    "element": "flights/%y%m%d_BILL_01.igc config/ waypoints/",
    "connect": f"flights/{_DATED} config/ waypoints/",
    "syride": f"IGC/{_DATED} update/",
    "cpilot": f"tracks/{_DATED} displays/ waypoints/",
    "sensbox": f"tracks/{_DATED} system/",
    "varduino": f"igc/{_DATED} audio/ wp/",
    "flynet": f"{_DATED} CONFIG.TXT",
    "flarm": "67%dG001.IGC flarmcfg.txt",
    "other": f"Tracks/{_DATED}",
}
_CONTENTS = {
    "CONFIG.TXT": b"FirmwareRev = XC1.0\r\n",
    "flarmcfg.txt": b"$PFLAC,S,ACFT,7\r\n",
    _LK: b'### LK8000 PROFILE - DO NOT EDIT\r\nAirspaceFile=""\r\nWPFile=""\r\n',
}
_APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        "


class _SimulatedVolume(Volume):
    def __init__(self, root: Path, options: Mapping[str, Any]) -> None:
        super().__init__(root, options["model"])
        self._options = options
        self._accesses = self._writes = 0

    def _reached(self, fault: str, count: int) -> bool:
        return self._options[fault] is not None and count >= self._options[fault]

    def _touch(self) -> None:
        self._accesses += 1
        if self._reached("pull", self._accesses):
            raise OSError(errno.EIO, os.strerror(errno.EIO))

    def _store(self, path: Path, data: bytes) -> None:
        self._writes += 1
        middle = len(data) // 2
        super()._store(path, data[:middle])
        self._touch()
        if self._reached("full", self._writes):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        noise = self._writes == self._options["garble"]
        with path.open("ab") as stream:
            stream.write(bytes([data[middle] ^ noise]) + data[middle + 1 :])


@contextmanager
def simulated(folder: Path, options: Mapping[str, Any]) -> Iterator[Volume]:
    if folder.is_file():
        problem = Message(
            "{path} is a file, and a simulated drive is kept in a folder", path=folder
        )
        raise UsageError(problem)
    if not folder.exists() or not any(folder.iterdir()):
        _lay_out(folder, options["model"] or "xcsoar", options["pilot"], options["xcsoar"])
    elif options["xcsoar"] == "7.45":
        _upgrade_xcsoar(folder / "XCSoarData")
    yield _SimulatedVolume(folder, options)


def _lay_out(root: Path, model: str, pilot: str, version: str | None) -> None:
    pattern, *others = _LAYOUTS[model].split()
    files = {name: _CONTENTS.get(name, b"") for name in others}
    unit = os.fsencode(f"{model} {pilot} {root.name}")  # each folder is an instrument of its own
    serial = f"{zlib.crc32(unit) % 100_000:05}"
    for flight in demo_data.flights("XXX", "Simulated drive", 1):
        path = Path(datetime.fromisoformat(flight["start"]).strftime(pattern))
        text = flight["igc"].replace("00000", serial, 1).replace("not set", pilot, 1)
        files[str(path)] = text.encode()
        files[str(path.with_name(f"._{path.name}"))] = _APPLE_DOUBLE
    if model == "xcsoar":
        home = "Android/media/org.xcsoar" if version == "android" else "XCSoarData"
        files = {f"{home}/{name}": data for name, data in (files | _xcsoar_files(version)).items()}
        files |= {"XCSoarData/airspace/": b"", "DCIM/": b""} if version == "android" else {}
    for name, data in files.items():
        (root / name if name.endswith("/") else (root / name).parent).mkdir(
            parents=True, exist_ok=True
        )
        if not name.endswith("/"):
            (root / name).write_bytes(data)


def _xcsoar_files(version: str | None) -> dict[str, bytes]:
    if version == "fresh":
        return {_TYPED: b"", "profiles/": b""}
    if version == "7.44":
        profile = b'AirspaceFile=""\nWPFile="%LOCAL_PATH%\\club.cup"\nPilotName="Test Pilot"\n'
        return {"club.cup": _club_waypoints(), "default.prf": profile}
    profile = b'WPFileList="%LOCAL_PATH%\\waypoints/club.cup"\nPilotName="Test Pilot"\n'
    empty = dict.fromkeys([_TYPED, "tasks/", "airspace/"], b"")
    return empty | {"waypoints/club.cup": _club_waypoints(), "profiles/default.prf": profile}


def _upgrade_xcsoar(home: Path) -> None:
    """The first start of 7.45 moves files under their old names, and repoints the profile."""
    if not home.is_dir() or (home / _TYPED).exists():
        return
    for path in [path for path in home.iterdir() if path.suffix in _TYPED_FOLDERS]:
        (home / _TYPED_FOLDERS[path.suffix]).mkdir(exist_ok=True)
        path.rename(home / _TYPED_FOLDERS[path.suffix] / path.name)
    for profile in home.glob("profiles/*.prf"):
        text = profile.read_text("utf-8")
        for key, folder in (("AirspaceFile", "airspace"), ("WPFile", "waypoints")):
            line = re.compile(rf'(?m)^(?:Additional)?{key}="(?:%LOCAL_PATH%\\)?(.*)"\n')
            paths = [f"%LOCAL_PATH%\\{folder}/{name}" for name in line.findall(text) if name]
            text = f'{line.sub("", text)}{key}List="{"|".join(paths)}"\n'
        profile.write_text(text, "utf-8")
    (home / _TYPED).touch()


def _club_waypoints() -> bytes:
    lines = ["name,code,country,lat,lon,elev,style"]
    for name, (north, east, height) in demo_data.PLACES.items():
        lat, lon = divmod(north / 1000, 60), divmod(east / 1000, 60)
        lines.append(
            f'"{name}",,,{lat[0]:02.0f}{lat[1]:06.3f}N,{lon[0]:03.0f}{lon[1]:06.3f}E,{height}m,1'
        )
    return "\r\n".join([*lines, ""]).encode()
