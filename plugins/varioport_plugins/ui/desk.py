"""What one open page is working on."""

import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from serial.tools import list_ports

import varioport
from varioport import Dataset, Kind
from varioport.toolkit.flight import analyse
from varioport.toolkit.units import counted


class Loaded(NamedTuple):
    name: str
    dataset: Dataset

    @property
    def summary(self) -> str:
        if self.dataset.kinds == (Kind.TRACKS,) and len(self.dataset.tracks) == 1:
            return " · ".join(
                f"{key} {text}" for key, text in analyse(self.dataset.tracks[0]).figures().items()
            )
        return (
            ", ".join(counted(len(self.dataset.items(k)), k.singular) for k in self.dataset.kinds)
            or "nothing"
        )


class Desk:
    def __init__(self, folder: Path) -> None:
        self.loaded: list[Loaded] = []
        self.on_change: list[Callable[[], object]] = []
        self._folder = folder

    @property
    def dataset(self) -> Dataset:
        return sum((each.dataset for each in self.loaded), Dataset())

    def changed(self) -> None:
        for listener in self.on_change:
            listener()

    def new_file(self, name: str) -> Path:
        """A path of its own for a name that comes from the browser."""
        folder = self._folder / secrets.token_hex(8)
        folder.mkdir()
        return folder / (re.sub(r"[^\w.+ -]", "_", name).strip(". ")[-100:] or "file")

    def url(self, path: Path) -> str:
        return f"/files/{path.relative_to(self._folder).as_posix()}"

    def instruments(self, kind: Kind | None = None) -> dict[str, str]:
        """Labels by address: the USB ports, and the simulators that take `kind`."""
        ports = {
            f"device:{p.device}": f"{p.device} ({p.description})"
            for p in list_ports.comports()
            if p.vid
        }
        return ports | {
            f"{device.name}:sim={self._folder / device.name}.json": "Simulated "
            + device.title.removeprefix("the ")
            for device in varioport.devices()
            if device.simulator and (kind is None or kind in device.writes)
        }

    def tidy(self, text: str) -> str:
        """A message without the paths of our scratch folder."""
        text = re.sub(rf"sim={re.escape(str(self._folder))}.\w+\.json", "sim", text)
        return re.sub(rf"{re.escape(str(self._folder))}.[0-9a-f]{{16}}.", "", text)
