"""The page's server and a headless Chromium, neither of which can reach anything else."""

import http.client
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Its only serial port is the link `cable` in its working folder.
_SERVER = """
import os, runpy
from serial.tools import list_ports, list_ports_common

def comports():
    port = list_ports_common.ListPortInfo(os.path.abspath("cable"), skip_link_detection=True)
    port.vid, port.pid, port.description = 0x067B, 0x2303, "USB-Serial Controller"
    return [port] if os.path.lexists("cable") else []

list_ports.comports = comports
runpy.run_module("varioport_plugins.ui.launcher", run_name="__main__")
"""
# The server takes events in order, and redraws a tab ten times a second.
_CATCH_UP = """async () => {
    const roundTrip = () => window.socket.timeout(30_000).emitWithAck("ack", { client_id: "" });
    await roundTrip();
    await new Promise((resume) => setTimeout(resume, 110));
    await roundTrip();
    await roundTrip();
}"""
expect.set_options(timeout=30_000)


def request(url, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.request(method, path, headers=headers)
    return connection.getresponse()


@contextmanager
def server(folder, *arguments):
    """Yields the address and the process. `folder` is its home, and has its drives in `media`."""
    (folder / "media").mkdir(exist_ok=True)
    own = {"HOME": folder, "VARIOPORT_DATA": folder / "data", "VARIOPORT_VOLUMES": folder / "media"}
    environment = os.environ | {name: str(path) for name, path in own.items()}
    environment.pop("PYTEST_CURRENT_TEST", None)  # NiceGUI would take it as one of its own tests
    command = [sys.executable, "-c", _SERVER, "--no-browser", "--tiles", "none", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment, cwd=folder
    ) as process:
        try:
            address = process.stdout.readline().strip()
            for _ in range(600):
                with suppress(ConnectionError):
                    request(address, "/")
                    break
                time.sleep(0.1)
            yield address, process
        finally:
            process.terminate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)


class Pilot:
    """Uses one tab by the words that are on it. No click is ever repeated."""

    def __init__(self, context, address):
        self.page = context.new_page()
        self.page.goto(address)
        self.map = self.page.locator(".map")
        self.outcome = self.page.locator(".outcome")
        self.dialog = self.page.get_by_role("dialog")
        self._wait_until_connected()

    def _wait_until_connected(self):
        expect(self.map).to_have_attribute("data-picking", re.compile("."))
        expect(self.page.locator("body")).to_have_js_property("inert", False)

    def reload(self):
        self.page.reload()
        self._wait_until_connected()

    def catch_up(self):
        """Wait until the tab shows what the last step did, as it does before a person acts."""
        self.page.evaluate(_CATCH_UP)

    def go(self, screen):
        self.catch_up()
        link = self.page.locator("nav").get_by_role("link", name=screen)
        link.click()
        expect(link).to_have_attribute("aria-current", "page")

    def button(self, name, **how):
        return self.page.get_by_role("button", name=name, **how)

    def press(self, name, **how):
        self.catch_up()
        self.button(name, **how).first.click()

    def click(self, text):
        self.page.get_by_text(text).first.click()

    def checkbox(self, name):
        return self.page.get_by_role("checkbox", name=name).first

    def tick(self, name):
        self.catch_up()
        self.checkbox(name).click()

    def type(self, label, text):
        self.catch_up()
        self.page.get_by_label(label, exact=True).fill(str(text))

    def unfold(self, label):
        self.page.locator(".q-select").filter(has_text=label).click()

    def option(self, name):
        return self.page.get_by_role("option", name=name).first

    def choose(self, label, option):
        self.unfold(label)
        self.option(option).click()
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def open(self, *paths):
        self.page.set_input_files("input[type=file]", [Path(path) for path in paths])

    def pick(self, name, button="Choose an instrument"):
        self.page.locator(".controls").get_by_role("button", name=button).first.click()
        if name.startswith("Simulator"):
            self.click("Try without an instrument")
        self.dialog.get_by_role("button", name=re.compile(name)).click()
        expect(self.dialog).to_have_count(0)

    def escape(self):
        self.page.keyboard.press("Escape")
        expect(self.dialog).to_have_count(0)

    def sees(self, text, within=".workspace"):
        expect(self.page.locator(within)).to_contain_text(text)

    def is_told(self, text, tone):
        expect(self.outcome).to_contain_text(text)
        expect(self.outcome).to_contain_class(tone)

    def downloads(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(path := Path("downloads", download.value.suggested_filename))
        return path
