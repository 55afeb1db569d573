import pytest

from support.builders import star
from varioport.toolkit.classes import (
    Effect,
    effect_of,
    in_words,
    is_excluded,
    is_part_time_by_name,
    type_in_name,
)


@pytest.mark.parametrize(
    ("name", "class_", "type", "effect"),
    [
        ("Town", "D", "CTR", Effect.RESTRICTING),
        ("Town", "UNC", "PROHIBITED", Effect.RESTRICTING),
        ("Town", "G", "ATZ", Effect.RESTRICTING),
        ("Town", "E", "TMZ", Effect.RESTRICTING),
        ("Town", "G", "TMA", Effect.RESTRICTING),
        ("Town", "C", "FIR", Effect.RESTRICTING),
        ("FIR Town", "C", None, Effect.RESTRICTING),
        ("LKRMZ1 Town", "E", None, Effect.RESTRICTING),
        ("Town TIZ", "G", None, Effect.RESTRICTING),
        ("PARA Town", "UNC", "ASRA", Effect.RESTRICTING),
        ("Paragliding Town", "UNC", "ASRA", Effect.OPEN),
        ("In the CTR", "G", "GSEC", Effect.OPEN),
        ("Town", "E", "TMA", Effect.OPEN),
        ("Town", "G", "GSEC", Effect.OPEN),
        ("Town", "UNC", "FIS_SECTOR", Effect.INFORMATION),
        ("Town", "G", "FIR", Effect.INFORMATION),
        ("FIR Town", "E", None, Effect.INFORMATION),
        ("Town", None, None, Effect.UNKNOWN),
        ("Town", "UNC", None, Effect.UNKNOWN),
        ("Town", "G", "37", Effect.UNKNOWN),
    ],
)
def test_the_graver_of_class_and_type_counts(name, class_, type, effect):
    assert effect_of(star(name, [1000] * 3, class_=class_, type=type)) is effect


def test_words():
    assert [str(in_words(word)) for word in ("D", "danger", "Q7")] == [
        "class D",
        "danger area",
        "Q7",
    ]


@pytest.mark.parametrize(
    ("name", "class_", "type", "named"),
    [
        ("D901A MOOR RANGE (NOTAM)", "G", None, "Q"),
        ("EGD901 MOOR", "G", None, "Q"),
        ("MOOR R902", "G", None, "R"),
        ("ED-R 7 Moor", "E", None, "R"),
        ("P903 POWER STATION", "G", None, "P"),
        ("Moor danger area", "G", None, "Q"),
        ("MOOR DZ (NOTAM)", "G", None, "Q"),
        ("Town CZ XPNDR MANDTRY", "E", None, "TMZ"),
        ("Town XPNDR", "E", "TMA", "TMZ"),
        ("CYR901 Moor", "F", None, "R"),
        ("CYA901 Moor (P)", "F", None, "Q"),
        ("CYA901(A)(H) Moor", "F", None, "Q"),
        ("CYA901(H)(S) Moor", "F", None, None),
        ("Town CTA D2", "E", None, None),
        ("TOWN RD 126.7", "G", None, None),
        ("LF-R901 TOWN (VOL LIBRE)", "G", "GSEC", None),
        ("D901", "D", None, None),
    ],
)
def test_a_name_can_say_that_a_zone_restricts(name, class_, type, named):
    zone = star(name, [1000] * 3, class_=class_, type=type)
    assert type_in_name(zone) == named
    assert (effect_of(zone) is Effect.RESTRICTING) == (bool(named) or class_ == "D")
    assert is_excluded(zone, {class_}) == (named not in ("P", "Q", "R"))


@pytest.mark.parametrize(
    "sign",
    [
        *("(NOTAM)", "(HX)", "HX-West", "(MON-FRI+)", "Sat/Sun", "Sundays", "(SAT)", "APR-OCT"),
        *("1 March to 31 July", "(01/11-31/08)", "04/06/2026 11:00", "[08:00-17:30]", "(Mo-Fr)"),
    ],
)
def test_a_name_can_say_that_a_zone_is_not_always_active(sign):
    assert is_part_time_by_name(star(f"Moor {sign}", [1000] * 3))


@pytest.mark.parametrize(
    "name",
    ["Sun Valley", "Mar del Plata", "Cape May", "Friday Harbor", "CTA [H24]", "118.10-119.25"],
)
def test_places_and_frequencies_are_no_times(name):
    assert not is_part_time_by_name(star(name, [1000] * 3))
