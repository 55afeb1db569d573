"""Every operation, with every fault at every step: a right result, or exit 1 and a true account."""

import json
import os
import re
import shutil
from datetime import UTC, time
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, point
from varioport import Dataset
from varioport._sessions import upload
from varioport._sessions.simulation import SimulatedLine, SimulatedPort
from varioport.instrument import Action, State
from varioport.model import Airspace, Circle, Position, Route, RoutePoint, Zone

A, B = point("New", 45.0), point("Eagle Launch", 45.5)  # an addition and an update
COURSE = ((A, 800), (B, 600), (B, 2000))  # the last is an exit
GATES = (time(11, tzinfo=UTC),)
UPLOAD = Dataset(
    (A, B),
    (Route("Task", tuple(RoutePoint(w, zone=Zone(radius)) for w, radius in COURSE), gates=GATES),),
    (Airspace("Zone", Circle(Position(45, 8), 900)),),
)
SIM = "{device}"
OPERATIONS = {
    "upload": ["convert", "up.geojson", SIM],
    "read": ["convert", SIM, "out/read.geojson"],
    "flights": ["flights", SIM, "out", "--verify"],
    "settings": ["settings", SIM, "pilot=Al"],
    "delete": ["delete", SIM, "waypoints", "{spare}", "--yes"],
    "sync": ["sync", SIM, "out/sync.cup"],
    "restore": ["restore", "backup.json", SIM, "--yes"],
    "task": ["convert", "up.geojson", SIM, "-O", "competition=yes", "--only", "routes"],
}
MORE_OPERATIONS = {
    "list": ["list", SIM],
    "replace": ["convert", "up.geojson", SIM, "--replace", "--yes"],
    "replace_ctrs": ["convert", "up.geojson", SIM, "--replace", "--yes", "--only", "airspaces"],
    "backup": ["backup", SIM, "saved.json"],
}
CASES = [
    *(("compeo", operation) for operation in OPERATIONS),
    *(("6015", operation) for operation in OPERATIONS if operation != "task"),
    *(("flarm", operation) for operation in ("upload", "flights", "settings")),
]
# Old and messy units, on the paths that only they take.
REAL_CASES = [
    ("compeo,model=galileo,protocol=2003", "list"),
    ("compeo,model=galileo,protocol=2003", "task"),
    ("compeo,model=galileo,protocol=2003,unknown=empty", "replace"),
    ("compeo,model=galileo,protocol=2003,framing=none", "task"),
    ("compeo,model=5020,firmware=1.14,unknown=refusal", "upload"),
    ("compeo,model=5020,repeat=1", "flights"),
    ("compeo,protocol=2008", "task"),
    ("compeo,model=6030,half_hour=yes", "task"),
    ("compeo,model=6030,protocol=2008,unknown=empty", "task"),
    ("compeo,model=6030,odd=yes", "backup"),
    ("compeo,odd=yes", "replace_ctrs"),
    ("6015,firmware=1.1.19", "list"),
    ("6015,firmware=1.1.19", "upload"),
    ("6015,odd=yes", "delete"),
    ("6015,odd=yes", "flights"),
]
RECOVERABLE = ("garble", "drop", "cut", "mute", "late", "lose")
STORES = {"waypoints": "waypoints", "airspaces": "ctrs"}
MOST_SECONDS = 400  # on the simulator's clock


class Bench:
    """Runs one operation again and again from the same start."""

    def __init__(self, unit, operation, run, monkeypatch):
        device, *options = unit.split(",")
        self.address, self.run = ",".join([f"{device}:sim=m.json", *options]), run
        self.replies, self.seconds, self.interrupt_at = 0, 0.0, None
        self._words = [
            w.replace("{spare}", "Old Mill Crossing" if device == "compeo" else "Larch Col")
            for w in (OPERATIONS | MORE_OPERATIONS)[operation]
        ]
        self._prepare()
        self._start = Path("m.json").read_bytes()
        put = SimulatedLine.put

        def watched(line, data, now):
            if not hasattr(line, "save"):  # no process is killed here, so one save will do
                line.save, line.simulator.on_change = line.simulator.on_change, lambda: None
            put(line, data, now)
            self.replies, self.seconds = line._replies, now
            if self.interrupt_at and line._replies >= self.interrupt_at:
                self.interrupt_at = None
                raise KeyboardInterrupt

        def accounting(plan, attempted, *more):
            self.changes = attempted
            report_failure(plan, attempted, *more)

        report_failure = upload.report_failure
        monkeypatch.setattr(SimulatedLine, "put", watched)
        monkeypatch.setattr(upload, "report_failure", accounting)
        monkeypatch.setattr(SimulatedPort, "close", lambda port: port.line.save())
        monkeypatch.setattr("os.fsync", lambda _: None)  # no power is cut here

    def _prepare(self):
        varioport.write(UPLOAD, "up.geojson")
        self.run("backup", self.address, "backup.json")
        backup = json.loads(Path("backup.json").read_text())
        kept = backup.get("waypoints", [])[:-1]
        backup |= {"settings": {"pilot": "Al"}, "waypoints": kept}
        Path("backup.json").write_text(json.dumps(backup))
        flight = memory("m.json")["flights"][0 if "6015:" in self.address else 1]
        lines = flight["igc"].splitlines(keepends=True)
        edit_memory("m.json", flights=[flight | {"igc": "".join(lines[:25] + lines[-5:])}])

    def attempt(self, fault=""):
        self.changes = []
        Path("m.json").write_bytes(self._start)
        for folder in ("out", "data"):
            shutil.rmtree(folder, ignore_errors=True)
        Path("out").mkdir()
        Path("saved.json").unlink(missing_ok=True)
        result = self.run(
            *(word.replace(SIM, self.address + fault) for word in self._words), code=None
        )
        assert self.seconds < MOST_SECONDS
        return result

    def outcome(self):
        stored = {
            key: sorted(map(str, value))
            if key == "waypoints" and isinstance(value, list)
            else value
            for key, value in memory("m.json").items()
        }
        files = {path.name: path.read_bytes() for path in Path("out").iterdir()}
        if Path("saved.json").exists():
            files["backup"] = re.sub('"made": .*', "", Path("saved.json").read_text())
        return stored, files


@pytest.fixture(params=CASES, ids="-".join)
def bench(request, run, monkeypatch):
    return Bench(*request.param, run, monkeypatch)


@pytest.fixture(params=REAL_CASES, ids="-".join)
def real_bench(request, run, monkeypatch):
    return Bench(*request.param, run, monkeypatch)


@pytest.mark.parametrize("fault", RECOVERABLE)
def test_a_single_fault_is_overcome(bench, fault):
    check_single_fault(bench, fault)


@pytest.mark.parametrize("fault", ["mute", "late"])
def test_a_lost_answer_is_not_taken_for_a_lacking_command(real_bench, fault):
    check_single_fault(real_bench, fault)


def steps(bench, fault):
    """In a long exchange, each fault takes every third step, unless all are asked for."""
    every = range(1, bench.replies + 1)
    if os.environ.get("VARIOPORT_EVERY_FAULT") or len(every) < 20:
        return every
    return every[sum(fault.encode()) % 3 :: 3]


def check_single_fault(bench, fault):
    clean = bench.attempt()
    assert clean.exit_code == 0, clean.stderr
    right = bench.outcome()
    for step in range(1, 8) if fault == "lose" else steps(bench, fault):
        result = bench.attempt(f",{fault}={step}")
        assert result.exit_code == 0, f"{fault}={step}: {result.stderr}"
        assert (bench.outcome(), result.stdout) == (right, clean.stdout), f"{fault}={step}"


@pytest.mark.parametrize("fault", ["hangup={}", "mute={}-", "garble={}-", "interrupt"])
def test_a_lasting_fault_ends_with_a_true_account_and_nothing_lost(bench, fault):
    check_lasting_fault(bench, fault)


@pytest.mark.parametrize("fault", ["hangup={}", "mute={}-"])
def test_a_pulled_cable_is_not_taken_for_a_lacking_command(real_bench, fault):
    check_lasting_fault(real_bench, fault)


def check_lasting_fault(bench, fault):
    clean = bench.attempt()
    assert clean.exit_code == 0, clean.stderr
    right = bench.outcome()
    for step in steps(bench, fault):
        bench.interrupt_at = step if fault == "interrupt" else None
        result = bench.attempt("" if fault == "interrupt" else "," + fault.format(step))
        stored, files = bench.outcome()
        assert result.exit_code in (0, 1)
        assert (stored, files) == right if result.exit_code == 0 else "error: " in result.stderr
        assert result.exit_code or result.stdout == clean.stdout
        assert files.items() <= right[1].items(), "a file is partial or wrong"
        assert_account_is_true(bench, stored)
        if finish := re.search(r"To finish it, use `varioport (.*)`", result.stderr):
            bench.run(*finish[1].split(), "--yes")
            kind = "ctrs" if "ctrs" in stored else "waypoints"
            assert len(memory("m.json")[kind]) == len(right[0][kind])


def assert_account_is_true(bench, stored):
    """What is called done is so, and what is called not sent is not."""
    for change in bench.changes:
        is_sure = (
            change.state in (State.DONE, State.NOT_SENT) and change.name != "Twin(2)"
        )  # a label
        if is_sure and change.action in (Action.ADD, Action.REMOVE) and change.kind in STORES:
            is_held = f"{change.name:16}" in str(stored[STORES[change.kind]])
            assert is_held == ((change.action is Action.ADD) == (change.state is State.DONE))


def test_uploads_that_are_always_lost_fail(run_json):
    varioport.write(UPLOAD, "up.geojson")
    verdict = run_json("convert", "up.geojson", "compeo:sim,lose=1-", code=1)
    account = {f["data"]["name"]: f["code"] for f in verdict["findings"] if "change" in f["data"]}
    assert account == {
        **dict.fromkeys(("New", "Eagle Launch"), "change-refused"),
        **dict.fromkeys(("COMPETITION-ROUTE", "Zone"), "change-not-sent"),
    }
