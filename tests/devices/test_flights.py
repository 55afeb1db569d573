from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, sent
from varioport_plugins.protocols.flytec import looks_whole

devices = pytest.mark.parametrize("device", ["compeo", "6015", "flarm"])


def folder():
    return {path.name: path.read_bytes() for path in sorted(Path("out").iterdir())}


def flights():
    return [flight["igc"].encode() for flight in memory("m.json")["flights"]]


def downloads(trace):
    return sum(
        line.startswith(("$PBRTR,", "ACT_21")) or line[6:7] == "\x22" for line in sent(trace)
    )


@devices
def test_only_missing_flights_are_fetched_byte_for_byte(run, device):
    address = f"{device}:sim=m.json,serial=42"
    run("flights", address, "out")
    maker = "FLA-SIM" if device == "flarm" else "FLY-00042"
    assert folder() == {
        f"2026-07-{day}-{maker}-01.igc": data for day, data in zip((19, 18), flights(), strict=True)
    }
    run("flights", address, "out", "--trace", "t")
    assert (downloads("t"), len(folder())) == (0, 2)


def test_a_different_or_cut_file_of_the_same_name_is_left_alone(run):
    run("flights", "compeo:sim=m.json", "out")
    (older, _), (newer, whole) = folder().items()
    Path("out", older).write_bytes(b"something else")
    Path("out", newer).write_bytes(whole[:-500])
    for _ in range(2):
        run("flights", "compeo:sim=m.json", "out")
    assert sorted(folder().values()) == sorted([b"something else", whole[:-500], *flights()])


def test_a_flight_that_inherits_an_erased_ones_name_is_still_fetched(run):
    run("flights", "6015:sim=m.json", "out")
    later = memory("m.json")["flights"][1]
    igc = later["igc"].replace("\nB15", "\nB18")
    edit_memory(
        "m.json", flights=[later | {"start": later["start"].replace("T15", "T18"), "igc": igc}]
    )
    run("flights", "6015:sim=m.json", "out")
    assert igc.encode() in folder().values()


def test_a_6015_flight_that_always_breaks_off_is_never_saved(run):
    run("info", "6015:sim=m.json")
    first = memory("m.json")["flights"][0]
    edit_memory("m.json", flights=[first | {"igc": first["igc"][:-100]}])
    assert "Not downloaded: 2026-07-19" in run("flights", "6015:sim=m.json", "out", code=1).stderr
    assert folder() == {}


def test_damage_and_repeated_fixes_do_not_look_whole(run):
    run("info", "compeo:sim=m.json")
    whole = flights()[1]
    fix = whole.splitlines(keepends=True)[20]
    assert looks_whole(whole)
    for damaged in (fix[:9] + fix[10:], fix.replace(b"N", b"O"), b"B00" + fix[3:], fix * 2):
        assert not looks_whole(whole.replace(fix, damaged))
    assert not looks_whole(whole[:-35])


def test_convert_takes_flights_only_when_they_are_meant(run):
    assert "2 flights not read" in run("convert", "compeo:sim=m.json", "a.gpx").stderr
    assert not varioport.read("a.gpx").tracks
    for number, words in enumerate(
        [[], ["--only", "tracks"], ["--flight", "1"], ["--flight", "shown"]]
    ):
        run("convert", "compeo:sim=m.json", f"{number}.igc", *words)
        assert Path(f"{number}.igc").read_bytes() == flights()["1" in words]
    run("convert", "compeo:sim=m.json", "out/", "--flight", "all", "--to", "igc")
    assert sorted(folder().values()) == sorted(flights())
    assert (
        "from 0 (latest) to 1"
        in run("convert", "compeo:sim", "b.gpx", "--flight", "2", code=1).stderr
    )


def test_no_flight_on_screen_is_explained(run):
    run("info", "compeo:sim=m.json")
    edit_memory("m.json", flight_on_screen=-1)
    assert (
        "flight analysis page"
        in run("convert", "compeo:sim=m.json", "a.igc", "--flight", "shown", code=1).stderr
    )


@devices
def test_progress_rises_to_the_end(device):
    class Watching(varioport.Report):
        def progress(self, label, done, total):
            shares.append(done / total)

    shares = []
    with varioport.connect(f"{device}:sim", report=Watching()) as instrument:
        instrument.download("out")
    assert (shares == sorted(shares), shares[-1], len(set(shares)) > 20) == (True, 1, True)


def test_a_name_from_an_instrument_cannot_leave_the_folder(monkeypatch):
    monkeypatch.setattr(
        "varioport_plugins.devices.compeo.driver.long_names",
        lambda starts, *_: ["../../a.igc", "/b./x"],
    )
    with varioport.connect("compeo:sim") as instrument:
        instrument.download("out")
    assert list(folder()) == ["a.igc", "b.x"]


def test_verifying_replaces_nothing_but_saves_the_true_flight(run):
    assert (
        "flights-unverified"
        in run("flights", "compeo:sim=m.json", "out", "--no-verify").stderr.codes
    )
    name, data = folder().popitem()
    Path("out", name).write_bytes(data.replace(b"N008", b"N009", 1))
    assert (
        "flight-name-taken" in run("flights", "compeo:sim=m.json", "out", "--verify").stderr.codes
    )
    assert len(folder()) == 3
    assert set(flights()) < set(folder().values())


def test_a_flarm_in_flight_is_not_said_to_be_empty(run):
    assert "in flight" in run("flights", "flarm:sim,flying=yes", "out", code=1).stderr
    assert "in flight" in run("convert", "flarm:sim,flying=yes", "a.igc", code=1).stderr


def test_the_flight_on_screen_is_fetched_until_two_copies_agree(run):
    run("convert", "compeo:sim", "a.igc", "--flight", "shown", "--trace", "t")
    assert sum("PBRIGC" in each for each in sent("t")) == 2


@pytest.mark.parametrize(("repeats", "fetched"), [(0, 2), (1, 3), (2, 3), (9, 4)])
def test_a_fix_that_is_sent_twice_is_not_saved(run, repeats, fetched):
    run("convert", f"compeo:sim=m.json,model=5020,repeat={repeats}", "a.igc", "--trace", "t")
    assert (Path("a.igc").read_bytes(), downloads("t")) == (flights()[0], fetched)


def test_a_fix_that_was_recorded_twice_stays(run):
    run("info", "compeo:sim=m.json")
    flight = memory("m.json")["flights"][1]
    fix = flight["igc"].splitlines(keepends=True)[30]
    edit_memory("m.json", flights=[flight | {"igc": flight["igc"].replace(fix, fix * 2)}])
    assert (
        "flytec-fix-repeated" in run("convert", "compeo:sim=m.json,repeat=1", "a.igc").stderr.codes
    )
    assert Path("a.igc").read_bytes() == flights()[0]
