"""The catalogue of airspace and waypoint files, and the choice among a country's."""

import datetime
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from varioport._plugins import registry
from varioport._report import Report
from varioport.borders import country_name
from varioport.downloads import _http
from varioport.errors import UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, kind_name
from varioport.model import Kind
from varioport.toolkit.files import safe_stem
from varioport.toolkit.text import excerpt

_DEFAULT = "https://download.xcsoar.org/repository"
_MOST_MEGABYTES = 8
_TYPES = {"airspace": "airspaces", "waypoint": "waypoints"}
_NO_CATALOGUE = FindingType(
    "catalogue-unreadable", Impact.FAILURE, "{url} is not a catalogue of files"
)

_MOST_LISTED = 40
_NONE = FindingType(
    "catalogue-lacks-country", Impact.FAILURE, "the catalogue has no {kind} for {country}"
)
_UNKNOWN_NAME = FindingType(
    "catalogue-lacks-name", Impact.FAILURE, "the catalogue has no file {name!r} for {country}"
)
_SEVERAL = FindingType(
    "catalogue-choice-needed", Impact.FAILURE, "the catalogue has {count} files for {country}"
)


class CatalogueEntry(NamedTuple):
    """One file that the catalogue offers. All of it is text from a server that is not trusted.

    `kind` is `airspaces` or `waypoints`, and `country` an ISO 3166 code or empty. `date` may be
    only the day on which the entry was edited.
    """

    name: str
    url: str
    kind: str
    country: str
    date: datetime.date | None
    description: str
    sha256: str

    @property
    def source(self) -> str:
        """The server that has the file."""
        return urlsplit(self.url).netloc if _http.is_web_address(self.url) else excerpt(self.url)

    @property
    def label(self) -> Message:
        """Its name, source and date, for a list to choose from."""
        facts = [self.source, self.date or Message("no date"), self.description]
        return Message("{name} ({facts})", name=self.name, facts=[each for each in facts if each])


def catalogue_url(catalogue: str | None) -> str:
    return catalogue or os.environ.get("VARIOPORT_CATALOGUE") or _DEFAULT


def catalogue_entries(catalogue: str | None = None) -> list[CatalogueEntry]:
    """Download the catalogue at this address, or XCSoar's, and list its airspace and waypoints."""
    url = catalogue_url(catalogue)
    text = _http.fetch(url, _MOST_MEGABYTES).content.decode("utf-8-sig", "replace")
    if not (records := [record for record in _records(text) if record.get("uri")]):
        raise VarioportError(_NO_CATALOGUE(url=url))
    entries = (_entry(each) for each in records if each.get("type", "").lower() in _TYPES)
    return list(dict.fromkeys(entries))


def _records(text: str) -> Iterator[dict[str, str]]:
    record: dict[str, str] = {}
    for line in re.split(r"[\r\n]+", text):
        key, has_value, value = (part.strip() for part in line.partition("="))
        if key == "name":
            yield record
            record = {key: value}
        elif record and has_value:
            record[key] = value
    yield record


def _entry(record: dict[str, str]) -> CatalogueEntry:
    try:
        date = datetime.date.fromisoformat(record.get("update", "")[:10])
    except ValueError:
        date = None
    return CatalogueEntry(
        record["name"][:200],
        record["uri"],
        _TYPES[record["type"].lower()],
        record.get("area", "").upper(),
        date,
        excerpt(record.get("description", "")),
        record.get("sha256", "").lower(),
    )


def file_name(entry: CatalogueEntry) -> str:
    """A plain name, which ends in `.txt` unless it has the extension of a format that is read."""
    name = entry.name.replace("\\", "/").rpartition("/")[2].removesuffix(".gz")
    stem, dot, ending = name.rpartition(".")
    suffix = f".{ending.lower()}"
    if dot and any(suffix in each.extensions for each in registry().formats.values() if each.read):
        return safe_stem(stem) + suffix
    return f"{safe_stem(stem or name)}.txt"


def national(entries: Sequence[CatalogueEntry]) -> list[CatalogueEntry]:
    """The national files. openAIP's count only if alone: each country has one, even if dead."""
    found = [each for each in entries if "national" in re.split(r"[\W_]+", each.name.lower())]
    return [each for each in found if "openaip" not in each.name.lower()] or found


def choose(
    entries: Sequence[CatalogueEntry],
    kind: Kind,
    country: str,
    name: str | None,
    folder: Path,
    report: Report,
) -> CatalogueEntry:
    """The entry with this name, the one that the folder has, the national one, or the user's."""
    land = country_name(country)
    if not entries:
        raise VarioportError(_NONE(kind=kind_name(kind), country=land))
    if name is None:
        found = [each for each in entries if (folder / file_name(each)).is_file()]
        found = found or list(entries)
    else:
        found = [each for each in entries if name.casefold() == each.name.casefold()]
        found = found[:1] or [each for each in entries if name.casefold() in each.name.casefold()]
    if not found:
        raise UsageError(_UNKNOWN_NAME(name=name, country=land, hints=offers(entries)))
    if len(found) > 1 and (name or "national").casefold() == "national":
        found = national(found) or found
    if len(found) == 1:
        return found[0]
    question = Message("The catalogue has several files for {country}. Which one?", country=land)
    if (index := report.ask_which(question, [each.label for each in found])) is None:
        raise UsageError(_SEVERAL(count=len(found), country=land, hints=offers(found)))
    return found[index]


def offers(entries: Sequence[CatalogueEntry]) -> list[Hint]:
    """A hint for each entry, which says how to get it."""
    return [
        Hint("To get {entry}, use {option}.", entry=each.label, option=OptionRef("name", each.name))
        for each in entries[:_MOST_LISTED]
    ]
