"""Accounts for the free-form properties that went into no item, and for missing names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from varioport import Airspace, FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, Text
from varioport.model import Item, Track

_MOST_OFFERED, _MOST_NAMED = 8, 100
# How a feature is drawn, and where it came from. To leave these out loses nothing.
_HARMLESS = re.compile(
    r"(stroke|fill|marker|style|source|shape_)[\w -]*|_umap_options|(fill_?)?(colou?r|opacity)"
    r"|objectid(_\d+)?|(ogc_)?fid|gid|global_?id|uuid"
    r"|tessellate|extrude|visibility|altitudemode|draworder|icon|snippet"  # as GDAL exports KML
)
# These say where an airspace is or what it is called, and cannot change what it means.
_DESCRIPTIVE = re.compile(
    r"@?id|\w+_id|ident(ifier)?|designator|code|desc(ription)?|country|state|region|city"
    r"|url|href|link|(created|updated|modified)\w*|area|perimeter|\w*name\w*|title"
)

_NO_SUCH_PROPERTY = FindingType(
    "name-property-missing",
    Impact.FAILURE,
    "no feature has the property {chosen!r}; for a name there is: {properties}",
)
_NAMES_OFFERED = FindingType(
    "names-in-another-property",
    Impact.CAUTION,
    (
        "made up {count} name, although one of these properties may hold it",
        "made up {count} names, although one of these properties may hold them",
    ),
    "{properties}",
)
_NAMES_NUMBERED = FindingType(
    "features-numbered",
    Impact.NOTE,
    (
        "{count} feature has no name, so it is numbered",
        "{count} features have no name, so they are numbered",
    ),
)
_UNUSED = FindingType(
    "properties-unused",
    Impact.NOTE,
    (
        "left out {count} property that Varioport has no use for",
        "left out {count} properties that Varioport has no use for",
    ),
    "{properties}",
)
_UNUSED_IN_AIRSPACE = FindingType(
    "airspace-properties-unused",
    Impact.CAUTION,
    "airspaces have properties that Varioport does not know, and are read without them",
    "{properties}",
    hints=[Hint("Check that none of these properties holds a limit, a class or a time.")],
)


class UnusedProperties:
    """The account of one file. `chosen` is the property that the user says has the names."""

    def __init__(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._name_keys = (chosen.strip().lower(),) if chosen else ("name", "title")
        self._unused: Counter[str] = Counter()
        self._unused_in_airspace: Counter[str] = Counter()
        self._airspaces: list[Item] = []
        self._offers: Counter[str] = Counter()
        self._nameless: list[Item] = []
        self._has_names = False

    def name_in(self, properties: Mapping[str, Any]) -> str:
        """The name among these properties, whose keys are in lower case; empty if there is none."""
        names = (str(properties.get(key, "")).strip() for key in self._name_keys)
        return next(filter(None, names), "")

    def count(self, unused: Mapping[str, Any], items: Sequence[Item], *, is_named: bool) -> None:
        """Enter one feature: the properties that it did not use, and the items made of it."""
        if not items:
            return
        keys = [key for key, value in unused.items() if value != "" and key not in self._name_keys]
        keys = [key for key in keys if not _is_harmless(key)]
        is_airspace = any(isinstance(item, Airspace) for item in items)
        unknown = [key for key in keys if is_airspace and not _DESCRIPTIVE.fullmatch(key)]
        self._unused.update(key for key in keys if key not in unknown)
        self._unused_in_airspace.update(unknown)
        self._airspaces += items if unknown else ()
        offers = [key for key in keys if type(unused[key]) in (str, int)]
        self._has_names |= is_named
        if not is_named and (offers or self._chosen or not isinstance(items[0], Track)):
            self._nameless += items
            self._offers.update(offers)

    def tell(self, report: Report) -> None:
        """Report it all. Raises FormatError if no feature has the chosen property."""
        offers = [key for key, _ in self._offers.most_common(_MOST_OFFERED)] or Message("none")
        count = len(self._nameless)
        if self._chosen and count and not self._has_names:
            raise FormatError(_NO_SUCH_PROPERTY(chosen=self._chosen, properties=offers))
        if self._offers or (self._chosen and count):
            option = OptionRef("name", scope="source")
            hint = Hint("To take the names from a property, use {option}.", option=option)
            found = _NAMES_OFFERED(count=count, properties=offers, hints=[hint])
            report.add(found.concerning(self._nameless))
        elif count:
            report.add(_NAMES_NUMBERED(count=count).concerning(self._nameless))
        if self._unused_in_airspace:
            found = _UNUSED_IN_AIRSPACE(properties=_listed(self._unused_in_airspace))
            report.add(found.concerning(self._airspaces))
        if self._unused:
            report.add(_UNUSED(count=self._unused.total(), properties=_listed(self._unused)))


@lru_cache(maxsize=1024)
def _is_harmless(key: str) -> bool:
    return _HARMLESS.fullmatch(key) is not None


def _listed(uses: Counter[str]) -> list[Text]:
    named = [
        Message("{key} ({count})", key=k[:80], count=n) for k, n in uses.most_common(_MOST_NAMED)
    ]
    return [*named, *["..."] * (len(uses) > _MOST_NAMED)]
