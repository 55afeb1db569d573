import pytest
from hypothesis import given
from hypothesis import strategies as st

from varioport.model import Airspace, Circle, Limit, Position, Reference
from varioport.toolkit.names import NameRules, fit_names, name_airspaces

RULES = NameRules(17, ",$*!\\^~")


@pytest.mark.parametrize(
    ("name", "fitted"),
    [
        ("Süd*1", "Sued1"),
        ("Su\u0308d,Ost", "Sued Ost"),
        ("TMA Example Sector 1", "TMA Example Sec 1"),
        ("CTR M AVIANO L (APP 120.125)", "CTR M AVIANO L"),
        ("TMA Frankfurt am Main Sektor 12 B", "TMA Frankfur 12 B"),
        ("EDR99B Nordsee MON-FRI+", "EDR99B Nordsee"),
        ("Exampleton (HX-West) 123.455", "Exampleto HX-West"),
        ("LF-R999 MONT DE CHOSE (VOL LIBRE)", "LF-R999 MONT CHOS"),
        ("A1234567890123456789", "A123456789..56789"),
        ("***", "Unnamed"),
    ],
)
def test_names_stay_readable(name, fitted):
    assert RULES.fit(name) == fitted


def test_the_words_that_tell_neighbours_apart_are_kept():
    names = [f"Wildlife Reserve Upper Valley {side}" for side in ("Northeast", "Northwest")]
    assert [name.split()[-1] for name in fit_names(names, RULES)] == ["Northeast", "Northwest"]


@given(
    st.lists(st.text(max_size=40) | st.sampled_from(["A", "a", "A(2)", "x" * 30]), max_size=15),
    st.integers(6, 17),
)
def test_names_are_allowed_unique_and_stable(names, length):
    rules = RULES._replace(length=length)
    fitted = fit_names(names, rules)
    assert all(map(rules.allows, fitted))
    assert len({name.lower() for name in fitted}) == len(names)
    assert fit_names(fitted, rules) == fitted


def test_a_selection_is_shortened_as_the_whole_source_is():
    names = [f"Landing Field Upper Valley {farm}" for farm in ("Barn", "Church")]
    assert fit_names(names[1:], RULES) != fit_names(names, RULES)[1:]
    assert fit_names(names[1:], RULES, among=names) == fit_names(names, RULES)[1:]


@pytest.mark.parametrize(
    ("short", "name", "may"),
    [
        ("PAR LAR 1000M/SOL", "PARC/RESERVE LARCH RIDGE 1000M/SOL", True),
        ("Town(5)", "Town", True),
        ("town", "Town", True),
        ("Twn", "Town", False),
        ("Ridge Larch", "PARC/RESERVE LARCH RIDGE 1000M/SOL", False),
    ],
)
def test_a_short_name_is_traced_back(short, name, may):
    assert RULES.may_stand_for(short, name) == may


def zone(name, lat=47.0, lon=8.0, floor=0):
    return Airspace(name, Circle(Position(lat, lon), 1000), Limit(Reference.MSL, floor, "m"))


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("PARC/RESERVE  LARCHWOOD 1000 M/SOL", "PARC LARCHWOOD"),
        ("SHADOWFIELD HP UNKNOWN", "SHADOWFIELD HP"),
        ("LF-R999 EXAMPLON (PROTOCOL EXAMPLON VOL A VOILE)", "LF-R999 EXAMPLON"),
        ("Mirror Lake Mirror Lake", "Mirror Lake"),
        ("LF-R9103N EXAMPLEVILLE (MON-FRI)", "R9103N EXAMPLEVIL"),
        ("LF-R95S6.2 EXAMPLAIS SUD EST", "R95S6.2 EXAMP S E"),
        ("DROPZONE Exampleton 123.610", "DZ Exampleton"),
        ("CTR SAINT EXAMPLE SUR MER 2", "CTR EXAMPLE MER 2"),
        ("TMZ-XXNY HX 119.925 A2677", "TMZ-XXNY HX"),
        ("TMA Exampleton Sector 2", "TMA Exampleton 2"),
        ("Town 119.925", "Town 119.925"),
        ("ZSM K-12 SEC 3051 | N-25-0000907 | Roche du Milan - (7113)", "ZSM Roche Milan"),
        ("ZSM K-12 SEC 3051 | N-25-0000907 | Pointe Blanche ouest", "ZSM Pointe Blan W"),
        ("ZRT BRUYERES (NOTAM) 12/05/2026 08:00 ->30/09/2026 17:00", "ZRT BRUYERES"),
        ("ZRT VALBRUNE 3,10,17/04 + 5,12/06 (SUP AIP 907/26)", "ZRT VALBRUNE"),
        ("ZSM GYPAETE BARBU NID ROCHE 2025", "ZSM NID ROCHE"),
        ("EXAMPLE VALLEY 1 TMA (1/4)", "EXAMPLE 1 TMA 1/4"),
    ],
)
def test_the_place_outranks_the_rest(name, short):
    assert name_airspaces([zone(name)], RULES) == [short]


@pytest.mark.parametrize("lon", [8, 180])
def test_equal_names_get_their_compass_direction(lon):
    sides = [(0.1, 0), (0, 0.1), (-0.1, 0), (0, -0.1), (0, 0), (0, 0)]
    zones = [
        zone("Town", 47 + north, (lon + east + 180) % 360 - 180, floor=1000 - number)
        for number, (north, east) in enumerate(sides)
    ]
    named = name_airspaces(zones, RULES)
    assert named == ["Town N", "Town E", "Town S", "Town W", "Town(2)", "Town"]
    assert name_airspaces(zones[1:3], RULES, among=zones) == named[1:3]


@given(
    st.lists(st.text(max_size=40) | st.sampled_from(["A", "a", "A N", "x" * 30]), max_size=12),
    st.integers(8, 17),
)
def test_airspace_names_are_allowed_and_unique(names, length):
    rules = RULES._replace(length=length)
    named = name_airspaces([zone(name, 47 + n % 3) for n, name in enumerate(names)], rules)
    assert all(map(rules.allows, named))
    assert len({name.lower() for name in named}) == len(names)
