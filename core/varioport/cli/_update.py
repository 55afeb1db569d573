"""`update`, and the list of the instruments that it knows."""

import functools
from pathlib import PurePath
from typing import Any

import click

from varioport import flags
from varioport._jobs.update import LoadedAirspace, loaded_airspace, update
from varioport._report import Report
from varioport.cli._convert import print_changes
from varioport.errors import UsageError
from varioport.instrument import Action
from varioport.toolkit.terminal import job, print_json, print_table, say, trace_flag, verdict_flag
from varioport.toolkit.units import distance_text

_EXAMPLES = {
    "What is loaded, and how old it is": "update",
    "Renew the files and the instrument": "update compeo:COM3 --download",
}


def _site(loaded: LoadedAirspace) -> str:
    if not (site := loaded.site):
        return ""
    place = "a route" if site.corridor else site.name or "{:.4f}, {:.4f}".format(*site.centre)
    return place if site.radius is None else f"{place}, {distance_text(site.radius)}"


def _print_known() -> None:
    rows: list[list[object]] = []
    for each in (known := loaded_airspace()):
        when = f"{each.time:%Y-%m-%d}" + ("" if each.is_finished else ", cut off")
        first = [f"{each.model} {each.serial}", each.address, when, _site(each)]
        for number, (path, date) in enumerate(each.files):
            rows.append([*([""] * 4 if number else first), PurePath(path).name, date or "no date"])
    print_table(["Instrument", "Address", "Loaded", "Site", "File", "Dated"], rows)
    if not known:
        say("No instrument is known yet. Load its airspace once with `varioport convert`.")


def _as_json(loaded: LoadedAirspace) -> dict[str, Any]:
    site = loaded.site
    return {
        "address": loaded.address,
        "model": loaded.model,
        "serial": loaded.serial,
        "time": loaded.time.isoformat(timespec="seconds"),
        "finished": loaded.is_finished,
        "site": site and {"name": site.name, "course": site.course, "radius": site.radius},
        "files": [{"path": path, "date": date and str(date)} for path, date in loaded.files],
    }


def update_command() -> click.Command:
    @job
    def load_again(report: Report, device: str | None, **arguments: Any) -> None:
        """Load an instrument's airspace again, from today's files.

        The site and the selection stay as they were. Without DEVICE, it lists the instruments that
        Varioport has loaded, with their files.
        """
        if device is None:
            raise UsageError("name the instrument, as in `varioport update compeo:COM3 --download`")
        plan = update(device, report=report, **arguments).plan
        if plan and arguments["dry_run"]:
            print_changes(plan.doing(Action.ADD, Action.UPDATE, Action.REMOVE))

    @click.command("update", cls=flags.GroupedCommand, groups={}, examples=_EXAMPLES)
    @click.argument("device", required=False)
    @click.option("--download", is_flag=True, help="First renew the files from the catalogue.")
    @flags.dry_run_flag
    @flags.yes_flag
    @trace_flag
    @verdict_flag
    @functools.wraps(load_again)
    def command(**arguments: Any) -> None:
        if arguments["device"] or arguments["download"]:
            load_again(**arguments)
        elif arguments["verdict_as_json"]:
            print_json({"instruments": list(map(_as_json, loaded_airspace()))})
        else:
            _print_known()

    return command
