"""Tells what an upload did, would do, or left undone when it failed."""

from collections.abc import Sequence
from functools import reduce

from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Impact, Message, count_of
from varioport.instrument import Action, Change, Plan, State, Verification
from varioport.model import Kind, Route

WRITING = (Action.ADD, Action.UPDATE, Action.REMOVE)

_UPLOADED = {
    Verification.READ_BACK: FindingType(
        "uploaded", Impact.DONE, "{address}: {changes}, confirmed by the instrument"
    ),
    Verification.ECHO: FindingType(
        "uploaded-echo",
        Impact.DONE,
        "{address}: {changes}. The instrument accepted each command, but cannot be read back",
    ),
    Verification.FILE: FindingType(
        "uploaded-as-files", Impact.DONE, "{address}: {changes}. The files were read back"
    ),
}
_PLANNED = FindingType(
    "upload-planned", Impact.DONE, "Dry run, nothing written. {address}: would {changes}"
)
UNCHANGED = FindingType("upload-unchanged", Impact.DONE, "{address}: nothing to write")
_TASK_REPLACED = FindingType(
    "task-replaced",
    Impact.NOTICE,
    "the stored competition task is replaced by {item!r}, and is kept in the backup",
    forecast=FindingType(
        "task-replacement-planned",
        Impact.NOTICE,
        "the stored competition task would be replaced by {item!r}, after a backup",
    ),
)
_ALREADY_THERE = FindingType("already-there", Impact.DONE, "Already there: {items}")
_MEMORY_USED = FindingType("memory-used", Impact.DONE, "Memory: {gauges}")
_MEMORY_PLANNED = FindingType("memory-planned", Impact.DONE, "Memory afterwards: {gauges}")
_COLUMNS = {"name": "Name", "change": "Change"}
_UNFINISHED = {
    State.FAILED: FindingType(
        "change-refused",
        Impact.SKIPPED,
        "changes were sent but refused or lost",
        columns=_COLUMNS,
        strict=False,
    ),
    State.UNCONFIRMED: FindingType(
        "change-unconfirmed",
        Impact.SKIPPED,
        "changes were sent but not confirmed",
        columns=_COLUMNS,
        strict=False,
    ),
    State.NOT_SENT: FindingType(
        "change-not-sent", Impact.SKIPPED, "changes were not sent", columns=_COLUMNS, strict=False
    ),
}


def tally(changes: Sequence[Change]) -> Message:
    """`3 waypoints, 1 route`."""
    counts = {kind: sum(change.kind is kind for change in changes) for kind in Kind}
    items = [
        count_of(count, "flights" if kind is Kind.TRACKS else kind)
        for kind, count in counts.items()
        if count
    ]
    return Message("{items}", items=items)


def report_success(plan: Plan, address: str, report: Report, *, dry_run: bool) -> None:
    if not (changes := plan.doing(*WRITING)):
        report.extend([] if plan.amends else [UNCHANGED(address=address)])
    elif dry_run:
        report.add(_PLANNED(address=address, changes=_summary(changes, past=False)))
    else:
        report.add(_UPLOADED[plan.verification](address=address, changes=_summary(changes)))
    for change in plan.doing(Action.UPDATE):
        if any(isinstance(each, Route) and each.competition for each in change.sources):
            replaced = _TASK_REPLACED(item=change.sources[0])
            report.add(replaced.as_forecast if dry_run else replaced)
    report.extend(claim.as_forecast if dry_run else claim for claim in plan.claims)
    if kept := plan.doing(Action.KEEP):
        report.add(_ALREADY_THERE(items=tally(kept)))
    if plan.memory:
        report.add((_MEMORY_PLANNED if dry_run else _MEMORY_USED)(gauges=list(plan.memory)))


def report_failure(plan: Plan, attempted: Sequence[Change], address: str, report: Report) -> None:
    """`attempted` includes the kept items that a rewrite had to send again."""
    if done := [change for change in attempted if change.state is State.DONE]:
        report.add(_UPLOADED[plan.verification](address=address, changes=_summary(done)))
    for change in attempted:
        if change.state is not State.DONE:
            what = _phrase(change.action, tally([change]), past=False)
            report.add(_UNFINISHED[change.state](name=change.name, change=what, kind=change.kind))


def _summary(changes: Sequence[Change], *, past: bool = True) -> Message:
    groups = {action: [each for each in changes if each.action is action] for action in Action}
    parts = [_phrase(action, tally(group), past=past) for action, group in groups.items() if group]
    return reduce(
        lambda first, second: Message("{first}; {second}", first=first, second=second), parts
    )


def _phrase(action: Action, items: Message, *, past: bool) -> Message:
    match action, past:
        case Action.ADD, True:
            return Message("added {items}", items=items)
        case Action.ADD, False:
            return Message("add {items}", items=items)
        case Action.UPDATE, True:
            return Message("updated {items}", items=items)
        case Action.UPDATE, False:
            return Message("update {items}", items=items)
        case Action.REMOVE, True:
            return Message("removed {items}", items=items)
        case Action.REMOVE, False:
            return Message("remove {items}", items=items)
        case _, True:
            return Message("wrote {items} again", items=items)
    return Message("write {items} again", items=items)
