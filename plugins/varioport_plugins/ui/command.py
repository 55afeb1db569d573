"""The `ui` command, and the shortcut that starts it."""

import os
import plistlib
import re
import shlex
import sys
from pathlib import Path

import click
import platformdirs

from varioport import Report, VarioportError
from varioport.toolkit.extras import require
from varioport.toolkit.terminal import job, say
from varioport_plugins.ui import OPEN_STREET_MAP


def make_shortcut(system: str = sys.platform) -> Path:
    """Returns the file or folder that was made."""
    try:
        return {"win32": _start_menu, "darwin": _application}.get(system, _desktop_entry)()
    except OSError as error:
        raise VarioportError(f"cannot write {error.filename}: {error.strerror}") from None


def _command(python: Path) -> tuple[str, str]:
    """The program that starts the page, and its arguments. The packaged one has no Python."""
    if getattr(sys, "frozen", False):
        return str(python.with_name("varioport-page").with_suffix(python.suffix)), ""
    return str(python), f" -m {__package__}.launcher"


def _write(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    path.chmod(0o755)
    return path


def _desktop_entry() -> Path:
    program, arguments = _command(Path(sys.executable))
    # The specification escapes once within the quotes, and once more for the value as a whole.
    quoted = re.sub(r'(["`$\\])', r"\\\1", program).replace("\\", "\\\\").replace("%", "%%")
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Varioport",
        "Comment=Airspace, waypoints, tasks and flights for your instrument",
        f'Exec="{quoted}"{arguments}',
        f"Icon={Path(__file__).with_name('static') / 'icon.svg'}",
        "Terminal=false",
        "Categories=Utility;",
    ]
    path = platformdirs.user_data_path() / "applications" / "varioport.desktop"
    return _write(path, "".join(f"{line}\n" for line in lines).encode())


def _application() -> Path:
    bundle = Path.home() / "Applications" / "Varioport.app"
    facts = {
        "CFBundleName": "Varioport",
        "CFBundleExecutable": "start",
        "CFBundlePackageType": "APPL",
    }
    _write(bundle / "Contents" / "Info.plist", plistlib.dumps(facts))
    program, arguments = _command(Path(sys.executable))
    script = f"#!/bin/sh\n{shlex.quote(program)}{arguments} >/dev/null 2>&1 &\n"
    _write(bundle / "Contents" / "MacOS" / "start", script.encode())
    return bundle


def _start_menu() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    program, arguments = _command(Path(sys.executable).with_name("pythonw.exe"))
    quoted = program.replace("%", "%%")
    script = f'@chcp 65001 >nul\r\n@start "" "{quoted}"{arguments}\r\n'
    return _write(roaming / "Microsoft/Windows/Start Menu/Programs/Varioport.cmd", script.encode())


def ui_command() -> click.Command:
    @click.command("ui")
    @click.option(
        "--port", type=click.IntRange(0, 65535), default=0, help="[default: any free one]"
    )
    @click.option(
        "--browser/--no-browser", default=True, help="Open the page, or only print its address."
    )
    @click.option(
        "--tiles",
        default=OPEN_STREET_MAP,
        metavar="URL|none",
        help="The background map.  [default: OpenStreetMap]",
    )
    @click.option(
        "--quit-after",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="End when no tab has been open for so long.",
    )
    @click.option("--shortcut", is_flag=True, help="Only add Varioport to the computer's programs.")
    @job
    def command(
        _: Report, port: int, browser: bool, tiles: str, quit_after: float | None, shortcut: bool
    ) -> None:
        """Serve a page that does every job, until Ctrl-C or its Quit button.

        It works offline, and only this computer can reach it.
        """
        require("nicegui", "ui")
        if shortcut:
            say(f"Varioport is now among your programs: {make_shortcut()}")
            return
        from varioport_plugins.ui.server import serve

        serve(port, browser, None if tiles == "none" else tiles, quit_after)

    return command
