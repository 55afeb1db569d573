"""`check`: what is wrong with files, by line."""

import os
import subprocess
from dataclasses import replace

import click

from varioport import flags
from varioport._arguments import describe
from varioport._pipeline.sources import files_in
from varioport._pipeline.validation import check_file
from varioport._report import Level, Report
from varioport.errors import VarioportError
from varioport.findings import Finding, FindingType, Impact, Message
from varioport.findings._finding import finding_to_json
from varioport.toolkit.terminal import WORDING, job, print_json, say
from varioport.toolkit.units import counted

_EXIT_CODES = {
    0: Message("the data are valid"),
    1: Message("the data are not valid: the file is corrupt or was altered"),
    2: Message("it finds the file bad or missing"),
}
_VALID = FindingType(
    "validator-passed", Impact.NOTICE, "the validator exits {code:d}: {meaning}", "{output}"
)
_INVALID = FindingType(
    "validator-failed", Impact.SKIPPED, "the validator exits {code:d}: {meaning}", "{output}"
)


def check_command() -> click.Command:
    @click.command("check")
    @click.argument("names", metavar="FILE...", nargs=-1, required=True, type=click.Path())
    @flags.source_flags
    @click.option("--vali", metavar="PROGRAM", help="Run the recorder maker's validator too.")
    @flags.json_flag
    @click.option("--strict", is_flag=True, help="Exit 1 on warnings too.")
    @job
    def command(
        run: Report,
        names: tuple[str, ...],
        source_format: str | None,
        source_options: dict[str, str],
        vali: str | None,
        as_json: bool,
    ) -> None:
        """List what is wrong with files, by line. Exits 1 on errors."""
        results, failed = [], False
        for name in [
            file for each in names for file in files_in(each, format=source_format, report=run)
        ]:
            report = Report()
            dataset = check_file(name, source_format, source_options, report)
            if vali:
                _validate(vali, name, report)
            entries = sorted(map(_judged, report.entries), key=lambda entry: entry.line or 0)
            errors, warnings = (
                sum(entry.level is level for entry in entries)
                for level in (Level.ERROR, Level.WARNING)
            )
            failed |= bool(errors or (run.strict and warnings))
            findings = [finding_to_json(each, WORDING) for each in entries]
            results.append({"file": name, "counts": dataset.counts, "findings": findings})
            if not as_json:
                for entry in entries:
                    place = f"{name}:{entry.line}" if entry.line else name
                    text = entry.without_place().render(WORDING)
                    say(f"{place}: {entry.level}: {text}")
                for hint in WORDING.hints([hint for entry in entries for hint in entry.hints]):
                    say(f"{name}: hint: {hint}")
                tally = f"{counted(errors, 'error')}, {counted(warnings, 'warning')}"
                say(f"{name}: {describe(dataset)!s}; {tally}")
        if as_json:
            print_json({"ok": not failed, "files": results})
        if failed:
            raise click.exceptions.Exit(1)

    return command


def _judged(finding: Finding) -> Finding:
    """What breaks the format's rules fails the check, even if a conversion gets past it."""
    failure = replace(finding.type, impact=Impact.FAILURE)
    return replace(finding, type=failure) if finding.type.invalid else finding


def _validate(program: str, name: str, report: Report) -> None:
    try:
        done = subprocess.run(
            [program, os.path.abspath(name)],  # absolute, so that no name passes as a flag
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise VarioportError(f"cannot run the validator {program}: {error}") from None
    meaning = _EXIT_CODES.get(done.returncode, Message("no meaning is documented for that"))
    output = " ".join((done.stdout + done.stderr).decode(errors="replace").split())[:300]
    result = _INVALID if done.returncode else _VALID
    report.add(result(code=done.returncode, meaning=meaning, output=output))
