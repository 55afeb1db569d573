"""Names for airspaces that say where they are, and do not depend on which others are selected."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, pairwise

from varioport.model import Airspace, Arc, Circle
from varioport.toolkit.names import _places as places
from varioport.toolkit.names._rules import NameRules, distinguishing_words

_ROSE = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_OFF_CENTRE = 0.002  # degrees, about 200 m; zones that are closer lie one above the other


def name_airspaces(
    airspaces: Sequence[Airspace], rules: NameRules, among: Sequence[Airspace] = ()
) -> list[str]:
    """A name for each, which no different airspace of these or of `among` gets.

    Give all that the source holds as `among`, and any selection from it gets the same names.
    """
    starts = {_start(each) for each in airspaces}
    rivals = [each for each in among if _start(each) in starts]
    everything = list({id(each): each for each in (*rivals, *airspaces)}.values())

    @cache
    def short(name: str, keep: frozenset[str], ending: str) -> str:
        if not ending and rules.allows(name):
            return name
        return places.shorten(essence(name), rules.length - len(ending), keep) + ending

    essence = cache(lambda name: places.essence(rules.clean(places.without_codes(name[:500]))))
    cut = [each.name for each in everything if not rules.allows(each.name)]
    distinguishing = distinguishing_words(
        {essence(name): short(name, frozenset(), "") for name in cut}
    )
    keep = defaultdict(frozenset, {name: frozenset(distinguishing[essence(name)]) for name in cut})
    namesakes = defaultdict(list)
    for each in everything:
        namesakes[short(each.name, keep[each.name], "").lower()].append(each)
    names, taken = {}, set(namesakes)
    for plain, group in sorted(namesakes.items()):
        taken.remove(plain)
        for each, direction in _with_directions(group):
            forms = (short(each.name, keep[each.name], end) for end in _endings(direction))
            names[id(each)] = next(form for form in forms if form.lower() not in taken)
            taken.add(names[id(each)].lower())
        taken.add(plain)
    return [names[id(each)] for each in airspaces]


def _start(airspace: Airspace) -> str:
    """Names that start differently are not compared, which spares most of a national file."""
    first = airspace.name.lower().strip().partition(" ")[0]
    return first[:2] + re.sub(r"\D", "", first)


def _endings(direction: str) -> Iterator[str]:
    yield f" {direction}".rstrip()
    for number in count(2):
        yield f" {direction}{number}" if direction else f"({number})"


def _with_directions(group: Sequence[Airspace]) -> list[tuple[Airspace, str]]:
    """From the inside out and from the ground up, each with its side of their common middle."""
    if len(group) == 1:
        return [(group[0], "")]
    middles = [_middle(each, _corners(group[0])[0].real) for each in group]
    centre = sum(middles) / len(middles)
    squeeze = math.cos(math.radians(centre.imag))
    offsets = [complex((m - centre).imag, (m - centre).real * squeeze) for m in middles]
    roses = ([_direction(offset, points) for offset in offsets] for points in (4, 8, 16))
    directions = max(roses, key=lambda rose: len(set(rose)))  # the coarsest among equals
    order = sorted(
        range(len(group)),
        key=lambda i: (abs(offsets[i]) // _OFF_CENTRE, group[i].floor.metres or 0),
    )
    return [(group[index], directions[index]) for index in order]


def _direction(offset: complex, points: int) -> str:
    """`offset` is north + east j, so that its phase is a bearing."""
    if abs(offset) < _OFF_CENTRE:
        return ""
    return _ROSE.split()[round(cmath.phase(offset) / math.tau * points) % points * (16 // points)]


def _corners(airspace: Airspace) -> list[complex]:
    boundary = airspace.boundary
    parts = [boundary.centre] if isinstance(boundary, Circle) else boundary.parts
    points = (
        p for part in parts for p in ((part.start, part.end) if isinstance(part, Arc) else [part])
    )
    return [complex(point.lon, point.lat) for point in points] or [0j]


def _middle(airspace: Airspace, meridian: float) -> complex:
    """The centroid of its corners, with longitudes counted from a meridian that is near."""
    corners = [complex((c.real - meridian + 180) % 360 - 180, c.imag) for c in _corners(airspace)]
    first = corners[0]
    fan = [(((a - first).conjugate() * (b - first)).imag, a + b) for a, b in pairwise(corners)]
    area = sum(size for size, _ in fan)
    if abs(area) < _OFF_CENTRE**2:
        return sum(corners) / len(corners)
    return (first + sum(size * ends for size, ends in fan) / area) / 3
