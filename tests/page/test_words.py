"""What the page understands, and how it says things."""

import ast
import re
from types import SimpleNamespace

import pytest
from varioport_plugins.ui.jobs.wording import for_the_page

from support.places import ROOT
from varioport.model import Airspace, Circle, Dataset, Position
from varioport_plugins.ui.serializers.airspace_groups import sort_of
from varioport_plugins.ui.state.sites import find_sites


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        (
            "a.gpx exists; give --force to replace it",
            "a.gpx exists; use “Replace files of the same name” to replace it",
        ),
        (
            "--near PLACE --fit nearest to keep",
            "“Site” “If not all fit: Keep what matters most” to keep",
        ),
        ("only -O competition=yes keeps them.", "only “Competition: yes” keeps them."),
        ("try --below 3500m, or --new-filter.", "try “Starting below: 3500m”, or “New filter”."),
        ("make room with `varioport delete`.", "make room with “Instrument > Contents”."),
        (
            "unknown format. `varioport formats` lists those known; --from names one",
            "unknown format. Choose one under “Read as”",
        ),
        ("add ,model=NAME", "add “Model”"),
        ("and 8 more (--verbose lists all)", "and 8 more"),
        ("TMA NORD--SUED, GND-FL95", "TMA NORD--SUED, GND-FL95"),
    ],
)
def test_messages_speak_of_controls(message, worded):
    assert for_the_page(message) == worded


def test_no_message_of_the_core_or_a_plugin_keeps_a_flag():
    folders = [
        "core/varioport/_internal",
        *(f"plugins/varioport_plugins/{name}" for name in ("devices", "filters", "formats")),
    ]
    flag, texts = re.compile(r"(^|[\s(`])(--[a-z]{2}|-[IO] \w+=)|`varioport [a-z]+[^`]*`"), []
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        texts += [
            n.value for n in nodes if isinstance(n, ast.Constant) and flag.search(str(n.value))
        ]
    assert len(texts) > 20
    assert [text for text in map(for_the_page, texts) if flag.search(text)] == []


@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ("46.8, 8.2", (46.8, 8.2)),
        ("-33.5 -70.25", (-33.5, -70.25)),
        ("46,8 8,2", (46.8, 8.2)),
        ("46°48'N 8°12'E", (46.8, 8.2)),
        ("S 33°30'36\" W 70°15'", (-33.51, -70.25)),
        ("N46.8 E8.2", (46.8, 8.2)),
        ("N46°48.600 E008°12.300", (46.81, 8.205)),
        ("46 48.6 N 8 12.3 W", (46.81, -8.205)),
        ("46:48:36 S 008:12:00 E", (-46.81, 8.2)),
        ("46.8,8.2", (46.8, 8.2)),
        ("46 61 N 8 12 E", None),
        ("95, 8", None),
    ],
)
def test_coordinates_are_read_as_people_write_them(typed, place):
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
    sort = sort_of(Airspace("A", Circle(Position(0, 0), 1), class_=class_, type=type))
    assert (sort.words, sort.is_preset) == (words, is_preset)


def test_a_zone_without_a_type_has_a_box_of_its_own():
    plain, zone = (Airspace(name, Circle(Position(0, 0), 1), class_="G") for name in ("A", "RMZ A"))
    assert sort_of(plain).words != sort_of(zone).words
