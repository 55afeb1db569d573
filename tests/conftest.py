import json
import re
import sys
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial
import time_machine
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from serial.tools import list_ports

import varioport
from support.codes import Codes, Printed, declared
from support.places import CORPUS
from varioport.cli import cli as command_line
from varioport.findings import Impact, Message
from varioport.toolkit import terminal as wording

_NO_CORPUS = "the corpus of real files is absent; set VARIOPORT_CORPUS"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _never_format(message, spec):
    """An f-string would drop the translation unseen. English is asked for with `str` or `!s`."""
    caller = Path(sys._getframe(1).f_code.co_filename)
    assert caller.is_relative_to(Path(__file__).parent), f"{caller} formats a Message"
    return format(str(message), spec)


@pytest.fixture(autouse=True)
def _sandbox(tmp_path, monkeypatch):
    """No test sees the user's data folder or drives, or can reach a real port or server."""
    monkeypatch.setattr(Message, "__format__", _never_format)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VARIOPORT_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("VARIOPORT_VOLUMES", str(tmp_path / "volumes"))
    for server in ("VARIOPORT_CATALOGUE", "VARIOPORT_TERRAIN_SERVER"):
        monkeypatch.setenv(server, "http://127.0.0.1:0/")  # nothing can listen on port 0
    monkeypatch.setattr(list_ports, "comports", list)
    really_open = serial.serial_for_url

    def open_only_ours(name, *arguments, **settings):
        ours = (
            rf"/dev/(pts/|ttys)\d+|(socket|rfc2217)://127\.0\.0\.1:\d+|{re.escape(str(tmp_path))}.*"
        )
        assert re.fullmatch(ours, name), f"a test tried to open {name}"
        return really_open(name, *arguments, **settings)

    monkeypatch.setattr(serial, "serial_for_url", open_only_ours)


@pytest.fixture(autouse=True)
def clock():
    """The age of airspace, and whether its times are over, must not depend on the day."""
    with time_machine.travel(datetime(2026, 8, 1, 12, tzinfo=UTC).timestamp()) as traveller:
        yield traveller


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(_NO_CORPUS in str(each.longrepr) for each in skipped):
        terminalreporter.write_line(f"{count} cases did not run: {_NO_CORPUS}", yellow=True)


@pytest.fixture
def corpus():
    if not CORPUS.is_dir():
        pytest.skip(_NO_CORPUS)
    return CORPUS


@pytest.fixture
def run(monkeypatch):
    """Runs a command, and checks its exit code."""
    shown, summarise = [], wording.summarise

    def recording(findings, examples, *more):
        shown.extend(f for f in findings if examples is None or f.impact is not Impact.NOTE)
        return summarise(findings, examples, *more)

    monkeypatch.setattr(wording, "summarise", recording)

    def run(*words, code=0, input=None):
        shown.clear()
        result = CliRunner().invoke(command_line, list(map(str, words)), input=input)
        assert "fault in Varioport" not in result.stderr, result.stderr
        assert code is None or result.exit_code == code, result.output
        stderr = Printed(result.stderr)
        stderr.codes = Codes(each.code for each in shown)
        return SimpleNamespace(
            stdout=result.stdout,
            stdout_bytes=result.stdout_bytes,
            stderr=stderr,
            output=result.output,
            exit_code=result.exit_code,
            exception=result.exception,
        )

    return run


@pytest.fixture
def run_json(run):
    return lambda *words, code=0: json.loads(run(*words, "--json", code=code).stdout)


@pytest.fixture
def report():
    return varioport.Report()


@pytest.fixture
def load(tmp_path, report):
    """Reads text or bytes as a file of this name. ` / ` stands for a line break."""

    def load(name, content, **options):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (tmp_path / name).write_bytes(data)
        return varioport.read(name, options=options, report=report)

    return load


@pytest.fixture
def dump(tmp_path, report):
    """The text that a Dataset becomes in a file of this name."""

    def dump(dataset, name, format=None, **options):
        varioport.write(dataset, name, format=format, options=options, force=True, report=report)
        return (tmp_path / name).read_text("utf-8", "replace")

    return dump


@pytest.fixture
def told(report):
    """The lines of the findings that have this code and show these values, or None for each."""

    def told(code, *values):
        declared(code)
        found = (each for each in report.entries if each.code == code)
        return [each.line for each in found if all(value in str(each) for value in values)]

    return told
