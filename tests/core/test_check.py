import sys
from pathlib import Path

import pytest

from support.places import SAMPLES

AIRSPACE = """AC D
AN Bow
AL FL100
AH FL50
DP 47:00:00 N 008:00:00 E
DP 47:06:00 N 008:06:00 E
DP 47:06:00 N 008:00:00 E
DP 47:00:00 N 008:06:00 E
AC D
AN Bow
AL GND
AH FL50
V X=47:00:00 N 008:00:00 E
DB 47:05:00 N 008:00:00 E, 46:54:00 N 008:00:00 E
DP nonsense
"""
FIX = "B{}4700000N00800000EA0100001050\n"


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.txt",
            AIRSPACE,
            {
                (1, "self-crossing"),
                (1, "is open"),
                (1, "floor above"),
                (9, "duplicate"),
                (14, "ends disagree"),
                (15, "skipped"),
            },
        ),
        (
            "a.cup",
            '"A",,,4700.000N,00800.000E\n-----Related Tasks-----\n"T","A","B"',
            {(3, "no such waypoint")},
        ),
        (
            "a.igc",
            "AXXX\nHFDTE150625\n" + FIX.format(120_005) + FIX.format(120_000),
            {(4, "backwards")},
        ),
    ],
    ids=["airspace", "task", "flight"],
)
def test_faults_are_listed_by_line(run, run_json, name, text, expected):
    Path(name).write_text(text)
    findings = [
        f for f in run_json("check", name, code=1)["files"][0]["findings"] if f["level"] != "note"
    ]
    assert len(findings) == len(expected)
    assert all(
        any(f["line"] == line and words in f["message"] for f in findings)
        for line, words in expected
    )
    assert f"{name}:{max(expected)[0]}: error" in run("check", name, code=1).stdout


def test_the_samples_are_sound_and_a_missing_file_stops_nothing(run):
    files = [path for path in SAMPLES.iterdir() if path.is_file() and path.suffix != ".md"]
    run("check", *files)
    assert run("check", "nothing", *files, code=1).stdout.count("0 errors") == len(files)


def test_a_signature_is_reported_but_never_called_valid(run):
    run("convert", "compeo:sim", "signed.igc")
    assert "only the maker's program can verify" in run("check", "signed.igc").stdout
    assert "signature: none" in run("check", SAMPLES / "flight.igc").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in validator is a shell script")
@pytest.mark.parametrize(
    ("status", "words"), [(0, "are valid"), (1, "was altered"), (2, "bad or missing")]
)
def test_the_validators_exit_codes_are_explained(run, status, words):
    Path("vali").write_text(f'#!/bin/sh\ntest -f "$1" && exit {status}\nexit 7\n')
    Path("vali").chmod(0o755)
    assert (
        words
        in run("check", SAMPLES / "flight.igc", "--vali", "./vali", code=min(status, 1)).stdout
    )
