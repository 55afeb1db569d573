"""Saves datasets as one file, as a zip of files, or into a folder."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Dataset, Kind, UsageError
from varioport.findings import FindingType, Impact, Message, Text, count_of
from varioport.plugin import Format
from varioport.toolkit.files import safe_stem
from varioport_plugins.ui.jobs.report import PageReport

NamedDataset = tuple[str, Dataset]  # the stem of a file's name, and its content
_ZIPPED = FindingType("page-zipped", Impact.DONE, "saved {files} as {archive}")


def filled_in(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a form that are not empty."""
    return {name: value for name, value in values.items() if value not in (None, "", False)}


def folder_named(text: str) -> Path:
    """The folder that was typed. It must be a whole path, as the server's own is not known."""
    if not (folder := Path(text.strip()).expanduser()).is_absolute():
        raise UsageError(Message("choose a folder first, or type its whole path"))
    return folder


def writers(kinds: Iterable[Kind]) -> dict[str, Format]:
    """The formats that hold any of these kinds, with those that hold most of them first."""
    wanted = set(kinds) or set(Kind)
    able = [each for each in varioport.formats() if each.write and wanted & set(each.writes)]
    able.sort(key=lambda each: (-len(wanted & set(each.writes)), each.title.lower()))
    return {each.name: each for each in able}


def format_titles(formats: Mapping[str, Format]) -> dict[str, Text]:
    """A label for each format, by its name."""
    return {name: _titled(each) for name, each in formats.items()}


def _titled(format: Format) -> Text:
    title = Message.declared(format.title)
    if not format.extensions:
        return title
    return Message("{title} ({extension})", title=title, extension=format.extensions[0])


class FileSaver(NamedTuple):
    """Writes in one format. What it writes into a scratch folder becomes the job's download."""

    format: Format
    options: Mapping[str, str]

    def as_one(self, stem: str, dataset: Dataset, scratch: Path, report: PageReport) -> None:
        path = scratch / (safe_stem(stem) + next(iter(self.format.extensions), ""))
        varioport.write(dataset, path, format=self.format.name, options=self.options, report=report)
        report.download = path

    def as_download(
        self, parts: Iterable[NamedDataset], stem: str, scratch: Path, report: PageReport
    ) -> None:
        """A zip, unless it comes to one file."""
        with report.withheld() as findings:
            files = self.into_folder(parts, scratch / stem, False, report)
        # What is done names a scratch folder, of which the user knows nothing.
        report.extend(each for each in findings if each.impact is not Impact.DONE)
        if len(files) == 1:
            report.download = Path(files[0])
        else:
            report.download = Path(shutil.make_archive(str(scratch / stem), "zip", scratch / stem))
        report.add(_ZIPPED(files=count_of(len(files), "files"), archive=report.download))

    def into_folder(
        self, parts: Iterable[NamedDataset], folder: Path, force: bool, report: PageReport
    ) -> tuple[str, ...]:
        name, options = self.format.name, self.options
        return varioport.write_each(
            parts, folder, format=name, options=options, force=force, report=report
        ).files
