"""The commands that work on one instrument."""

import click

from varioport import flags
from varioport._report import Report
from varioport._sessions.instrument import connect
from varioport.cli._convert import print_changes
from varioport.errors import UsageError
from varioport.toolkit.terminal import job, print_json, print_table, trace_flag, verdict_flag


def flights_command() -> click.Command:
    @click.command(
        "flights",
        cls=flags.GroupedCommand,
        groups={"Which flights": ["--since", "--until"], "Checking": ["--verify", "--trace"]},
        examples={
            "Download the new flights, from whichever instrument is plugged in": (
                "flights device: flights/"
            ),
            "Only those of one day": (
                "flights compeo:COM3 flights/ --since 2026-07-19 --until 2026-07-19"
            ),
            "In half the time, with one copy of each": "flights 6015:COM4 flights/ --no-verify",
            "Try it without an instrument": "flights flarm:sim flights/",
        },
    )
    @click.argument("device")
    @click.argument("folder", type=click.Path())
    @click.option(
        "--verify/--no-verify",
        default=None,
        help="Also compare the flights that FOLDER has; or take one copy, without a checksum too.",
    )
    @click.option("--since", metavar="WHEN", help="Only flights from this day or time on (UTC).")
    @click.option("--until", metavar="WHEN", help="Only flights up to this day or time (UTC).")
    @trace_flag
    @verdict_flag
    @job
    def command(
        report: Report,
        device: str,
        folder: str,
        verify: bool | None,
        since: str | None,
        until: str | None,
    ) -> None:
        """Download the flights that FOLDER lacks, byte for byte."""
        with connect(device, report=report) as instrument:
            instrument.download(folder, verify=verify, since=since, until=until)

    return command


def backup_command() -> click.Command:
    @click.command("backup")
    @click.argument("device")
    @click.argument("file", type=click.Path())
    @flags.force_flag
    @trace_flag
    @job
    def command(report: Report, device: str, file: str, force: bool) -> None:
        """Save an instrument's waypoints, routes, airspaces and settings in FILE."""
        with connect(device, report=report) as instrument:
            instrument.backup(file, force=force)

    return command


def restore_command() -> click.Command:
    @click.command("restore")
    @click.argument("file", type=click.Path())
    @click.argument("device")
    @click.option("--keep", is_flag=True, help="Keep the items that the backup does not have.")
    @flags.dry_run_flag
    @flags.yes_flag
    @trace_flag
    @verdict_flag
    @job
    def command(
        report: Report, file: str, device: str, keep: bool, dry_run: bool, yes: bool
    ) -> None:
        """Make an instrument hold what the backup in FILE does."""
        with connect(device, report=report) as instrument:
            plan = instrument.restore(file, keep=keep, yes=yes, dry_run=dry_run).plan
        if plan and dry_run:
            print_changes(plan.changes)

    return command


def delete_command() -> click.Command:
    @click.command("delete")
    @click.argument("device")
    @click.argument("kind")
    @click.argument("names", metavar="[NAME]...", nargs=-1)
    @click.option("--all", "everything", is_flag=True, help="All of that kind.")
    @flags.dry_run_flag
    @flags.yes_flag
    @trace_flag
    @job
    def command(
        report: Report,
        device: str,
        kind: str,
        names: tuple[str, ...],
        everything: bool,
        dry_run: bool,
        yes: bool,
    ) -> None:
        """Remove items from an instrument. KIND is waypoints, routes, airspaces or flights."""
        if bool(names) == everything:
            raise UsageError("give either names or --all")
        with connect(device, report=report) as instrument:
            plan = instrument.delete(kind, names or None, yes=yes, dry_run=dry_run)
        if dry_run:
            print_changes(plan.changes)

    return command


def settings_command() -> click.Command:
    @click.command("settings")
    @click.argument("device")
    @click.argument("words", metavar="[NAME[=VALUE]]...", nargs=-1)
    @flags.json_flag
    @trace_flag
    @job
    def command(report: Report, device: str, words: tuple[str, ...], as_json: bool) -> str | None:
        """Show all settings or the named ones, or change them."""
        wanted = dict(word.split("=", 1) for word in words if "=" in word)
        with connect(device, report=report) as instrument:
            changed = instrument.configure(wanted) if wanted else {}
            values = instrument.settings(*(word.partition("=")[0] for word in words))
        if as_json:
            print_json({setting.name: value for setting, value in values.items()})
        else:
            print_table(
                ["Setting", "Value", "Unit", "Meaning", "Allowed"],
                [[s.name, value, s.unit, s.help, s.allowed] for s, value in values.items()],
            )
        return "No setting had to be changed." if wanted and not changed else None

    return command
