"""What the page's folder browser offers."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from string import ascii_uppercase


def entries_of(folder: Path, with_files: bool) -> list[tuple[Path, bool]]:
    """Each path, and whether it is a folder. On Windows, a drive's top leads to the others."""
    found = []
    with suppress(OSError, ValueError):
        found = [(each, os.path.isdir(each)) for each in folder.iterdir() if each.name[0] != "."]
    found.sort(key=lambda entry: (not entry[1], entry[0].name.lower()))
    if sys.platform == "win32" and folder == folder.parent:
        drives = (Path(f"{letter}:\\") for letter in ascii_uppercase)
        found[:0] = [(drive, True) for drive in drives if drive != folder and os.path.isdir(drive)]
    return [entry for entry in found if with_files or entry[1]]
