"""Faults of an IGC file that concern the whole flight, and not one record."""

from pathlib import Path

import pytest

import varioport
from varioport.toolkit.flight import analyse


def flight(wrong=(), tail="", head=""):
    """Northward at 0.03 minutes in 5 s, with the `wrong` fixes near the equator and very high."""
    fixes = [
        f"B12{n // 12:02}{n % 12 * 5:02}"
        + (
            f"0500{30 * n:03}N00800000EA0900009000"
            if n in wrong
            else f"47{30 * n:05}N00800000EA0100001050"
        )
        + tail
        for n in range(24)
    ]
    return "\n".join(filter(None, ["AXXX", "HFDTE150625", head, *fixes])).encode()


@pytest.mark.parametrize(
    ("wrong", "legs"), [({9}, 23), ({4, 5, 6, 15}, 23), ({0, 1}, 21), ({23}, 22)]
)
def test_a_leap_is_reported_and_left_out_of_the_figures(load, run, report, wrong, legs):
    [track] = (dataset := load("a.igc", flight(wrong))).tracks
    figures = analyse(track)
    assert figures.distance == pytest.approx(legs * 0.03 * 1853.25, rel=1e-3)
    assert figures.highest == 1050
    assert report.entries[0].code == "track-position-leaps"
    assert not any(each.needs_attention for each in report.entries)
    assert "leap" in run("check", "a.igc").stdout
    varioport.write(dataset, "b.igc", report=varioport.Report(strict=True))
    assert Path("b.igc").read_bytes() == flight(wrong)


@pytest.mark.parametrize(
    ("head", "code"), [("", "igc-i-record-missing"), ("I013637SIU", "igc-i-record-wrong")]
)
def test_a_missing_or_wrong_i_record_is_one_finding(load, report, head, code):
    load("a.igc", flight(tail="000", head=head))
    [finding] = report.entries
    assert (finding.code, finding.detail) == (code, "24 fixes, from this line on")


@pytest.mark.parametrize(("count", "outcome"), [(1, "done"), (11, "attention")])
def test_only_many_damaged_fixes_need_attention(load, report, count, outcome):
    load("a.igc", flight().replace(b"N008", b"X008", count))
    assert report.verdict().outcome == outcome
