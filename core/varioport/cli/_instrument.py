"""The commands that work on one instrument."""

import click

from varioport import flags
from varioport._internal.instruments.instrument import connect
from varioport._internal.reporting.report import Report
from varioport.cli._plan_summary import conclude
from varioport.errors import UsageError
from varioport.toolkit.terminal import job, print_json, print_table, trace_flag
from varioport.toolkit.units import counted


def flights_command() -> click.Command:
    @click.command("flights")
    @click.argument("device")
    @click.argument("folder", type=click.Path())
    @click.option("--verify", is_flag=True, help="Download all, each until two copies agree.")
    @click.option("--since", metavar="WHEN", help="Only flights from this day or time on (UTC).")
    @click.option("--until", metavar="WHEN", help="Only flights up to this day or time (UTC).")
    @trace_flag
    @job
    def command(
        report: Report, device: str, folder: str, verify: bool, since: str | None, until: str | None
    ) -> str:
        """Download the flights that FOLDER lacks, byte for byte."""
        with connect(device, report=report) as instrument:
            saved = instrument.download(folder, verify=verify, since=since, until=until)
        return f"Downloaded {counted(len(saved), 'flight')} to {folder}."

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
    @job
    def command(
        report: Report, file: str, device: str, keep: bool, dry_run: bool, yes: bool
    ) -> str:
        """Make an instrument hold what the backup in FILE does."""
        with connect(device, report=report) as instrument:
            plan, values = instrument.restore(file, keep=keep, yes=yes, dry_run=dry_run)
        lines = [conclude(plan, device, dry_run=dry_run)] if plan else []
        changed = ", ".join(f"{name}={value}" for name, value in values.items()) or "none"
        return "\n".join([*lines, f"Settings {'to change' if dry_run else 'changed'}: {changed}."])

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
    ) -> str:
        """Remove items from an instrument. KIND is waypoints, routes, airspaces or flights."""
        if bool(names) == everything:
            raise UsageError("give either names or --all")
        with connect(device, report=report) as instrument:
            plan = instrument.delete(kind, names or None, yes=yes, dry_run=dry_run)
        return conclude(plan, device, dry_run=dry_run)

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
        return f"Changed {counted(len(changed), 'setting')} and read back." if wanted else None

    return command
