"""Class, floor and ceiling in the 17 characters of a remark, such as `D 3500ft-FL95`.

The limits are never cut. If they are long, the class is left out, and then the `ft`. A number
without a unit is feet, which is also how earlier releases wrote most heights.
"""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple

from varioport import Airspace, FormatError, Position, Report
from varioport.findings import Message
from varioport.model import Arc, Circle, Limit, Reference, Ring
from varioport.toolkit.classes import type_in_name
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import full_turn
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.units import FOOT
from varioport_plugins.devices.compeo.codec import NAMES, Ctr, Member
from varioport_plugins.devices.compeo.ctr import (
    ARC_WITHOUT_CENTRE,
    CLASS_LEFT_OUT,
    CUT_REMARK,
    FOREIGN_REMARK,
    LIMITS_WIDENED,
    NO_SHAPE,
    SEVERAL_SHAPES,
)

HeightUnit = Literal["m", "ft"]
VERBATIM = "compeo.remark"  # the key of the extra that holds another program's remark
_SUFFIXES = {
    Reference.MSL: "",
    Reference.GROUND: "AGL",
    Reference.FLIGHT_LEVEL: "STD",
    Reference.ELLIPSOID: "ELL",
}
_WORDS = {"GND": Limit(Reference.GROUND, 0, "ft"), "UNL": Limit(Reference.UNLIMITED), "?": Limit()}
_CLASS = r"[A-Z][A-Z0-9_]*"
_BARE_NUMBER = re.compile(r"^\d++(?!m|ft)")
_LIMIT = r"GND|UNL|\?|FL\d+|\d+(?:m|ft)?(?:MSL|AGL|STD|ELL)?"
# Ceilings that a longer one begins with: FL19 of FL195, 450 of 4500, 900m of 900mAGL.
_OPEN_ENDED = re.compile(r"-(FL([0-5]?\d|6[0-6])|\d{1,4}|\d{1,4}m|\d{1,4}ft)$")

HEADER_ELEMENTS = 3
MAX_MEMBERS = 100
MAX_RADIUS = 99_999
_USUAL_WARNING = 2000
_WARNING, _MEMBERS = "compeo.warning", "compeo.members"


class Remark(NamedTuple):
    """What a remark says. A limit that was read with its unit `ft` has a `text`."""

    class_: str | None
    floor: Limit
    ceiling: Limit

    def as_read(self) -> str:
        """The very text that `parse` made this of."""
        return self._with_class(self._limits(bool(self.floor.text), bool(self.ceiling.text)))

    def spellings(self) -> Iterator[str]:
        """All its texts, from the clearest to the shortest. Some may be too long."""
        # A unit at the end is read as holding for both limits.
        spelled = [self._limits(True, True)]
        spelled += [self._limits(False, True)] if "ft" in self._limits(False, True) else []
        for forms in (spelled, [self._limits(False, False)]):
            yield from (f"{self.class_} {limits}" for limits in forms if self.class_)
            yield from map(self._replace(class_=None)._with_class, forms)

    def _limits(self, floor_has_ft: bool, ceiling_has_ft: bool) -> str:
        floor, ceiling = _word(self.floor, floor=True), _word(self.ceiling, floor=False)
        # In `1500-2000m` or `1000-2500AGL`, a pilot would read the ending as holding for both.
        is_mixed = ("m" in floor) != ("m" in ceiling)
        if floor_has_ft or is_mixed:
            floor = _BARE_NUMBER.sub(r"\g<0>ft", floor)
        if ceiling_has_ft or is_mixed:
            ceiling = _BARE_NUMBER.sub(r"\g<0>ft", ceiling)
        if re.fullmatch(r"\d+(m|ft)?", floor) and ceiling.endswith(("AGL", "STD", "ELL")):
            floor += "MSL"
        return f"{floor}-{ceiling}"

    def _with_class(self, limits: str) -> str:
        if self.class_ and len(self.class_) + 1 + len(limits) <= NAMES.length:
            return f"{self.class_} {limits}"
        # Two bare numbers could be anybody's remark, in any unit.
        return f"{limits}ft" if limits.replace("-", "").isdigit() else limits


UNKNOWN = Remark(None, Limit(), Limit())


def _word(limit: Limit, *, floor: bool) -> str:
    if limit.value is None:
        return "UNL" if limit.reference is Reference.UNLIMITED else "?"
    whole = math.floor(limit.value) if floor else max(math.ceil(limit.value), 0)
    if whole < 0 or (whole == 0 and limit.reference is Reference.GROUND):
        return "GND"
    if limit.unit == "FL":
        return f"FL{whole}"
    return f"{whole}{'m' if limit.unit == 'm' else ''}{_SUFFIXES.get(limit.reference, '?')}"


def compose(
    airspace: Airspace, report: Report, unit: HeightUnit | None = None, stored: str | None = None
) -> str:
    """The clearest remark that fits. `stored` is the one that the instrument has for it now."""
    foreign = airspace.extras.get(VERBATIM)
    if foreign is not None:  # it may be all that tells the limits
        return foreign if foreign == stored else NAMES.clean(foreign)[: NAMES.length].rstrip()
    whole = _remark(airspace, unit)
    remark = _widened(whole)
    texts = [text for text in remark.spellings() if len(text) <= NAMES.length]
    text = next((text for text in texts if not _may_be_cut(text)), texts[0])
    if remark != whole:
        report.add(LIMITS_WIDENED(item=airspace, remark=text))
    if remark.class_ and " " not in text:
        report.add(CLASS_LEFT_OUT(item=airspace, remark=text))
    return text


def _widened(remark: Remark) -> Remark:
    """With the floor at the ground, and then without a ceiling, if nothing shorter fits."""
    from_ground = remark._replace(floor=_WORDS["GND"])
    for each in (remark, from_ground):
        if min(map(len, each.spellings())) <= NAMES.length:
            return each
    return from_ground._replace(ceiling=_WORDS["UNL"])


def spellings(airspace: Airspace) -> set[str]:
    """All the remarks that an upload of it can have, by this release or an earlier one."""
    texts = {airspace.extras[VERBATIM]} if VERBATIM in airspace.extras else set()
    for word, each in product(
        {airspace.category, type_in_name(airspace)}, (airspace, at_sea_level(airspace))
    ):
        texts |= _spellings(_class_word(word), each.floor, each.ceiling)
    return texts


@lru_cache(maxsize=1024)
def _spellings(class_: str | None, floor: Limit, ceiling: Limit) -> frozenset[str]:
    units: tuple[HeightUnit | None, ...] = (None, "ft", "m")
    whole = [Remark(class_, _in_unit(floor, unit), _in_unit(ceiling, unit)) for unit in units]
    return frozenset(text for each in (*whole, *map(_widened, whole)) for text in each.spellings())


def _remark(airspace: Airspace, unit: HeightUnit | None) -> Remark:
    airspace = at_sea_level(airspace)
    class_ = _class_word(type_in_name(airspace) or airspace.category)
    return Remark(class_, _in_unit(airspace.floor, unit), _in_unit(airspace.ceiling, unit))


def _class_word(word: str | None) -> str | None:
    word = (word or "").upper()
    return word if re.fullmatch(_CLASS, word) and not word.startswith("UNC") else None


def _in_unit(limit: Limit, unit: HeightUnit | None) -> Limit:
    """A flight level is no height, and stays one."""
    if unit is None or limit.metres is None or limit.unit in (unit, "FL"):
        return limit
    return Limit(limit.reference, round(limit.metres / (FOOT if unit == "ft" else 1), 6), unit)


def _may_be_cut(text: str) -> bool:
    return len(text) == NAMES.length and bool(_OPEN_ENDED.search(text))


def parse(text: str) -> Remark:
    """What the remark says. UNKNOWN unless some release could have written just this."""
    match = re.fullmatch(rf"(?:({_CLASS}) )?({_LIMIT})-({_LIMIT})", text, re.ASCII)
    remark = match and Remark(match[1], _limit(match[2]), _limit(match[3]))
    if not remark or remark.as_read() != text:
        return UNKNOWN
    return remark._replace(ceiling=Limit()) if _may_be_cut(text) else remark


def _limit(word: str) -> Limit:
    if word in _WORDS:
        return _WORDS[word]
    value = float(re.sub(r"\D", "", word))
    if word.startswith("FL"):
        return Limit(Reference.FLIGHT_LEVEL, value, "FL")
    reference = next(
        (r for r, end in _SUFFIXES.items() if end and word.endswith(end)), Reference.MSL
    )
    limit = Limit(reference, value, "m" if "m" in word else "ft")
    return replace(limit, text=str(limit)) if "ft" in word else limit


def elements(ctr: Ctr) -> int:
    return HEADER_ELEMENTS + len(ctr.members)


def members(boundary: Circle | Ring) -> tuple[Member, ...]:
    if isinstance(boundary, Circle):
        return (Member("C", snapped(boundary.centre), math.ceil(boundary.radius)),)
    return tuple(
        Member(
            type_,
            snapped(position),
            None,
            part.clockwise if isinstance(part, Arc) and type_ != "X" else None,
        )
        for part in boundary.parts
        for type_, position in (
            zip("XTZ", (part.centre, part.start, part.end), strict=True)
            if isinstance(part, Arc)
            else [("P", part)]
        )
    )


def warning(airspace: Airspace, chosen: int | None = None) -> int:
    """The distance in metres at which it warns: the chosen one, its own, or the usual one."""
    stated = airspace.extras.get(_WARNING, "")
    usual = int(stated) if stated.isdecimal() and len(stated) <= 4 else _USUAL_WARNING
    return usual if chosen is None else chosen


def airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    """The CTR as airspace. It gives several only where another program mixed circles and points.

    What the model cannot tell goes into the extras, so that `restored` gives the very same CTR.
    """
    with report.withheld() as found:
        read = _airspaces(ctr, report)
    report.extend(found, read[0] if read else None)
    return read


def _airspaces(ctr: Ctr, report: Report) -> list[Airspace]:
    remark, shapes = parse(ctr.remark), list(boundaries(ctr, report))
    extras = {} if remark.as_read() == ctr.remark else {VERBATIM: ctr.remark}
    if extras:
        doubt = FOREIGN_REMARK if remark is UNKNOWN else CUT_REMARK
        report.add(doubt(name=ctr.name, remark=ctr.remark))
    if ctr.warning != _USUAL_WARNING:
        extras[_WARNING] = str(ctr.warning)
    if len(shapes) != 1:
        odd = SEVERAL_SHAPES if shapes else NO_SHAPE
        report.add(odd(name=ctr.name, shapes=len(shapes)))
    if len(shapes) != 1 or members(shapes[0]) != ctr.members:
        extras[_MEMBERS] = json.dumps(ctr.members, separators=(",", ":"))
    class_, floor, ceiling = remark
    return [
        Airspace(ctr.name, each, floor, ceiling, class_=class_, extras=extras) for each in shapes
    ]


def restored(airspace: Airspace) -> Ctr:
    """The CTR that an airspace in a backup was read from."""
    spelled = Remark(airspace.class_, airspace.floor, airspace.ceiling).as_read()
    remark = airspace.extras.get(VERBATIM, spelled)
    if _MEMBERS not in airspace.extras:
        return Ctr(airspace.name, remark, warning(airspace), members(airspace.boundary))
    try:
        rows = json.loads(airspace.extras[_MEMBERS])
        stored = tuple(Member(type_, Position.checked(*at), *more) for type_, at, *more in rows)
    except (ValueError, TypeError) as error:
        raise FormatError(
            Message("the backup of {name} is damaged: {cause}", name=airspace.name, cause=error)
        ) from None
    return Ctr(airspace.name, remark, warning(airspace), stored)


def boundaries(ctr: Ctr, report: Report) -> Iterator[Circle | Ring]:
    parts: list[Position | Arc] = []
    centre = start = None
    for member in ctr.members:
        if member.radius is not None:
            yield Circle(member.position, float(member.radius))
        elif member.type == "X":
            centre = member.position
        elif member.type == "T" and centre:
            start = member.position
        elif member.type == "Z" and centre and start:
            parts.append(Arc(centre, start, member.position, bool(member.clockwise)))
            start = None
        else:
            if member.type != "P":
                report.add(ARC_WITHOUT_CENTRE(name=ctr.name))
            parts.append(member.position)
    if parts:
        yield full_turn(parts) or Ring(tuple(parts))
    elif centre and not any(member.radius is not None for member in ctr.members):
        yield Ring((centre,))  # no shape at all, but a backup must still hold it
