"""What an airspace's class, type, name and floor mean to a pilot who flies by sight."""

import re
from enum import IntEnum

from varioport.findings import Message, Text
from varioport.model import PRESSURE_SWING, Airspace, Reference

__all__ = [
    "Effect",
    "effect_of",
    "in_words",
    "is_excluded",
    "is_part_time_by_name",
    "may_reach_below",
    "needs_only_contact",
    "type_in_name",
    "words_of",
]


class Effect(IntEnum):
    """What an airspace means for a flight, gravest first. An unknown one could be anything."""

    UNKNOWN = 0
    RESTRICTING = 1  # needs a clearance or equipment, or is closed or dangerous
    OPEN = 2  # classes E to G, and areas set aside for air sports
    INFORMATION = 3


_MEANINGS = {
    Effect.RESTRICTING: {
        **{each: Message("class {letter}", letter=each) for each in "ABCD"},
        "P": Message("prohibited area"),
        "R": Message("restricted area"),
        "Q": Message("danger area"),
        "GP": Message("closed to gliders"),
        "N": Message("NOTAM area"),
        "ADIZ": Message("air defence identification zone"),
        "ALERT": Message("alert area"),
        "ATZ": Message("aerodrome traffic zone"),
        "AWY": Message("airway"),
        "CTA": Message("control area"),
        "CTR": Message("control zone"),
        "HTZ": Message("helicopter traffic zone"),
        "LTA": Message("lower traffic area"),
        "MATZ": Message("military aerodrome traffic zone"),
        "MCTR": Message("military control zone"),
        "MTA": Message("military training area"),
        "MTR": Message("military training route"),
        "OFR": Message("overflight restriction"),
        "RMZ": Message("radio mandatory zone"),
        "TFR": Message("temporary flight restriction"),
        "TIA": Message("traffic information area"),
        "TIZ": Message("traffic information zone"),
        "TMA": Message("terminal area"),
        "TMZ": Message("transponder mandatory zone"),
        "TRA": Message("temporary reserved area"),
        "TRAFR": Message("feeding route of a reserved area"),
        "TSA": Message("temporary segregated area"),
        "UTA": Message("upper traffic area"),
        "WARNING": Message("warning area"),
    },
    Effect.OPEN: {
        **{each: Message("class {letter}", letter=each) for each in "EFG"},
        "ASRA": Message("air sports area"),
        "GSEC": Message("gliding sector"),
        "TRZ": Message("transponder recommended zone"),
        "VFRR": Message("VFR route"),
        "VFRSEC": Message("VFR sector"),
        "W": Message("wave window"),
    },
    Effect.INFORMATION: {
        "ACC": Message("area control sector"),
        "FIR": Message("flight information region"),
        "FIS": Message("flight information sector"),
        "UIR": Message("upper information region"),
    },
}
_EFFECTS = {word: effect for effect, words in _MEANINGS.items() for word in words}
_SYNONYMS = {
    "ACCSEC": "ACC",
    "ACC_SECTOR": "ACC",
    "AERIAL_SPORTING_RECREATIONAL": "ASRA",
    "AIRWAY": "AWY",
    "DANGER": "Q",
    "FIS_SECTOR": "FIS",
    "GLIDING": "GSEC",
    "GLIDING_SECTOR": "GSEC",
    "GS": "GSEC",
    "OVERFLIGHT_RESTRICTION": "OFR",
    "PROHIBITED": "P",
    "RESTRICTED": "R",
    "TRP": "TRZ",
    "UNCLASSIFIED": "UNC",
    "VFR_SECTOR": "VFRSEC",
    "WAVE": "W",
}
# These say how airspace is organised, and leave the rules to its class.
_LEFT_TO_THE_CLASS = {"AWY", "CTA", "LTA", "TMA", "UTA"}
_HAZARDS = {"P", "R", "Q"}
# How far a limit can lie from the same figure above sea level, by the weather or the geoid.
DOUBT = {Reference.FLIGHT_LEVEL: PRESSURE_SWING, Reference.ELLIPSOID: 110.0}
_NAMED_FOR_A_ZONE = re.compile(r"(?<![A-Za-z])(?:[EL][A-Z])?(CTR|M?ATZ|[RT]MZ|TI[AZ])(?![A-Za-z])")
_NAMED_FOR_EQUIPMENT = re.compile(r"(?i)\b(xpndr|xpdr|transponder (mandatory|required))\b")
_NAMED_FOR_INFORMATION = re.compile(r"\b(FIR|UIR|FIS|SIV)\b")
# ICAO numbers prohibited, restricted and danger areas like `EG D123A`, `ED-R 7` or `CYR301`.
_DESIGNATOR = re.compile(
    r"(?<![\w-])(?:(?:[EL][A-Z]|CY|NZ)[ -]?([PRD])[ -]?\d|(?:[A-Z]{2}-?)?([PRD])-?\d{2}|^([PRD])\d)"
)
_NAMED_FOR_A_HAZARD = re.compile(r"(?i)\b(?:(p)rohibited|(r)estricted|(d)anger) (?:area|zone)\b")
_DANGEROUS_SPORT = re.compile(
    r"(?i)\b(para|pje|dz|drop ?zone|parachut\w*|skydiv\w*|a(er|cr)obatic\w*|voltige)\b"
)
# Canada's advisory areas for aerobatics, test flights, the military and parachuting.
_DANGEROUS_ADVISORY = re.compile(r"\bCYA ?\d+.*\((?:[A-Z][/, ]*)*[AFMP](?:[/, ]*[A-Z])?\)")

_DAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:days?)?"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_UNTIL = r" ?(?:[-\u2013/,&+]|to|and) ?"
# One short word is not enough, as places are called Sun Valley, Mar del Plata and Cape May.
_PART_TIME = (  # compiled on first use, as few jobs need it
    "|".join(
        rf"(?<![a-z])(?:{sign})(?![a-z])"
        for sign in (
            r"notams?|(?-i:H[JNX])|sup aip|aip sup|weekdays?|weekends?|sr-ss",
            r"active|tempo(?:rary|raire)?",
            rf"{_DAY}{_UNTIL}{_DAY}|(?=[a-z]+days\b){_DAY}|(?<=[(\[])(?:{_DAY}|{_MONTH})(?=[)\]])",
            r"(?:mo|lun)-(?:fr|sa|ven|sam)|sa-so|sam-dim",
            rf"{_MONTH}{_UNTIL}(?:\d\d? ?)?{_MONTH}",
            r"\d\d?[/.]\d\d\.? ?(?:-|to|au) ?\d\d?[/.]\d\d(?!\d)|\d\d/\d\d/20\d\d",
            r"(?!00:?00-2(?:4:?00|3:?59))\d\d:\d\d ?- ?\d\d:\d\d",
        )
    )
)


def words_of(*words: str | None) -> set[str]:
    """Classes and types in one spelling, so that `DANGER` and `q` are both `Q`."""
    return {_SYNONYMS.get(word.upper(), word.upper()) for word in words if word} - {"NONE"}


def effect_of(airspace: Airspace) -> Effect:
    """What it means for a flight. Of its class, its type and its name, the gravest counts."""
    effects = _stated_effects(airspace)
    if (gravest := min(effects)) is not Effect.OPEN:
        return gravest
    if type_in_name(airspace):
        return Effect.RESTRICTING
    is_named = not words_of(airspace.type) and _NAMED_FOR_INFORMATION.search(airspace.name)
    return Effect.INFORMATION if is_named or Effect.INFORMATION in effects else Effect.OPEN


def _stated_effects(airspace: Airspace) -> set[Effect]:
    words = words_of(airspace.class_, airspace.type) - {"UNC"}
    if words & {"E", "F"}:
        words -= _LEFT_TO_THE_CLASS
    return {_EFFECTS.get(word, Effect.UNKNOWN) for word in words} or {Effect.UNKNOWN}


def type_in_name(airspace: Airspace) -> str | None:
    """The restricting type that only the name reveals, such as `Q` for `D999 RANGE` in class G.

    Many files give a zone the class of the air in it. None if the name tells nothing more.
    """
    if min(_stated_effects(airspace)) is not Effect.OPEN:
        return None
    name, words = airspace.name, words_of(airspace.class_, airspace.type)
    if "ASRA" in words and _DANGEROUS_SPORT.search(" ".join([name, *airspace.extras.values()])):
        return "Q"
    # A gliding sector or an information sector is often named for the zone that it lies in.
    if words_of(airspace.type) - _LEFT_TO_THE_CLASS - {"UNC", *"EFG"}:
        return None
    numbered = None if words.isdisjoint("EFG") else _DESIGNATOR.search(name)
    if hazard := numbered or _NAMED_FOR_A_HAZARD.search(name):
        return "".join(hazard.groups("")).upper().replace("D", "Q")
    if _DANGEROUS_SPORT.search(name) or _DANGEROUS_ADVISORY.search(name):
        return "Q"
    if zone := _NAMED_FOR_A_ZONE.search(name):
        return zone[1]
    return "TMZ" if _NAMED_FOR_EQUIPMENT.search(name) else None


def is_part_time_by_name(airspace: Airspace) -> bool:
    """Whether its name says that it is not always active: NOTAM, HX, weekdays, months or hours."""
    return bool(re.search(_PART_TIME, airspace.name, re.IGNORECASE))


def needs_only_contact(airspace: Airspace) -> bool:
    """Whether it restricts only as a radio or transponder zone, and needs no clearance."""
    words = words_of(airspace.class_, airspace.type, type_in_name(airspace))
    words -= _LEFT_TO_THE_CLASS if words & {"E", "F"} else set()
    restricting = {word for word in words if _EFFECTS.get(word) is Effect.RESTRICTING}
    return bool(restricting) and restricting <= {"RMZ", "TMZ", "TIZ", "TIA"}


def in_words(word: str) -> Text:
    """`restricted area` for `R`, as a Message. A word that is not known stays as it is."""
    known = min(words_of(word), default="")
    if known == "UNC":
        return Message("unclassified")
    return _MEANINGS[_EFFECTS[known]][known] if known in _EFFECTS else word


def is_excluded(airspace: Airspace, unwanted: set[str]) -> bool:
    """Whether its class or type is unwanted, unless it is prohibited, restricted or dangerous.

    Such a hazard goes only if `P`, `R` or `Q` is unwanted too.
    """
    words = words_of(airspace.class_, airspace.type)
    return bool(words & unwanted) and not (words | {type_in_name(airspace)}) & _HAZARDS - unwanted


def may_reach_below(airspace: Airspace, altitude: float) -> bool:
    """Whether its floor can be at or below `altitude` metres, on any terrain and in any weather."""
    floor = airspace.floor
    if floor.metres is None or floor.reference is Reference.GROUND:
        return True
    return floor.metres - DOUBT.get(floor.reference, 0) <= altitude
