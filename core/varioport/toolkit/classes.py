"""What an airspace's class, type and floor mean to a pilot who flies by sight."""

import re
from enum import IntEnum

from varioport.model import PRESSURE_SWING, Airspace, Reference

__all__ = ["Effect", "effect_of", "in_words", "is_excluded", "may_reach_below", "words_of"]


class Effect(IntEnum):
    """In the order in which they matter. What is unknown could be anything, so it comes first."""

    UNKNOWN = 0
    RESTRICTING = 1  # needs a clearance or equipment, or is closed or dangerous
    OPEN = 2  # classes E to G, and areas set aside for air sports
    INFORMATION = 3


_MEANINGS = {
    Effect.RESTRICTING: {
        **{letter: f"class {letter}" for letter in "ABCD"},
        "P": "prohibited area",
        "R": "restricted area",
        "Q": "danger area",
        "GP": "closed to gliders",
        "N": "NOTAM area",
        "ADIZ": "air defence identification zone",
        "ALERT": "alert area",
        "ATZ": "aerodrome traffic zone",
        "AWY": "airway",
        "CTA": "control area",
        "CTR": "control zone",
        "HTZ": "helicopter traffic zone",
        "LTA": "lower traffic area",
        "MATZ": "military aerodrome traffic zone",
        "MCTR": "military control zone",
        "MTA": "military training area",
        "MTR": "military training route",
        "OFR": "overflight restriction",
        "RMZ": "radio mandatory zone",
        "TFR": "temporary flight restriction",
        "TIA": "traffic information area",
        "TIZ": "traffic information zone",
        "TMA": "terminal area",
        "TMZ": "transponder mandatory zone",
        "TRA": "temporary reserved area",
        "TRAFR": "feeding route of a reserved area",
        "TSA": "temporary segregated area",
        "UTA": "upper traffic area",
        "WARNING": "warning area",
    },
    Effect.OPEN: {
        **{letter: f"class {letter}" for letter in "EFG"},
        "ASRA": "air sports area",
        "GSEC": "gliding sector",
        "TRZ": "transponder recommended zone",
        "VFRR": "VFR route",
        "VFRSEC": "VFR sector",
        "W": "wave window",
    },
    Effect.INFORMATION: {
        "ACC": "area control sector",
        "FIR": "flight information region",
        "FIS": "flight information sector",
        "UIR": "upper information region",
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
_NAMED_FOR_A_ZONE = re.compile(r"(?<![A-Za-z])([EL][A-Z])?(CTR|M?ATZ|[RT]MZ|TI[AZ])(?![A-Za-z])")
_DANGEROUS_SPORT = re.compile(r"(?i)\b(para|pje|drop ?zone|parachut\w*|aerobatic\w*|voltige)\b")
_NAMED_FOR_INFORMATION = re.compile(r"\b(FIR|UIR|FIS|SIV)\b")


def words_of(*words: str | None) -> set[str]:
    """Classes and types in one spelling, so that `DANGER` and `q` are both `Q`."""
    return {_SYNONYMS.get(word.upper(), word.upper()) for word in words if word} - {"NONE"}


def effect_of(airspace: Airspace) -> Effect:
    """Where class and type disagree, the graver of them."""
    words = words_of(airspace.class_, airspace.type) - {"UNC"}
    if words & {"E", "F"}:
        words -= _LEFT_TO_THE_CLASS
    effects = {_EFFECTS.get(word, Effect.UNKNOWN) for word in words}
    gravest = min(effects, default=Effect.UNKNOWN)
    if gravest is not Effect.OPEN:
        return gravest
    # Files without types give a zone the class of the air in it, and only its name tells more.
    name = "" if words_of(airspace.type) else airspace.name
    activity = " ".join([airspace.name, *airspace.extras.values()]) if "ASRA" in words else name
    if _NAMED_FOR_A_ZONE.search(name) or _DANGEROUS_SPORT.search(activity):
        return Effect.RESTRICTING
    is_information = Effect.INFORMATION in effects or _NAMED_FOR_INFORMATION.search(name)
    return Effect.INFORMATION if is_information else Effect.OPEN


def in_words(word: str) -> str:
    """`restricted area` for `R`. A word that is not known stays as it is."""
    known = min(words_of(word), default="")
    if known == "UNC":
        return "unclassified"
    return _MEANINGS[_EFFECTS[known]][known] if known in _EFFECTS else word


def is_excluded(airspace: Airspace, unwanted: set[str]) -> bool:
    """By its class or type, unless it is prohibited, restricted or dangerous too."""
    words = words_of(airspace.class_, airspace.type)
    return bool(words & unwanted) and not words & _HAZARDS - unwanted


def may_reach_below(airspace: Airspace, altitude: float) -> bool:
    """On any terrain and in any weather."""
    floor = airspace.floor
    if floor.metres is None or floor.reference is Reference.GROUND:
        return True
    return floor.metres - DOUBT.get(floor.reference, 0) <= altitude
