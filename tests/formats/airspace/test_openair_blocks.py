"""Which airspace each OpenAir record and finding belongs to, and the date in a file's header."""

from datetime import date
from pathlib import Path

import pytest

import varioport
from varioport.toolkit.reading.dates import stated_date

NEAR = "DP 47:00:00 N 008:00:00 E / DP 47:10:00 N 008:00:00 E / DP 47:10:00 N 008:10:00 E"
FAR = NEAR.replace("47:", "41:")
LIMITS = "AL GND / AH FL95"
SOUND = f"AC D / AN Near / {LIMITS} / {NEAR}"


@pytest.mark.parametrize(
    ("between", "types", "radios"),
    [
        (" / AY TMA / AF 128.000 / AN Second", [None, "TMA"], [None, "128.000"]),
        (" / AY TMA / AC D / AN Second", [None, "TMA"], [None, None]),
        ("AY TMA / AN Second", [None, "TMA"], [None, None]),
        (" / AY TMA /  / AN Second", [None, "TMA"], [None, None]),
        ("AF 128.000 /  / AY TMA / AN Second", [None, "TMA"], ["128.000", None]),
        ("AY TMA / AF 128.000 /  / AC D / AN Second", ["TMA", None], ["128.000", None]),
        ("AY TMA / AF 128.000 / AC D / AN Second", ["TMA", None], ["128.000", None]),
    ],
)
def test_records_between_two_airspaces_go_to_the_one_that_they_touch(load, between, types, radios):
    both = load("a.txt", f"{SOUND} / {between} / {LIMITS} / {FAR}").airspaces
    assert [each.name for each in both] == ["Near", "Second"]
    assert ([each.type for each in both], [each.frequency for each in both]) == (types, radios)


def test_a_table_of_named_colours_is_no_fault(load, report):
    colours = " / ".join(f"AC {c} / AN COLORENTRY / SP 0 1 0x0000FF / SB 0xFF00" for c in "ABR")
    assert [each.name for each in load("a.txt", f"{colours} / {SOUND}").airspaces] == ["Near"]
    assert {entry.level for entry in report.entries} == {"note"}


def test_an_unknown_record_is_named_once(load, report):
    load("a.txt", f"{SOUND} / XY 1 / AC D / XY 2 / AN Far / {LIMITS} / {FAR}")
    [found] = report.entries
    assert (found.code, found.line, found.needs_attention) == ("openair-unknown-record", 8, True)
    assert "XY" in found.message


def needs_attention(text, near="47.1,8.05"):
    """Whether anything in the file does. That it covers no whole country is another matter."""
    Path("a.txt").write_text(f"{SOUND} / {text}".replace(" / ", "\n"))
    report = varioport.Report()
    varioport.read("a.txt", filters={"near": near, "radius": "50km"}, report=report)
    return any(each.needs_attention and each.line for each in report.verdict().findings)


@pytest.mark.parametrize(
    "far",
    [
        f"AC R / AN Far / AL GND / AH ask the tower / {FAR}",
        f"AC R / AN Far / AL GND / {FAR}",
        f"AC R / AN Far / AL FL95 / AH FL65 / {FAR}",
        f"AC / AN Far / {LIMITS} / {FAR}",
        f"AC R / AN Far / {LIMITS} / XY 1 / {FAR}",
        f"AC R / AN Far / {LIMITS} / {FAR} / along the border",
        f"AC R / AN Cut off / {LIMITS} / DP 41:00:00 N 008:00:00 E / DP 41:20:00 N 008:00:00 E",
    ],
)
def test_a_doubtful_airspace_needs_attention_only_where_it_is_selected(far):
    nearby = f"AC D / AN Other / {LIMITS} / {FAR}"
    assert not needs_attention(f"{far} / {nearby}")
    assert needs_attention(f"{far} / {nearby}", near="41.1,8.05")


@pytest.mark.parametrize("shape", ["DP nonsense", "DP 41:00:00 N 008:00:00 E / DP 47:1x / DP 4"])
def test_a_skipped_airspace_without_a_known_place_always_counts(shape):
    assert needs_attention(f"AC R / AN Lost / {LIMITS} / {shape}")


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("*DATE: 2026-03-19", date(2026, 3, 19)),
        ("*DATE: 23-05-2025", date(2025, 5, 23)),
        ("* Creation date: 08.09.2016 16:39", date(2016, 9, 8)),
        ("* created 1 May 2020\n* effective from 19th March 2026", date(2026, 3, 19)),
        ("*  Airspace valid 27-November-2025 to 11-June-2026 *", date(2025, 11, 27)),
        ("* updated: Feb 14,2000\n* updated 2001-02-03", date(2001, 2, 3)),
        ("* Last Generated: 2024-06-01T04:33:25.885Z", date(2024, 6, 1)),
        ("* Mise à jour du 1er juillet 2025", date(2025, 7, 1)),
        ("* Stand: 3. März 2025", date(2025, 3, 3)),
        ("* created 2020-01-05, updated 2024-02-20", date(2024, 2, 20)),
        ("* updated 2020-01-05\n* updated 03/04/2026", None),
        ("*DATE: 03/04/2026", None),
        ("*DATE: 2026-02-30", None),
        ("* valid until 31 Dec 2026", None),
        ("* Law of 22.10.2009", None),
        ("* (c) 2026, version 2.1", None),
    ],
)
def test_only_a_labelled_and_unambiguous_date_is_stated(header, expected):
    assert stated_date(header) == expected


def test_the_date_comes_from_the_header_only(load):
    assert load("a.txt", f"*DATE: 2026-03-19 / {SOUND}").origins[0].date == date(2026, 3, 19)
    assert load("a.txt", f"{SOUND} / * valid 2026-03-19 / {SOUND}").origins[0].date is None
