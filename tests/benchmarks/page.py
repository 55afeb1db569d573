"""How long the corpus's flights take onto the page's map, beside converting them."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.processes import VARIOPORT, heading, row, seconds
from support.page import Pilot, chromium, server
from support.places import CORPUS

_ROUNDS = 5
_PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def on_the_map(browser, folder, flights):
    """From choosing the files until all are drawn, on a server that has just started."""
    with server(folder) as (address, _), browser.new_context() as context:
        pilot = Pilot(context, address)
        pilot.go("Airspace")  # its map is always shown, which loads the background
        expect(pilot.page.locator(".town").first).to_be_attached()
        pilot.go("Home")
        began = time.perf_counter()
        pilot.open(*flights)
        pilot.page.wait_for_function(
            f"document.querySelector('.map').dataset.tracks >= {len(flights)}"
        )
        pilot.page.evaluate(_PAINTED)
        return time.perf_counter() - began


def main():
    flights, pairs = sorted((CORPUS / "igc").glob("*.igc")), []
    with chromium() as browser:
        for _ in range(_ROUNDS):
            with tempfile.TemporaryDirectory() as folder:
                converting = seconds([VARIOPORT, "convert", *flights, f"{folder}/", "--to", "gpx"])
                pairs.append((on_the_map(browser, Path(folder), flights), converting))
    page, command = map(statistics.median, zip(*pairs, strict=True))
    ratio = statistics.median(a / b for a, b in pairs)
    heading("Flights", "Onto the page's map", "Command line, to GPX", "Ratio")
    row(len(flights), f"{page:.2f} s", f"{command:.2f} s", f"{ratio:.1f}")


if __name__ == "__main__":
    main()
