"""Names for airspaces that say where they are, and do not depend on which others are selected."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import count, pairwise

from varioport.model import Airspace, Arc, Circle
from varioport.toolkit.names._rules import (
    DETAIL,
    NameRules,
    Words,
    distinguishing_words,
    drop_asides,
    drop_distinguishing_words,
    drop_fillers,
    drop_particles,
    shorten,
    split,
)
from varioport.toolkit.schedule import days_label

_FREQUENCY = r"(?:[a-z]+:)?1[1-5]\d[.,]\d{1,3}(?:[a-z]\d?)?"
_HEIGHT = r"\d{2,5} ?(?:m|ft)(?:[ /]?(?:sol|a?sfc|agl|a?msl|gnd))?|FL ?\d+|[OU]gr\. ?\w+"
_HOURS = r"H24|MO-(?:FR|SA)\+?|\d\d:\d\d-\d\d:\d\d"
_CHATTER = r"UNKNOWN|SEE AIP|CERT|UNCR|(?<=ZSM )GYPAETE BARBU"
_TOLD_ELSEWHERE = re.compile(
    rf"(?<![\w./-])(?:{DETAIL.pattern}|{_FREQUENCY}|{_HEIGHT}|{_HOURS}|{_CHATTER})(?![\w./])",
    re.IGNORECASE,
)
_DAY_AND_MONTH = r"(?:\d\d?(?:,\d\d?)+/\d\d|\d\d/[01]\d|\d/0\d)(?:/(?:20)?\d\d)?"
_DATE = rf"{_DAY_AND_MONTH}|\d\d?\.\d\d?\.20\d\d|20\d\d-\d\d-\d\d|\d\d?[A-Z][a-z]{{2}}\d\d"
_MOMENT = rf"(?:{_DATE})(?: \d\d?[:h]\d\d)?|(?<=[a-z]{{4}} )20[2-9]\d"
# When it is active and where that was published, with the words and signs that join dates.
_PUBLICATION = re.compile(
    rf"(?<![\w./-])(?:(?:SUP AIP|AIP SUP) ?[\d/]+"
    rf"|(?:(?:du|from|till|until|vom|bis) )?(?:{_MOMENT})"
    rf"(?: ?(?:->|[-+&]|au|to|bis) ?(?:{_MOMENT}))*"
    r")(?![\w./])",
    re.IGNORECASE,
)
_SERIAL_NUMBER = re.compile(r"(?<!\S)(?:\S*\d{6}\S*|\(\d{4,}\))(?!\S)")
_WORD = re.compile(r"[^\W\d_]{4,}")
# The words that say which type of airspace it is, and their short forms.
_TYPES = {
    "parc/reserve": "parc",
    "dropzone": "dz",
    "danger": "dng",
    "restricted": "res",
    "restriction": "res",
    "prohibited": "proh",
    "takeoff": "toff",
    "no-takeoff": "notoff",
    "no-landing": "noland",
    "nasjonalpark": "np",
    "nationalpark": "np",
    "forbudsektor": "forb",
    "fareomrade": "fare",
    "segelflug": "segel",
    "zrt/zdt": "zrt",
    "atz/rmz": "atz",
}
_SHORT_TYPES = re.compile(
    "m?(ctr|tma|atz)|cta|ctz|[tr]mz|t[rs]a|lta|fi[rs]|ti[az]|siv|z[dir]t|zsm|pje|"
    "para|schutz|nature|tempo|drone|" + "|".join(_TYPES.values()),
    re.IGNORECASE,
)
_DIRECTIONS = {"N": "north|nord", "S": "south|sued|sud", "E": "east|ost|est", "W": "west|ouest"}
_LINK = re.compile(r"(?i)[dl]|les?|sur|aux?|de[lmnrs]|del+[ao]|auf|[ua]nd|bei|pa|nad|pod|e|the")
_TAG = re.compile(r"(?![IVX]+$|[NS][EOW]$)[A-Za-z]{2}")
_SAINT = re.compile(r"(?i)\b(s)a(?:in|nk)(te?)\b")
_COUNTRY = re.compile(r"^(?:[A-Z]{2}-|E[A-Z]|L[A-Z])(?=(?:[DPR]|TRA|TSA)\d)")

_ROSE = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_OFF_CENTRE = 0.002  # degrees, about 200 m; zones that are closer lie one above the other


def without_codes(name: str) -> str:
    """Without dates, serial numbers and fields of codes, as long as a place remains.

    Of `ZSM C-74 SEC 1416 | N-21-0000301 | Larch Peak`, the type of zone and the place are left.
    """
    rest = _SERIAL_NUMBER.sub(" ", _PUBLICATION.sub(" ", name))
    first, *fields = rest.split("|")
    if fields and not _WORD.search(first) and (places := list(filter(_WORD.search, fields))):
        type_ = first.strip().partition(" ")[0]
        rest = " ".join([type_ if _SHORT_TYPES.fullmatch(type_) else first, *places])
    return rest if _WORD.search(rest) or (not _WORD.search(name) and rest.strip(" |")) else name


def _essence(text: str) -> str:
    """Without frequencies, heights and times, unless it has nothing else."""
    rest = " ".join(_TOLD_ELSEWHERE.sub(" ", text).split())
    rest = re.sub(r"(?i)\b(no) (?=takeoff|landing)", r"\1-", rest)
    rest = re.sub(r"(?<=[a-z]{4})(?=[A-Z]\d)", " ", rest)  # a designator glued to a word
    rest = re.sub(r" ?[(\[] ?[)\]]", "", rest).strip(" -:,")
    return rest if split(rest) else text or "Unnamed"


def _shorten_place(text: str, length: int, keep: Collection[str]) -> str:
    """The text in at most `length` characters. The words in `keep` go last."""
    return shorten(text, length, keep, _RULES)


def _types(words: Words) -> list[int]:
    return words.spare(_SHORT_TYPES.fullmatch)


def _places(words: Words) -> list[int]:
    """What is left of the ordinary words, without those for the type of airspace."""
    types = _types(words)
    return [index for index in words.ordinary() if words.now[index] and index not in types]


def _drop_repeats(words: Words) -> None:
    lowered = [word.lower() for word in words.now]
    words.forget(
        [i for i in words.where(str.isalpha) if len(lowered[i]) > 2 and lowered[i] in lowered[:i]]
    )


def _abbreviate_what_is_common(words: Words) -> None:
    for index in words.where(bool):
        word = words.now[index]
        short = _TYPES.get(word.lower())
        cased = short and (short.upper() if word.isupper() or len(short) == 2 else short.title())
        words.whole[index] = words.now[index] = cased or _SAINT.sub(r"\1\2", word)


def _drop_links(words: Words) -> None:
    last = max(_places(words), default=0)
    words.forget([index for index in words.spare(_LINK.fullmatch) if index < last])


def _drop_location_codes(words: Words) -> None:
    """Four capitals after the place only say it again."""
    first, *later = _places(words) or [0]
    if not words.now[first].isupper():
        words.drop([index for index in later if re.fullmatch("[A-Z]{4}", words.now[index])])


def _drop_shared_places(words: Words) -> None:
    """Where other words tell it from its namesakes, those say more than what all of them have."""
    if any(
        words.now[i].isalpha() and len(words.now[i]) > 4
        for i in words.where(words.keep.__contains__)
    ):
        words.drop(_places(words)[1:])


def _keep_two_places(words: Words) -> None:
    """Or three, where they are all that the name has, and five letters of each fit."""
    places = _places(words)
    if places == words.where(bool) and len(places) * 6 - 1 <= words.length:
        words.trim(places, 5)
    words.drop(places[2:])
    words.trim(_places(words), 8)


def _drop_the_country(words: Words) -> None:
    """`LF-R131` is `R131` to those who fly there."""
    for index in words.where(_COUNTRY.match):
        words.now[index] = _COUNTRY.sub("", words.now[index])


def _drop_tags(words: Words) -> None:
    """Two letters that are no numeral and no direction."""
    words.drop([index for index in words.spare(_TAG.fullmatch) if index])


def _abbreviate_directions(words: Words) -> None:
    for letter, spellings in _DIRECTIONS.items():
        for index in words.where(re.compile(spellings, re.IGNORECASE).fullmatch):
            words.now[index] = letter if index else words.now[index]


def _keep_one_place(words: Words) -> None:
    words.trim(_places(words)[1:], 5)
    words.trim(_places(words), 6)
    is_first_whole = all(words.now[i] == words.whole[i] for i in _places(words)[:1])
    if is_first_whole and words.excess == 1:  # the second often says more, as in `Pointe Noire`
        words.trim(_places(words)[1:], 4)
    words.drop(_places(words)[1:])


def _drop_the_type(words: Words) -> None:
    """The remark has the class."""
    words.trim(words.where(str.isalpha), 6)
    words.drop(_types(words))


_RULES = (
    drop_asides,
    _drop_repeats,
    _abbreviate_what_is_common,
    drop_fillers,
    drop_particles,
    _drop_links,
    _drop_location_codes,
    _drop_shared_places,
    _keep_two_places,
    _drop_the_country,
    _drop_tags,
    _abbreviate_directions,
    _keep_one_place,
    _drop_the_type,
    drop_distinguishing_words,
)


def name_airspaces(
    airspaces: Sequence[Airspace], rules: NameRules, among: Sequence[Airspace] = ()
) -> list[str]:
    """A name for each, which no different airspace of these or of `among` gets.

    Give all that the source holds as `among`, and any selection from it gets the same names.
    The name of a temporary airspace ends in its days.
    """
    starts = {_start(each) for each in airspaces}
    copied = {id(each.boundary): each for each in airspaces}  # a filter may have made the copy
    rivals = [each for each in among if _start(each) in starts]
    rivals = [copied[key] if copied.get(key := id(a.boundary)) == a else a for a in rivals]
    everything = list({id(each): each for each in (*rivals, *airspaces)}.values())

    @cache
    def short(name: str, keep: frozenset[str], ending: str) -> str:
        if not ending and rules.allows(name):
            return name
        return _shorten_place(essence(name), rules.length - len(ending), keep) + ending

    essence = cache(lambda name: _essence(rules.clean(without_codes(name[:500]))))
    cut = [each.name for each in everything if not rules.allows(each.name)]
    distinguishing = distinguishing_words(
        {essence(name): short(name, frozenset(), "") for name in cut}
    )
    keep = defaultdict(frozenset, {name: frozenset(distinguishing[essence(name)]) for name in cut})
    days = {id(each): f" {days_label(each)}".rstrip() for each in everything}
    namesakes = defaultdict(list)
    for each in everything:
        namesakes[short(each.name, keep[each.name], days[id(each)]).lower()].append(each)
    names, taken = {}, set(namesakes)
    for plain, group in sorted(namesakes.items()):
        taken.remove(plain)
        for each, direction in _with_directions(group):
            endings = (end + days[id(each)] for end in _endings(direction))
            forms = (short(each.name, keep[each.name], end) for end in endings)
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
