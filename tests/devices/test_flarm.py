import json
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, point, sent
from support.places import SAMPLES
from varioport import Dataset
from varioport._sessions.simulation import SimulatedLine
from varioport.model import Route, RoutePoint
from varioport.toolkit.nmea import frame
from varioport_plugins.devices.flarm import RATES
from varioport_plugins.devices.flarm.simulator import FlarmSimulator
from varioport_plugins.protocols.nmea.decoding import trace_judge

SIM = "flarm:sim=f.json"
PRIVATE, PUBLIC = "DDA5A5", "DD1234"


def task(count, name="Süd*1"):
    return Dataset.of(
        [Route("Task", tuple(RoutePoint(point(f"{name} {n}", 46 + n / 10)) for n in range(count)))]
    )


@pytest.mark.parametrize("baud", RATES)
def test_the_baud_rate_is_found(run_json, baud):
    assert run_json("info", f"flarm:sim,baud={baud}")["status"]["baud rate"] == str(baud)


def test_info_in_words_and_nothing_is_changed_unasked(run):
    text = run("info", "flarm:sim,model=classic,error=11", "--trace", "t").stdout
    for words in (
        "Classic FLARM",
        "7.24",
        "pressure sensor",
        "the firmware has expired",
        "on the ground",
    ):
        assert words in text
    assert not [line for line in sent("t") if "PFLAC,S" in line or "PFLAR" in line]


def test_it_is_found_with_its_output_off(run):
    run("settings", SIM, "nmeaout=0", "baud=5")
    assert "flarm-no-heartbeat" in run("settings", SIM, "priv=1", "-v").stderr.codes


def test_a_task_is_declared_and_activated():
    varioport.write(task(2), SIM, report=varioport.Report(trace="t"))
    assert memory("f.json")["active_task"] == [
        "Task",
        "0000000N,00000000E,Takeoff",
        "4600000N,00800000E,Sued1 0",
        "4606000N,00800000E,Sued1 1",
        "0000000N,00000000E,Landing",
    ]
    assert sent("t")[-1] == "\n$PFLAR,0*55\r\n"


@pytest.mark.parametrize("count", [2, 10])
def test_long_names_are_fitted_to_both_limits(count):
    varioport.write(
        task(count, "A very long turnpoint name " * 3), SIM, report=varioport.Report(trace="t")
    )
    title, *lines = memory("f.json")["active_task"]
    names = [line[19:] for line in lines]
    assert 7 + 9 * len(names) + len(title + "".join(names)) <= 192
    assert [name[-1] for name in names[1:-1]] == [str(n) for n in range(count)]
    assert max(len(line.lstrip("\n")) for line in sent("t")) <= 83


@pytest.mark.parametrize(
    ("count", "simulator", "cause"), [(11, "", "2 to 10 points"), (3, ",flying=yes", "in flight")]
)
def test_a_task_is_refused_before_any_write(count, simulator, cause):
    with pytest.raises(varioport.InstrumentError, match=cause):
        varioport.write(task(count), SIM + simulator)
    assert memory("f.json")["task"] == []


def test_a_refused_command_is_shown(run, monkeypatch):
    monkeypatch.setattr(FlarmSimulator, "_set", lambda self, item, value: item == "NEWTASK")
    assert (
        "refuses $PFLAC,S,ADDWP,4648000N,00812000E,Eagle Launch"
        in run("convert", SAMPLES / "task.cup", SIM, code=1).stderr
    )
    assert memory("f.json")["active_task"] == []


@pytest.mark.parametrize("failure", [None, KeyboardInterrupt, RuntimeError])
def test_it_returns_to_text_mode_whatever_happens(monkeypatch, failure):
    class Failing(varioport.Report):
        def progress(self, label, done, total):
            if failure:
                raise failure

    lines, start = [], SimulatedLine.__init__
    monkeypatch.setattr(
        SimulatedLine, "__init__", lambda self, *a: lines.append(self) or start(self, *a)
    )
    with pytest.raises(failure or StopIteration):  # noqa: PT012
        varioport.read("flarm:sim", flight=0, report=Failing())
        raise StopIteration
    assert b"$PFLAU" in lines[0].simulator.each_second(19_200, 1000)


def test_service_commands(run):
    assert "acft         = 1" in run("flarm", "debug", SIM).stdout
    assert "saved its flights" in run("flarm", "readout", SIM).stderr
    assert "no storage medium" in run("flarm", "readout", f"{SIM},medium=no", code=1).stderr
    assert "pilot event" in run("flarm", "pilot-event", f"{SIM},flying=yes").stderr
    assert "Scenario 5 is running" in run("flarm", "scenario", SIM, 5).stderr
    assert "No scenario" in run("flarm", "scenario", SIM).stderr
    assert "no such scenario" in run("flarm", "scenario", SIM, 9, code=1).stderr
    assert "only a PowerFLARM" in run("flarm", "range", "flarm:sim,model=classic", code=1).stderr
    run("flarm", "debug", "compeo:sim", code=2)


def test_range_by_sector_and_its_reset(run):
    assert run("flarm", "range", SIM).stdout.splitlines()[2].split()[:3] == ["18-36", "5200", "60"]
    run("flarm", "range", SIM, "--reset", code=1)
    run("flarm", "range", SIM, "--reset", "--yes")
    assert memory("f.json")["range_points"] == 0


def test_power_save_and_waking(run):
    run("flarm", "power-save", f"{SIM},baud=57600")
    assert "no-answer" in run("info", SIM, code=1).stderr.codes
    run("flarm", "restart", SIM)
    assert not memory("f.json")["asleep"]


def test_a_factory_reset_needs_consent_and_can_be_undone(run):
    run("settings", SIM, "acft=7")
    run("flarm", "factory-reset", SIM, code=1)
    path = (
        run("flarm", "factory-reset", SIM, "--yes").stderr.partition("saved to ")[2].splitlines()[0]
    )
    assert memory("f.json")["items"] == {}
    run("restore", path, SIM)
    assert memory("f.json")["items"] == {"ACFT": "7"}


@pytest.mark.parametrize(
    "words",
    [["restart"], ["power-save"], ["factory-reset", "--yes"], ["debug"], ["readout"], ["scenario"]],
)
def test_nothing_is_disturbed_in_flight(run, words):
    number = [1] * (words == ["scenario"])
    assert "in flight" in run("flarm", *words, "flarm:sim,flying=yes", *number, code=1).stderr


def test_the_monitor_streams_and_records_all_but_private_aircraft(run):
    result = run(
        "monitor",
        "flarm:sim,paced=no,baud=57600",
        "--json",
        "--seconds",
        8,
        "--record",
        "log.nmea",
        "--trace",
        "t",
    )
    objects = list(map(json.loads, result.stdout.splitlines()))
    assert {"fix", "vario", "traffic", "status"} <= {each["topic"] for each in objects}
    assert "no collision display" in result.stderr
    received = "".join(
        json.loads(line).get("rx", "") for line in Path("t").read_text().splitlines()
    )
    for stored in (result.stdout, Path("log.nmea").read_text(), received):
        assert (PUBLIC in stored, PRIVATE in stored) == (True, False)
    assert len(varioport.read("log.nmea", options={"traffic": True}).tracks) == 2


def test_an_alarm_about_a_private_aircraft_is_stored_without_it(run, monkeypatch):
    beat = frame(f"PFLAU,1,1,2,1,3,-45,2,50,75,{PRIVATE}")
    monkeypatch.setattr(
        FlarmSimulator,
        "each_second",
        lambda *_: beat + frame(f"PFLAA,3,50,-50,50,2,{PRIVATE},0,,9,0,7,1") + beat,
    )
    result = run("monitor", "flarm:sim,paced=no", "--seconds", 1, "--record", "log.nmea")
    assert set(Path("log.nmea").read_bytes().splitlines(keepends=True)) == {
        frame("PFLAU,1,1,2,1,3,,2,,")
    }
    assert ("alarm level 3" in result.stdout, PRIVATE in result.stdout) == (True, False)


def test_a_trace_withholds_damaged_traffic_too():
    line = frame(f"PFLAA,0,1,2,3,2,{PRIVATE},0,,9,0,7,1")
    pieces = [
        line,
        line[8:],
        line[:-9] + b"\r\n",
        line.replace(b"7,1*", b"7,0*"),
        line.replace(b"PFLAA", b"PFL@A"),
    ]
    assert all(trace_judge()(piece) for piece in pieces)
    assert not trace_judge()(frame("PFLAC,A,ID,FFFFFF"))


def test_a_lost_heartbeat_is_shown(run, monkeypatch):
    beat = frame("PFLAU,0,1,1,1,0,,0,,") + frame("PFLAE,A,3,21")
    monkeypatch.setattr(
        FlarmSimulator, "each_second", lambda self, baud, now: beat * (not 2 < now < 7)
    )
    lines = run("monitor", "flarm:sim,paced=no", "--seconds", 9).stdout.splitlines()
    assert lines.index("HEARTBEAT LOST") < lines.index("heartbeat is back")
    assert "error: ERROR 21: power supply; fatal, it will not work" in lines


@pytest.mark.parametrize("baud", [4800, 9600])
def test_the_compeos_cyclic_output(run, baud):
    text = run(
        "monitor", f"compeo:sim,paced=no,live_baud={baud}", "--seconds", 6, "--trace", "t"
    ).stdout
    assert ("46.80000 8.20000" in text, "+1.5 m/s" in text, sent("t")) == (True, True, [])


def test_a_silent_line_is_an_error(run):
    run("info", SIM)
    edit_memory("f.json", asleep=True)
    assert "no live data" in run("monitor", f"{SIM},paced=no", "--seconds", 30, code=1).stderr
