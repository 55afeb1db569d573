"""Transfers over a pseudo-terminal, from a simulator paced at 57,600 baud."""

import json
import os
import tempfile
import time
from pathlib import Path

import varioport
from benchmarks.processes import heading, row
from support.serving import served

BYTE = 10 / 57_600
# What each simulator takes to store a waypoint, and to begin its list.
DELAYS = {"compeo": 200 * 0.02075, "6015": 200 * 0.125 + 3 * 0.1}
WAYPOINTS = varioport.Dataset.of(
    varioport.Waypoint(f"Point {n}", varioport.Position(46 + n / 500, 8), 1000) for n in range(200)
)


def traffic(trace):
    events = map(json.loads, trace.read_text().splitlines())
    return sum(len(event.get("tx", "") + event.get("rx", "")) for event in events)


def main():
    heading("Transfer", "Time", "Wire time and the instrument's delays", "Ratio", "Target")
    with tempfile.TemporaryDirectory() as name:
        os.environ["VARIOPORT_DATA"] = name
        for device in DELAYS:
            memory, trace = Path(name, f"{device}.json"), Path(name, "trace")
            for kind in ("routes", "waypoints"):
                with varioport.connect(f"{device}:sim={memory}") as instrument:
                    instrument.delete(kind, None, yes=True)
            with served(device, "--memory", memory, "-O", "paced=yes") as address:
                with varioport.connect(address) as instrument:
                    flight = instrument.flights()[0]
                    began = time.perf_counter()
                    size = len(instrument.driver.download(flight, lambda share: None))
                    took = time.perf_counter() - began
                row(
                    f"{device}: a flight of {size:,} bytes",
                    f"{took:.2f} s",
                    f"{size * BYTE:.2f} s",
                    f"{took / size / BYTE:.2f}",
                    1.1,
                )
                began = time.perf_counter()
                varioport.write(WAYPOINTS, address, report=varioport.Report(trace=trace))
                took, least = time.perf_counter() - began, traffic(trace) * BYTE + DELAYS[device]
                row(
                    f"{device}: 200 waypoints, read back",
                    f"{took:.2f} s",
                    f"{least:.2f} s",
                    f"{took / least:.2f}",
                    1.2,
                )


if __name__ == "__main__":
    main()
