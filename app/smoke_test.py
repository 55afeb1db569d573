"""Runs the three main jobs and the page from a built application, with no Python on the PATH.

`python app/smoke_test.py dist/Varioport`. With --drive and --port, it also writes to a drive and to
a Compeo. Never give it real ones.
"""

import argparse
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http.cookiejar import CookieJar
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

_PATIENCE = 180  # seconds for one step
_JOBS = (
    "convert samples/airspace.openair compeo:sim=compeo.json --near 46.8,8.2 --fit nearest",
    "flights compeo:sim flights/",
    "convert compeo:sim flight.kml --flight latest",
    "convert samples/flight.igc flight.gpx",
    "sync compeo:sim=compeo.json 6015:sim=6015.json",
    "convert samples/flight.igc samples/task.cup samples/airspace.openair flight.png",
    "convert samples/task.cup task.png --to xctsk-qr",
    "convert samples/flight.igc " + "samples/flight.igc " * 8 + "batch/ --to kmz",
)
_Run = Callable[[str], dict[str, Any]]


def run_job(program: Path, folder: Path, environment: dict[str, str], job: str) -> dict[str, Any]:
    """The job must end with a verdict that is not `failed`. Returns its JSON."""
    result = subprocess.run(
        [program, *job.split(), "--json"],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        timeout=_PATIENCE,
        check=False,
    )
    assert result.returncode == 0, f"varioport {job}: {result.stdout!r}"
    answer: dict[str, Any] = json.loads(result.stdout)
    print(f"{answer['outcome']}: varioport {job}", flush=True)
    return answer


def check_jobs(run: _Run, folder: Path) -> None:
    for job in _JOBS:
        run(job)
    assert "<trkpt" in (folder / "flight.gpx").read_text("utf-8")
    assert "<coordinates" in (folder / "flight.kml").read_text("utf-8")
    assert len(list((folder / "batch").iterdir())) == 9


def check_instrument(run: _Run, address: str, folder: Path) -> None:
    """Airspace that is uploaded must read back, and a flight must come down."""
    scratch = Path(tempfile.mkdtemp(dir=folder)).name
    run(f"convert samples/airspace.openair {address} --near 46.8,8.2 --yes")
    run(f"convert {address} {scratch}/zones.openair")
    assert "\nAN " in (folder / scratch / "zones.openair").read_text("utf-8")
    run(f"flights {address} {scratch}/")
    assert list((folder / scratch).rglob("*.igc"))


def check_page(program: Path, folder: Path, environment: dict[str, str]) -> None:
    """The page must come in each language, with every script and style sheet that it names."""
    command = [str(program.with_stem("varioport-page")), "--no-browser", "--tiles=none"]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as server:
        watchdog = threading.Timer(_PATIENCE, server.kill)
        watchdog.start()
        try:
            assert server.stdout
            address = server.stdout.readline().decode().strip()
            assert address.startswith("http://127.0.0.1:"), address
            _wait_until_listening(address)
            _check_languages(address)
        finally:
            watchdog.cancel()
            server.terminate()


def _wait_until_listening(address: str) -> None:
    for _ in range(_PATIENCE * 5):
        with suppress(ConnectionError):
            socket.create_connection(("127.0.0.1", urlsplit(address).port or 0)).close()
            return
        time.sleep(0.2)


def _check_languages(address: str) -> None:
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
    browser = urllib.request.build_opener(*handlers)
    for language, word in (("en", "Airspace"), ("de", "Luftraum"), ("fr", "Espace")):
        browser.addheaders = [("Accept-Language", language)]
        page = browser.open(address, timeout=_PATIENCE).read().decode()
        assert word in page, f"the page is not in {language}"
    files = set(re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css))"', page))
    assert files
    for file in files:
        assert browser.open(address.partition("/?")[0] + file, timeout=_PATIENCE).read()
    print(f"The page answers in three languages, with {len(files)} files.")


def main(application: Path, drive: str | None, port: str | None) -> None:
    """Run all checks in a scratch folder."""
    name = "varioport.exe" if sys.platform == "win32" else "varioport"
    program = next(path for path in application.rglob(name) if path.is_file())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        shutil.copytree(application / "samples", folder / "samples")
        environment = {key: os.environ[key] for key in ("SYSTEMROOT", "TEMP") if key in os.environ}
        for key in ("PATH", "HOME", "USERPROFILE", "VARIOPORT_DATA", "VARIOPORT_VOLUMES"):
            environment[key] = str(folder / key.lower())
            (folder / key.lower()).mkdir()
        run = partial(run_job, program, folder, environment)
        check_jobs(run, folder)
        if drive:
            (logs := Path(drive + os.sep, "XCSoarData", "logs")).mkdir(parents=True)
            shutil.copy(folder / "samples" / "flight.igc", logs)
            check_instrument(run, f"drive:{drive}", folder)
        if port:
            check_instrument(run, f"compeo:{port}", folder)
        check_page(program, folder, environment)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("application", type=Path)
    parser.add_argument("--drive", help="an empty folder, or the letter of one")
    parser.add_argument("--port", help="the port of `varioport simulate compeo`")
    arguments = parser.parse_args()
    main(arguments.application.resolve(), arguments.drive, arguments.port)
