from datetime import UTC, datetime

import openair
import pytest

import varioport
from support.codes import coded
from support.oracle import GEOD, Measure
from varioport.model import Activation, Arc, Circle, Limit, Position, Reference
from varioport.toolkit.geometry import outline

SQUARE = "DP 47:00:00 N 008:00:00 E / DP 47:10:00 N 008:00:00 E / DP 47:10:00 N 008:10:00 E"
HEAD = "AC D / AN Test / AL GND / AH FL95"
GROUND, MSL, LEVEL = Reference.GROUND, Reference.MSL, Reference.FLIGHT_LEVEL


@pytest.fixture
def one(load):
    def one(text, **options):
        [airspace] = load("a.txt", text, **options).airspaces
        return airspace

    return one


def as_dataset(airspace):
    return varioport.Dataset.of([airspace])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("900M ASFC", (GROUND, 900, "m")),
        ("1500FT SFC", (GROUND, 1500, "ft")),
        ("800F AGL", (GROUND, 800, "ft")),
        ("1500ft GND", (GROUND, 1500, "ft")),
        ("3500 ALT", (MSL, 3500, "ft")),
        ("3500", (MSL, 3500, "ft")),
        ("5500MSL", (MSL, 5500, "ft")),
        ("1200mMSL", (MSL, 1200, "m")),
        ("4000AMSL FT", (MSL, 4000, "ft")),
        ("10,000 ft", (MSL, 10_000, "ft")),
        ("19501ft STD", (LEVEL, 19_501, "ft")),
        ("fl 065", (LEVEL, 65, "FL")),
        ("UNLIM (Mon-Fri)", (Reference.UNLIMITED,)),
        ("SFC", (GROUND, 0, "ft")),
        *((text, ()) for text in ("NOTAM", "BCTA", "FL", "Ask on 122.8")),
    ],
)
def test_spellings_of_a_limit(one, text, limit):
    ceiling = one(f"AC D / AN Test / AL GND / AH {text} / {SQUARE}").ceiling
    assert (ceiling, ceiling.text) == (Limit(*limit), text)


def test_height_above_ground_is_written_as_agl(one, dump):
    assert "AH 1500ft AGL\n" in dump(
        as_dataset(one(f"AC D / AN T / AH 1500ft GND / {SQUARE}")), "b.txt"
    )


@pytest.mark.parametrize(
    ("both", "floor", "ceiling"),
    [
        ("800ft/5000ft AGL/AMSL", (MSL, 800, "ft"), (GROUND, 5000, "ft")),
        ("1000/1650 ft GND/MSL", (MSL, 1000, "ft"), (GROUND, 1650, "ft")),
        ("300/900 m GND/MSL", (MSL, 300, "m"), (GROUND, 900, "m")),
        ("1000 ft AGL-AMSL", (MSL, 1000, "ft"), (GROUND, 1000, "ft")),
        ("4500ft AMSL/6000ft AGL", (MSL, 4500, "ft"), (GROUND, 6000, "ft")),
        ("FL65/FL95", (LEVEL, 65, "FL"), (LEVEL, 95, "FL")),
        ("3000ft or FL95", (MSL, 3000, "ft"), (LEVEL, 95, "FL")),
        ("9000ft/FL95", (MSL, 8515, "ft"), (MSL, 10485, "ft")),  # weather moves it by 300 m
        ("GND/1500ft", (GROUND, 0, "ft"), (GROUND, 1500, "ft")),
        ("1500 ft AMSL-", (MSL, 1500, "ft"), (MSL, 1500, "ft")),
    ],
)
def test_two_limits_in_one_become_a_limit_that_holds_for_both(both, floor, ceiling, one, report):
    assert one(f"AC D / AN Test / AL {both} / AH UNL / {SQUARE}").floor == Limit(*floor)
    assert one(f"AC D / AN Test / AL GND- / AH {both} / {SQUARE}").ceiling == Limit(*ceiling)
    assert report.verdict().outcome == "done"


def test_the_published_text_of_two_limits_is_kept(one, dump):
    both = "800ft/5000ft AGL/AMSL"
    assert both in dump(as_dataset(one(f"AC D / AN T / AL {both} / {SQUARE}")), "b.txt")


def test_limits_that_look_like_metres_hold_for_both_units_until_one_is_named(one, report):
    text = f"AC D / AN Test / AL 1066 MSL / AH 5943 MSL / {SQUARE}"
    named = one(text, unit="m")
    assert (named.floor, named.ceiling) == (Limit(MSL, 1066, "m"), Limit(MSL, 5943, "m"))
    assert report.verdict().outcome == "done"
    guessed = one(text)
    assert (guessed.floor, guessed.ceiling) == (Limit(MSL, 1066, "ft"), Limit(MSL, 5943, "m"))
    assert [each.code for each in report.entries] == ["openair-limits-look-metric"]


@pytest.mark.parametrize(
    ("text", "lat", "lon"),
    [
        ("47:00:00 N 008:00:00 E * mast", 47, 8),
        ("47:00:00 N 008:00:00 E ; mast", 47, 8),
        ("47:00:00 N 008:00:00 W   c29", 47, -8),
        ("45:10:20.55 N 6:05:01.2 E", 45 + 10 / 60 + 20.55 / 3600, 6 + 5 / 60 + 1.2 / 3600),
        ("45:19.996 N 006:00.000 E", 45 + 19.996 / 60, 6),
        ("46:59:60 N 008:00:00 E", 47, 8),
        ("15:0 S 8:30 e", -15, 8.5),
        ("N00:47:20 W008:00:00", 47 / 60 + 20 / 3600, -8),
        ("463000N 0081500E", 46.5, 8.25),
        ("46:30:00.N 008:15:00.W", 46.5, -8.25),
        ("46:30:00:N 008:15:00:E", 46.5, 8.25),
        ("46:30:00:S:008:15:00:E", -46.5, 8.25),
    ],
)
def test_spellings_of_a_point(one, text, lat, lon):
    assert one(f"{HEAD} / DP {text} / {SQUARE}").boundary.parts[0] == pytest.approx((lat, lon))


def test_rounding_carries(one, dump):
    text = dump(as_dataset(one(f"{HEAD} / DP 45:59:59.999 N 008:19:59.997 E / {SQUARE}")), "b.txt")
    assert "DP 46:00:00 N 008:20:00 E" in text


def test_three_digit_seconds_are_read_with_a_warning_and_written_with_two(one, dump, told):
    airspace = one(f"{HEAD} / V X=45:00:05 N 010:00:030 E / DC 2,7")
    assert airspace.boundary.radius == pytest.approx(2.7 * 1852)
    assert told("openair-three-digits") == [5]
    assert "V X=45:00:05 N 010:00:30 E\nDC 2.7\n" in dump(as_dataset(airspace), "b.txt")


@pytest.mark.parametrize("prose", ["along the border", "an der Grenze entlang"])
def test_prose_in_a_boundary_is_reported_by_line(one, told, prose):
    airspace = one(f"{HEAD} / DP 47:00:00 N 008:10:00 E / {prose} / {SQUARE}")
    assert len(airspace.boundary.parts) == 4
    assert told("openair-text-in-boundary") == [6]


def test_an_arc_with_unequal_radii_hits_both_ends(one, told):
    text = (
        f"{HEAD} / V X=47:00:00 N 008:00:00 E / DB 47:05:00 N 008:00:00 E, 46:54:54 N 008:00:00 E"
    )
    ring = outline(one(text).boundary)
    assert [*ring[0], *ring[-1]] == pytest.approx([47 + 5 / 60, 8, 46.915, 8])
    assert (ring[:, 1] >= 8).all()  # clockwise from north is the eastern half
    assert told("openair-arc-widened") == [6]


def test_arcs_by_angle_stay_arcs(one, dump):
    airspace = one(
        f"{HEAD} / V X=47:00:00 N 008:00:00 E / V D=- / DA 5,90,10 / DP 47:00:00 N 008:00:00 E"
    )
    arc = airspace.boundary.parts[0]
    bearing, _, metres = GEOD.inv(8, 47, arc.start.lon, arc.start.lat)
    assert (bearing, metres, arc.clockwise) == (pytest.approx(90), pytest.approx(9260), False)
    [written] = openair.parse_string(dump(as_dataset(airspace), "b.txt"))
    assert [each["type"] for each in written["geom"]["segments"]] == ["Arc", "Point", "Point"]


def test_an_arc_from_0_to_360_is_a_full_circle(one):
    ring = one(f"{HEAD} / V X=47:00:00 N 008:00:00 E / DA 1,0,360").boundary
    assert all(isinstance(part, Arc) for part in ring.parts)
    assert Measure(Circle(Position(47, 8), 1852), [ring]).contains(within=0.1)


def test_an_airway_is_as_wide_as_it_says(one):
    airway = one(f"{HEAD} / V W=2 / DY 47:00:00 N 008:00:00 E / DY 47:20:00 N 008:00:00 E").boundary
    assert Measure(Circle(Position(47.2, 8), 1850), [airway]).contains()
    assert not Measure(Circle(Position(47.2, 8), 1900), [airway]).contains()


def test_a_missing_name_is_made_up_and_a_second_name_starts_an_airspace(load, told):
    text = f"AC R / AL GND / AH FL50 / {SQUARE} / AN Upper / AL FL50 / AH FL95 / {SQUARE}"
    first, second = load("a.txt", text).airspaces
    assert (first.name, second.name, second.class_) == ("Airspace at line 1", "Upper", "R")
    assert (str(first.ceiling), str(second.ceiling)) == ("FL50", "FL95")
    assert told("openair-class-inherited") == [7]


def test_names_before_classes_pens_and_an_earlier_centre(load, told):
    pen = "AC,Q / SP 0,2,0,0,255 / SB -1,-1,-1"
    blocks = (
        "AN One / AC R / AH FL50 / VX=47:00:00 N 008:00:00 E / DC 1 / AN Two / AC P / "
        "AH FL50 / DC 2"
    )
    one, two = load("a.txt", f"{pen} / {blocks}").airspaces
    assert [(each.name, each.class_) for each in (one, two)] == [("One", "R"), ("Two", "P")]
    assert two.boundary == Circle(Position(47, 8), 3704)
    assert told("openair-centre-inherited") == [12]


def test_a_broken_centre_does_not_leave_the_old_one_in_force(load, told):
    text = f"{HEAD} / V X=47:00:00 N 008:00:00 E / DC 1 / {HEAD} / V X=somewhere / DC 1"
    assert len(load("a.txt", text).airspaces) == 1
    assert told("openair-no-centre") == [12]


@pytest.mark.parametrize("word", ["UNC", "UNCLASSIFIED"])
def test_class_and_type_are_apart_but_old_programs_get_the_type(one, dump, word):
    airspace = one(f"AC {word} / AY P / AN Test / AL GND / AH FL95 / {SQUARE}")
    assert (airspace.class_, airspace.type) == (word, "P")
    assert "\nAC P\nAN" in dump(as_dataset(airspace), "b.txt", version=1)


def test_an_empty_class_and_an_unknown_type_are_kept(one):
    airspace = one(f"AC / AY FIS_SECTOR / AN Test / AL GND / AH FL95 / {SQUARE}")
    assert (airspace.class_, airspace.type) == (None, "FIS_SECTOR")


@pytest.mark.parametrize("key", ["AF", "AR"])
def test_radio_details_come_in_any_order_and_survive(one, dump, key):
    airspace = one(f"{HEAD} / AX 0030 / {SQUARE} / {key} 120.505 / AG Tower")
    again = one(dump(as_dataset(airspace), "b.txt"))
    assert (again.frequency, again.station, again.transponder) == ("120.505", "Tower", "0030")


def test_every_activation_is_kept_in_a_file_that_openair_reads(one, dump):
    times = "AA 2026-05-01T08:00Z/2026-05-01T24:00Z / AA 2026-06-01T08:00Z/NONE"
    airspace = one(f"{HEAD} / {times} / {SQUARE}")
    moments = [datetime(2026, *parts, tzinfo=UTC) for parts in ((5, 1, 8), (5, 2), (6, 1, 8))]
    assert airspace.activations == (Activation(*moments[:2]), Activation(moments[2]))
    text = dump(as_dataset(airspace), "b.txt")
    assert openair.parse_string(text)[0]["activationTimes"]["end"] is None
    assert one(text).activations == airspace.activations
    assert dump(as_dataset(airspace), "b.txt", activations="each").count("\nAA ") == 2
    assert one(f"{HEAD} / AA NONE/NONE / {SQUARE}").activations == (Activation(),)
    assert one(f"{HEAD} / {SQUARE}").activations == ()


def test_a_rejected_block_costs_only_itself_unless_strict(load, run):
    load("a.txt", f"{HEAD} / {SQUARE} / AC R / AN Broken / DP nonsense / {HEAD} / {SQUARE}")
    result = run("convert", "a.txt", "b.txt")
    assert "a.txt:8: airspace skipped: it has no usable boundary: Broken" in result.stderr
    assert len(varioport.read("b.txt").airspaces) == 2
    run("convert", "a.txt", "c.txt", "--strict", code=1)
    with pytest.raises(varioport.FormatError, check=coded("file-unreadable")):
        varioport.read("c.txt")


def test_equal_shapes_with_other_names_are_both_kept(load, dump):
    both = load(
        "a.txt", f"{HEAD} / AF 120.000 / {SQUARE} / {HEAD.replace('Test', 'Other')} / {SQUARE}"
    )
    assert dump(both, "b.txt").count("\nAC ") == 2


@pytest.mark.parametrize("shape", ["DP {0} / DB {0}, {0}", "DB {0}, {0} / DP {0}"])
def test_a_full_turn_with_its_own_end_as_a_point(one, shape):
    airspace = one(f"{HEAD} / V X=47:10:00 N 008:00:00 E / " + shape.format("47:15:00 N 8:00:00 E"))
    assert outline(airspace.boundary)[:, 0].min() == pytest.approx(47 + 5 / 60, abs=1e-4)


def test_a_centre_between_class_and_name(load):
    text = f"{HEAD} / {SQUARE} / AC P / V X=47:00:00 N 008:00:00 E / AN B / AL GND / AH FL65 / DC 2"
    assert [each.class_ for each in load("a.txt", text).airspaces] == ["D", "P"]


@pytest.mark.parametrize("line", ["DP 47:00:00 N", "47:00:00 N 008:10:00 E"])
def test_a_boundary_that_lost_a_piece_is_marked(load, line):
    airspaces = load("a.txt", f"{HEAD} / {SQUARE} / {line} / {HEAD} / {SQUARE}").airspaces
    assert [each.incomplete for each in airspaces] == [True, False]


def test_a_second_limit_that_is_unknown_is_not_overruled(one):
    assert str(one(f"{HEAD} / AH NOTAM / {SQUARE}").ceiling) == "FL95 / NOTAM"


def test_swapped_limits_are_told_without_check(one, report):
    one(f"AC R / AN A / AL FL95 / AH FL65 / {SQUARE}")
    assert [(each.code, each.line) for each in report.entries] == [("floor-above-ceiling", 1)]


def test_version_1_keeps_a_prohibition(one, dump):
    assert "AC P\n" in dump(as_dataset(one(f"{HEAD} / AY P / {SQUARE}")), "b.txt", version=1)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("MSL", (MSL, 0, "ft")),
        ("sea level", (MSL, 0, "ft")),
        ("FL145 AMSL", (LEVEL, 145, "FL")),
        ("Flight Level 65", (LEVEL, 65, "FL")),
        ("SFC AGL", (GROUND, 0, "ft")),
    ],
)
def test_spellings_of_a_floor(one, text, limit):
    assert one(f"AC D / AN Test / AL {text} / AH UNL / {SQUARE}").floor == Limit(*limit)


def test_sea_level_is_no_ceiling(one):
    assert one(f"AC D / AN Test / AL GND / AH MSL / {SQUARE}").ceiling == Limit()


@pytest.mark.parametrize("direction", "+-")
@pytest.mark.parametrize("end", ["47:05:01 N 008:00:00 E", "47:05:00 N 008:00:01 E"])
@pytest.mark.parametrize("point", ["* none", "DP 47:05:00 N 8:00:00 E", "DP 47:00:00 N 8:00:00 E"])
def test_a_lone_arc_whose_ends_nearly_meet_is_a_full_turn(one, told, direction, end, point):
    arc = f"V D={direction} / V X=47:00:00 N 008:00:00 E / DB 47:05:00 N 008:00:00 E, {end}"
    circle = one(f"{HEAD} / {point} / {arc}").boundary
    assert circle.centre == (47, 8)
    assert 0 <= circle.radius - GEOD.inv(8, 47, 8, 47 + 5 / 60)[2] < 35
    assert told("openair-arc-as-circle") == [8]


def test_a_narrow_sector_and_a_rounded_tip_are_no_full_turns(one):
    centre = "V X=47:00:00 N 008:00:00 E"
    sector = one(f"{HEAD} / {centre} / DA 10,0,1.5 / DP 47:00:00 N 008:00:00 E")
    tip = "DB 47:05:00 N 008:00:00 E, 47:05:00 N 008:00:01 E"
    triangle = one(f"{HEAD} / {centre} / {tip} / DP 47:00:00 N 8:05:00 E / DP 47:00:00 N 7:55:00 E")
    assert [len(each.boundary.parts) for each in (sector, triangle)] == [2, 3]


@pytest.mark.parametrize(
    ("shape", "count"),
    [
        ("DP 47:00:00 N 8:00:00 E / DP 47:05:00 N 8:00:00 E / DP 47:10:00 N 8:00:00 E", 1),
        (f"{SQUARE} / DP 47:10:00 N 008:00:00 E", 1),  # out and back
        ("V X=47:00:00 N 008:00:00 E / DA 5,0,4", 1),
        ("V X=47:00:00 N 008:00:00 E / DC 0.001", 1),
        (f"{SQUARE} / DP 47:20:00 N 008:10:00 E / DP 47:10:00 N 008:05:00 E", 0),
        ("DP 47:0 N 8:0 E / DP 47:10 N 8:10 E / DP 47:10 N 8:0 E / DP 47:0 N 8:10 E", 0),  # an 8
        ("V X=47:00:00 N 008:00:00 E / DA 5,0,180", 0),
    ],
)
def test_a_boundary_without_area_is_reported(one, told, shape, count):
    one(f"{HEAD} / {shape}")
    assert len(told("airspace-without-area")) == count


def test_a_nameless_block_with_pens_and_no_limits_is_a_style_but_sets_the_centre(one):
    style = "AC R / SP 0,2,255,0,0 / V X=46:00:00 N 008:00:00 E / DC 0.05"
    assert one(f"{style} / {HEAD} / DC 1").boundary == Circle(Position(46, 8), 1852)


def test_slight_repairs_are_adjustments_and_a_skipped_shape_is_told_once(load, report):
    line = "DP 47:00:00 N 008:00:00 E / DP 47:00:00 N 008:00:00 E"
    load("a.txt", f"{HEAD} / {SQUARE} / DP 46:59:60 N 008:10:00 E / {HEAD} / {line}")
    found = [(entry.code, entry.level, entry.line) for entry in report.entries]
    assert found == [("openair-sixty", "warning", 8), ("too-few-points", "error", 9)]
