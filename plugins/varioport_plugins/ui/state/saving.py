"""Datasets into files: one for all, or one for each, in a folder or a zip."""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Dataset, Kind, VarioportError
from varioport.plugin import Format
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import Outcome, tally
from varioport_plugins.ui.jobs.report import PageReport

Part = tuple[str, Dataset]  # the stem of a file's name, and its content
_WHERE = "It is among your browser's downloads."


def file_name(name: str) -> str:
    """One that any system takes, and that cannot lead out of its folder."""
    return re.sub(r"[^\w.+() -]", "_", name).strip(". ")[-100:] or "file"


def writers(kinds: Iterable[Kind]) -> dict[str, Format]:
    """The formats that hold any of these kinds, with those that hold most of them first."""
    wanted = set(kinds) or set(Kind)
    able = [each for each in varioport.formats() if each.write and wanted & set(each.writes)]
    able.sort(key=lambda each: (-len(wanted & set(each.writes)), each.title.lower()))
    return {each.name: each for each in able}


def format_titles(formats: Mapping[str, Format]) -> dict[str, str]:
    return {
        name: " ".join([f.title, *(f"({e})" for e in f.extensions[:1])])
        for name, f in formats.items()
    }


class Saving(NamedTuple):
    format: Format
    options: Mapping[str, str]

    def as_one(self, part: Part, folder: Path, report: PageReport) -> Outcome:
        path = self._write(*part, folder, False, report)
        return Outcome(f"Saved {path.name}", _WHERE, download=path)

    def as_download(
        self, parts: list[Part], name: str, folder: Path, report: PageReport
    ) -> Outcome:
        """A zip, unless it comes to one file."""
        if len(pieces := list(self._pieces(parts))) == 1:
            return self.as_one(pieces[0], folder, report)
        saved = self._write_each(pieces, folder / "each", False, report)
        path = Path(shutil.make_archive(str(folder / name), "zip", folder / "each"))
        return Outcome(f"Saved {path.name} with {counted(saved, 'file')}", _WHERE, download=path)

    def into_folder(
        self, parts: list[Part], folder: Path, force: bool, report: PageReport
    ) -> Outcome:
        saved = self._write_each(list(self._pieces(parts)), folder, force, report)
        return Outcome(f"Saved {counted(saved, 'file')} in {folder}")

    def _pieces(self, parts: list[Part]) -> Iterator[Part]:
        """Each flight goes alone, as does each item of which the format holds just one."""
        alone = {Kind.TRACKS, *map(Kind, self.format.single)}
        for stem, dataset in parts:
            for kind in dataset.kinds:
                if kind in alone and len(items := dataset.items(kind)) > 1:
                    yield from ((f"{stem} {item.name}", Dataset.of([item])) for item in items)
                    dataset = dataset.with_items(kind, ())
            if dataset:
                yield stem, dataset

    def _write_each(self, pieces: list[Part], folder: Path, force: bool, report: PageReport) -> int:
        """One bad piece stops nothing. Returns how many were written."""
        folder.mkdir(parents=True, exist_ok=True)
        taken: set[str] = set()
        written = 0
        for done, (stem, dataset) in enumerate(pieces):
            report.progress(stem, done, len(pieces))
            names = (file_name(f"{stem}-{n}" if n > 1 else stem) for n in count(1))
            name = next(name for name in names if name.lower() not in taken)
            taken.add(name.lower())
            try:
                self._write(name, dataset, folder, force, report)
                written += 1
            except VarioportError as error:
                report.error("not saved", f"{stem} ({tally(dataset)}): {error}")
        if not written:
            raise VarioportError("no file was saved")
        return written

    def _write(
        self, stem: str, data: Dataset, folder: Path, force: bool, report: PageReport
    ) -> Path:
        path = folder / (file_name(stem) + next(iter(self.format.extensions), ""))
        varioport.write(
            data, path, format=self.format.name, options=self.options, force=force, report=report
        )
        return path
