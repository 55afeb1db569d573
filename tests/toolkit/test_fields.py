"""The accounting of fields that readers meet."""

import pytest
from lxml import etree

from varioport import Report, VarioportError
from varioport.toolkit.reading.fields import Ledger

XML = b"""<Task v="1" xmlns:a="urn:a" a:b="c">
<Point Kind="start" new="1"><Name> A </Name><Flag/></Point>
<Point new="2"><Style><Any/></Style></Point>
<Extra><Inner/></Extra>
</Task>"""


def found(report):
    return {(each.data["field"], each.needs_attention) for each in report.entries}


def test_unread_keys_are_reported_once_and_need_attention_only_in_a_critical_place():
    report = Report(strict=True)
    point = {"r": 1, "new": 0, "blank": "", "at": {"lat": 1, "datum": "X"}}
    with Ledger(report) as ledger:
        task = ledger.fields({"v": 1, "by": "me", "points": [point, point]}, harmless=["v"])
        for each in task.children("points", critical=True):
            assert (each["r"], each.child("at").get("lat"), "new" in each) == (1, 1, True)
    assert len(report.entries) == 3
    assert found(report) == {("by", False), ("points/new", True), ("points/at/datum", True)}
    with pytest.raises(VarioportError):
        report.enforce()


def test_extras_and_skipped_records_are_accounted_for_and_a_note_passes_a_strict_job():
    report = Report(strict=True)
    with Ledger(report) as ledger:
        kept = ledger.fields({"R1": "4", "Other": "5"}, critical=True, ignore_case=True)
        assert (kept["r1"], kept.rest()) == ("4", {"Other": "5"})
        broken = ledger.fields({"a": {"b": 1}, "c": 1}, critical=True)
        broken.child("a")
        broken.skip()
        ledger.fields({"type": "oval"}, "goal").reject("type")
    assert found(report) == {("goal/type=oval", False)}
    report.enforce()


def test_tracking_an_element_and_checking_its_tree_find_the_same():
    tracked, checked = Report(), Report()
    with Ledger(tracked) as ledger:
        task = ledger.fields(etree.fromstring(XML), harmless=["@v"], ignore_case=True)
        points = task.children("point", critical=True, harmless=["Style"])
        assert [(p.get("@kind"), p.get("Name")) for p in points] == [("start", "A"), (None, None)]
    with Ledger(checked) as ledger:
        vocabulary = {"Task": {"@v", "Point"}, "Point": {"@Kind", "Name", "Style"}}
        ledger.check_tree(etree.fromstring(XML), vocabulary, critical=["Point"])
    for report in (tracked, checked):
        assert found(report) == {("Point/@new", True), ("Point/Flag", True), ("Task/Extra", False)}
        assert [each.line for each in report.entries] == [2, 2, 4]


def test_one_unread_key_among_many_records_is_found_and_belongs_to_its_item():
    report = Report()
    with Ledger(report) as ledger:
        for number in range(3000):
            record = ledger.fields({"a": 1, "b": 2} if number == 5 else {"a": 1})
            record.belongs_to(f"item {number + record['a']}")
    assert [(each.data["field"], each.item) for each in report.entries] == [("b", "item 6")]
