"""What other programs make of the OpenAir that we write."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import varioport
from support.builders import star
from varioport.model import Circle, Limit, Position, Reference

GROUND, MSL, LEVEL = Reference.GROUND, Reference.MSL, Reference.FLIGHT_LEVEL
ZONE = star("Zone", [900] * 3, floor=Limit(GROUND, 0, "ft"), ceiling=Limit(LEVEL, 95, "FL"))
HEIGHT = r"FL[\d.]+|[\d.]+(ft|m) (AGL|AMSL|STD)"  # all that the specification allows


@pytest.fixture
def written(dump):
    def written(version=None, **fields):
        options = {"version": version} if version else {}
        return dump(varioport.Dataset.of([replace(ZONE, **fields)]), "a.txt", **options)

    return written


def record(text, key):
    found = re.search(rf"(?m)^{key} (.*)", text)
    return found and found[1]


def metres(text):
    if text in ("GND", "UNL"):
        return float("-inf" if text == "GND" else "inf")
    factor = 30.48 if "FL" in text else 0.3048 if "ft" in text else 1
    return float(re.search(r"[\d.]+", text)[0]) * factor


limits = st.one_of(
    st.sampled_from([Limit(), Limit(text="NOTAM"), Limit(text="Ask on 122.8")]),
    st.builds(Limit, st.just(LEVEL), st.integers(1, 1300).map(lambda n: n / 2), st.just("FL")),
    st.builds(
        Limit,
        st.sampled_from([MSL, GROUND, LEVEL]),
        st.integers(-99, 140_000).map(lambda n: n / 2),
        st.sampled_from(["m", "ft"]),
    ),
)


@pytest.mark.parametrize("version", [None, 1, 2])
@given(floor=limits, ceiling=limits)
def test_limits_have_only_the_specifications_words_and_read_back(written, version, floor, ceiling):
    text = written(version, floor=floor, ceiling=ceiling)
    low, high = record(text, "AL"), record(text, "AH")
    assert re.fullmatch(f"GND|{HEIGHT}", low)
    assert re.fullmatch(f"UNL|{HEIGHT}", high)
    assert low == "GND" if floor.metres is None else metres(low) <= floor.metres + 1e-6
    assert metres(high) >= (30_000 if ceiling.metres is None else ceiling.metres - 1e-6)
    [again] = varioport.read("a.txt").airspaces
    assert (str(again.floor), str(again.ceiling)) == (str(floor), str(ceiling))


def test_an_unknown_limit_is_warned_of_and_an_edited_record_outranks_the_comment(
    written, load, told
):
    text = written(ceiling=Limit(text="NOTAM"))
    assert told("unknown-limit-widened") == [None]
    assert str(load("b.txt", text.replace("AH UNL", "AH FL65")).airspaces[0].ceiling) == "FL65"


def test_heights_above_the_ellipsoid_are_written_above_sea_level(written):
    # EGM96 lies 17.16 m above the ellipsoid at 0 N, 0 E.
    low, high = (Limit(Reference.ELLIPSOID, height, "m") for height in (100, 4550))
    text = written(boundary=Circle(Position(0, 0), 500), floor=low, ceiling=high)
    assert (record(text, "AL"), record(text, "AH")) == ("82m AMSL", "4533m AMSL")


@pytest.mark.parametrize(
    ("words", "version", "expected"),
    [
        (("R", None), None, (False, "R", None)),
        (("CTR", None), None, (False, "CTR", None)),
        (("D", "CTR"), None, (True, "D", "CTR")),
        (("G", "FIS_SECTOR"), None, (False, "G", "FIS_SECTOR")),
        (("R", None), 2, (True, "UNC", "R")),
        (("W", None), 2, (True, "UNC", "GSEC")),
        (("G", "FIS_SECTOR"), 2, (True, "G", "FIS")),
        (("Q7", None), 2, (True, "UNC", "CUSTOM")),
        (("UNC", "TRA"), 1, (False, "R", None)),
        (("UNC", "ATZ"), 1, (False, "CTR", None)),
        (("UNC", "FIS"), 1, (False, "G", None)),
        (("UNC", "DANGER"), 1, (False, "Q", None)),
        ((None, None), 1, (False, "R", None)),
    ],
)
def test_the_header_is_true_and_old_readers_see_a_restriction(written, words, version, expected):
    text = written(version, class_=words[0], type=words[1])
    assert ("*VERSION: 2.1" in text, record(text, "AC"), record(text, "AY")) == expected


def test_a_star_in_a_name_is_replaced(written, told):
    assert record(written(name="R*12 north"), "AN") == "R+12 north"
    assert told("characters-replaced") == [None]


def test_version_1_has_short_lines_and_points_in_one_pattern(written):
    centre = Position(47 + 0.5 / 3600, 8)
    text = written(1, name="ü" * 200, boundary=Circle(centre, 500), extras={"a.b": "x" * 200})
    assert max(len(line.encode()) for line in text.splitlines()) < 126
    assert "V X=47:00:00.50 N 008:00:00.00 E" in text
