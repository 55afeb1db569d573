"""Lists the backups in the user's data folder, without loading their items."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

from varioport._internal.instruments import backup
from varioport.errors import FormatError
from varioport.findings import Text
from varioport.model import Kind


@dataclass(frozen=True)
class BackupSummary:
    """What a backup file is: of which instrument, from when, and how much it holds.

    `device` is the name of the device plugin. `counts` has the number of items of each kind that
    was backed up, and `settings` the number of settings. A backup is `automatic` if Varioport made
    it before a change, and `simulated` if it is of a simulator.
    """

    path: Path
    device: str
    model: Text
    serial: str
    made: datetime
    counts: Mapping[Kind, int]
    settings: int
    automatic: bool
    simulated: bool

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """The summary of one file. Raises FormatError if it is no backup."""
        path = Path(path)
        content = backup.BACKUP.load(path)
        try:
            identity = backup.identity_in(content)
            counts = {kind: len(content[kind]) for kind in Kind if kind in content}
            settings = len(content.get("settings", {}))
            # Up to 0.2.0, files do not say. An automatic one never has both items and settings.
            is_in_data_folder = path.resolve().parent == backup.folder().resolve()
            looks_automatic = is_in_data_folder and not (counts and settings)
            return cls(
                path,
                str(content["device"]),
                identity.model,
                identity.serial,
                datetime.fromisoformat(content["made"]).astimezone(),
                counts,
                settings,
                automatic=bool(content.get("automatic", looks_automatic)),
                simulated=bool(content.get("simulated")),
            )
        except (ValueError, TypeError, KeyError, OverflowError) as error:
            raise backup.damaged(path, error) from None


def backups() -> list[BackupSummary]:
    """The backups of all instruments in the user's data folder, with the newest first."""
    found = []
    for path in backup.folder().glob("*.json"):
        with suppress(FormatError, OSError):  # copies of other files lie there too
            found.append((BackupSummary.read(path), path.stat().st_mtime_ns))
    found.sort(key=lambda each: (each[0].made, each[1]), reverse=True)
    return [summary for summary, _ in found]
