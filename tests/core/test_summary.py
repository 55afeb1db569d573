import pytest

import varioport
from varioport import Level, Report


def test_slight_changes_share_one_line_and_are_still_refused(report):
    for line in range(1, 2772):
        report.adjust("60 seconds are carried", line=line)
    report.adjust("renamed", "A > B")
    [(level, text)] = report.summary()
    assert level is Level.WARNING
    assert "\n" not in text
    assert "60 seconds are carried (2,771); renamed (1)" in text
    assert sum(text.count("\n") for _, text in report.summary(None)) == 2771
    report.strict = True
    with pytest.raises(varioport.VarioportError, match="2772 skipped or altered"):
        report.enforce()


def test_a_caution_is_a_warning_that_a_strict_job_survives():
    report = Report(strict=True)
    report.caution("it never warns")
    report.enforce()
    assert report.summary() == [(Level.WARNING, "it never warns")]


def test_a_finding_is_told_once_and_the_gravest_last(report):
    for _ in range(2):
        report.error("skipped", "Dam", 3)
        report.note("selected all")
    assert report.summary() == [(Level.NOTE, "selected all"), (Level.ERROR, "3: skipped: Dam")]


def test_one_problem_in_many_files_is_one_message(report):
    for name in "abcde":
        with report.about(name):
            report.warn("no date")
    assert [text.split("\n    ") for _, text in report.summary()] == [
        ["no date (5 times)", "a", "b", "c", "and 2 more (report.summary(None) lists all)"]
    ]


def test_examples_give_way_before_any_title_does(report):
    for kind in range(12):
        for line in range(1, 50):
            report.warn(f"problem {kind}", "a long detail " * 30, line)
    report.error("left out", ", ".join(f"Zone {number}" for number in range(2000)))
    texts = [text for _, text in report.summary()]
    assert len(texts) == 13
    assert len("".join(texts)) < 1600
    assert texts[-1].startswith("left out: Zone 0, Zone 1")
    assert "Zone 1999" in report.summary(None)[-1][1]
