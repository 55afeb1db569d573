"""XCSoar's catalogue of files: lines of `key=value`, in which each `name` begins an entry."""

import datetime
import os
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlsplit

from varioport.downloads import _http
from varioport.errors import VarioportError
from varioport.findings import FindingType, Impact, Message
from varioport.toolkit.text import excerpt

_DEFAULT = "https://download.xcsoar.org/repository"
_MOST_MEGABYTES = 8
_TYPES = {"airspace": "airspaces", "waypoint": "waypoints"}

_NO_CATALOGUE = FindingType(
    "catalogue-unreadable", Impact.FAILURE, "{url} is not a catalogue of files"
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


def catalogue_entries(catalogue: str | None = None) -> list[CatalogueEntry]:
    """Download the catalogue at this address, or XCSoar's, and list its airspace and waypoints."""
    url = catalogue or os.environ.get("VARIOPORT_CATALOGUE") or _DEFAULT
    text = _http.fetch(url, _MOST_MEGABYTES).decode("utf-8-sig", "replace")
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
