"""The rules that shorten an airspace's name. The place outranks all but the numbers of sectors."""

import re
from collections.abc import Collection

from varioport.toolkit.names import _words
from varioport.toolkit.names._words import DETAIL, Words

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


def essence(text: str) -> str:
    """Without frequencies, heights and times, unless it has nothing else."""
    rest = " ".join(_TOLD_ELSEWHERE.sub(" ", text).split())
    rest = re.sub(r"(?i)\b(no) (?=takeoff|landing)", r"\1-", rest)
    rest = re.sub(r"(?<=[a-z]{4})(?=[A-Z]\d)", " ", rest)  # a designator glued to a word
    rest = re.sub(r" ?[(\[] ?[)\]]", "", rest).strip(" -:,")
    return rest if _words.split(rest) else text or "Unnamed"


def shorten(text: str, length: int, keep: Collection[str]) -> str:
    """The text in at most `length` characters. The words in `keep` go last."""
    return _words.shorten(text, length, keep, _RULES)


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
    _words.drop_asides,
    _drop_repeats,
    _abbreviate_what_is_common,
    _words.drop_fillers,
    _words.drop_particles,
    _drop_links,
    _drop_location_codes,
    _drop_shared_places,
    _keep_two_places,
    _drop_the_country,
    _drop_tags,
    _abbreviate_directions,
    _keep_one_place,
    _drop_the_type,
    _words.drop_distinguishing_words,
)
