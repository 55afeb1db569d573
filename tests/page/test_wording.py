"""What the page understands, and how it says things."""

import time
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

from varioport.findings import (
    CommandRef,
    Height,
    Hint,
    InstrumentAddress,
    Length,
    Message,
    OptionRef,
)
from varioport.model import Airspace, Circle, Dataset, Position
from varioport_plugins.ui.serializers import group_of
from varioport_plugins.ui.state.airspace import find_sites
from varioport_plugins.ui.wording import PageWording, preferred_language


@pytest.mark.parametrize(
    ("reference", "worded"),
    [
        (OptionRef("force", True), ["“Replace files of the same name”"]),
        (OptionRef("fit", "nearest"), ["“If not all fit: Keep what matters most”"]),
        (OptionRef("competition", False, "sink"), ["“Options > Competition task: No”"]),
        (OptionRef("new-filter", scope="filter"), ["“New filter”"]),
        (CommandRef("delete", ("compeo:COM3",)), ["“Instrument > Contents”"]),
        (OptionRef("yes", True), []),
        (OptionRef("debug", True), []),
        (CommandRef("monitor"), []),
    ],
)
def test_a_hint_names_a_control_or_is_left_out(reference, worded):
    assert PageWording().hints([Hint("{it}", it=reference)]) == worded


@pytest.mark.parametrize("name", ["Alp --closed", "flight.igc", "{count} -O x=1", "über"])
def test_a_name_is_never_changed(name):
    assert PageWording().sentence(Message("{name} is gone", name=name)) == f"{name} is gone"
    assert PageWording().sentence(Message("lost {name}", name=name)) == f"Lost {name}"


def test_instruments_have_names_and_scratch_folders_are_hidden(tmp_path):
    wording = PageWording(hidden=[tmp_path]).naming({"compeo:COM3": "6030 no. 7"})
    elsewhere = Path("home", "b.cup")
    facts = [InstrumentAddress("compeo:COM3"), tmp_path / "1f" / "a.cup", elsewhere]
    assert wording.render(facts) == f"6030 no. 7, a.cup, {elsewhere}"
    assert wording.render(InstrumentAddress("6015:COM4")) == "COM4"


@pytest.mark.parametrize(
    ("wording", "shown"),
    [
        (PageWording(), "1,524 m, 12.5 km"),
        (PageWording(feet=True), "5,000 ft, 12.5 km"),
        (PageWording("de"), "1.524 m, 12,5 km"),
        (PageWording("fr", feet=True), "5\N{NARROW NO-BREAK SPACE}000 ft, 12,5 km"),
    ],
)
def test_numbers_follow_the_language_and_the_unit(wording, shown):
    assert wording.render([Height(1524), Length(12_500)]) == shown


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set here")
def test_times_are_local_or_utc(monkeypatch):
    moment = datetime(2026, 7, 19, 22, 45, tzinfo=UTC)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "IST-5:30")
        time.tzset()
        shown = [PageWording("de", utc=utc).render(moment).split() for utc in (False, True)]
    time.tzset()
    assert shown == [["20.07.2026", "04:15", "UTC+5:30"], ["19.07.2026", "22:45", "UTC"]]


@pytest.mark.parametrize(
    ("header", "language"),
    [("de-CH,de;q=0.9,en;q=0.8", "de"), ("it, fr;q=0.9, en;q=0.5", "fr"), ("ja", "en"), ("", "en")],
)
def test_the_browsers_first_known_language_is_taken(header, language):
    assert preferred_language(header) == language


@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ("46°48'N 8°12'E", (46.8, 8.2)),
        ("\N{MINUS SIGN}33.5, \N{MINUS SIGN}70.25", (-33.5, -70.25)),
        ("46 61 N 8 12 E", None),
        ("95, 8", None),
    ],
)
def test_a_site_can_be_given_by_its_coordinates(typed, place):
    found = [site.position for site in find_sites(typed, ())]
    assert found == ([pytest.approx(place)] if place else [])


@pytest.mark.parametrize(
    ("typed", "first"),
    [("Interlaken, ch", "Interlaken, CH"), ("Koessen", "Kössen, AT"), ("Baden", "Baden, CH")],
)
def test_a_town_near_the_open_airspace_comes_first(typed, first):
    source = SimpleNamespace(dataset=Dataset.of([Airspace("A", Circle(Position(47, 8), 1000))]))
    assert find_sites(typed, [source])[0].name == first


@pytest.mark.parametrize(
    ("class_", "type", "words", "is_preset"),
    [
        ("G", "RMZ", "radio mandatory zone", True),
        ("E", "CTR", "control zone", True),
        ("D", "CTR", "class D", True),
        (None, None, "no class given", True),
        ("E", "TMA", "class E", False),
        ("G", "FIR", "flight information region", False),
    ],
)
def test_the_preset_keeps_all_that_can_be_infringed(class_, type, words, is_preset):
    group = group_of(Airspace("A", Circle(Position(0, 0), 1), class_=class_, type=type))
    assert (str(group.label), group.restricts) == (words, is_preset)


def test_a_zone_without_a_type_has_a_box_of_its_own():
    plain, zone = (Airspace(name, Circle(Position(0, 0), 1), class_="G") for name in ("A", "RMZ A"))
    assert group_of(plain).label != group_of(zone).label
