"""Finds the removable volumes that are mounted."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from varioport import InstrumentError
from varioport.plugin import Candidate
from varioport_plugins.devices.drive.recognising import recognise, titled
from varioport_plugins.devices.drive.volume import Volume

# The file systems that instruments use. macOS 13 calls both FAT and exFAT lifs.
_PORTABLE = ("vfat", "msdos", "exfat", "fuseblk", "lifs")
_SYSTEM = re.compile(r"/(boot|efi)(/.*)?|/")
_REMOVABLE = 2  # of GetDriveType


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
