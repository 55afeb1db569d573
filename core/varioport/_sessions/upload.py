"""Carries out a plan: consent, backup, journal, and a true account of what was done."""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from pathlib import Path, PurePath

from varioport._report import Report
from varioport._sessions import backup, flights, journal
from varioport._sessions.session import Session, remember_capacity
from varioport.errors import CapacityError, InstrumentError, VarioportError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    Text,
    count_of,
)
from varioport.instrument import Action, Change, Eraser, Full, Plan, Refused, State, Verification
from varioport.model import Kind, Route, Shape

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
_TASK_HELD = FindingType("task-stored", Impact.DONE, "The task has arrived with: {rules}")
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

_NAMES_IN_A_QUESTION = 30
_GO_ON = Hint("Run the job again. It sends only what is still missing.")
_MAKE_ROOM = Hint("Send less, or make room with {command}.", command=CommandRef("delete"))
_SEND_LESS = Hint("Send less, or make room on the instrument itself.")
_LEAVE_OUT = Hint("Run the job again without what was refused.")
_ALL_ELSE = Hint("All else is done. Enter what was refused on the instrument itself.")
_NO_CONSENT = FindingType(
    "consent-needed",
    Impact.FAILURE,
    "this upload was not started, because it needs your consent to {change}",
    hints=[Hint("To go ahead, confirm or give {option}.", option=OptionRef("yes", True))],
)
_INTERRUPTED = FindingType("upload-interrupted", Impact.FAILURE, "interrupted")
_FLIGHTS_NOT_SAVED = FindingType(
    "flights-not-backed-up",
    Impact.FAILURE,
    "nothing was erased, as not every flight could be saved",
)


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
    tasks = [each for each in plan.result.routes if each.is_task]
    if len(tasks) == 1 and not dry_run and (rules := list(_rules_of(tasks[0]))):
        report.add(_TASK_HELD(name=tasks[0].name, rules=rules))
    if kept := plan.doing(Action.KEEP):
        report.add(_ALREADY_THERE(items=tally(kept)))
    if plan.memory:
        report.add((_MEMORY_PLANNED if dry_run else _MEMORY_USED)(gauges=list(plan.memory)))


def _rules_of(task: Route) -> Iterator[Message]:
    """Those that it has as the instrument holds it."""
    zones = [point.zone for point in task.points if point.zone]
    if zones:
        yield Message("radii")
    if task.gates:
        yield Message(("{count} start time", "{count} start times"), count=len(task.gates))
    if zones and zones[-1].shape is Shape.LINE:
        yield Message("goal line")
    if task.deadline:
        yield Message("deadline")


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


def carry_out(
    session: Session,
    plan: Plan,
    *,
    yes: bool,
    restoring: Collection[Kind] = (),
    dry_run: bool = False,
    superseded: Collection[str] = (),
) -> None:
    """Apply the plan, and report what it did.

    `restoring` names the kinds that a backup holds, and `superseded` the airspaces of earlier
    uploads, which may go without a question.
    """
    with session.talking():
        session.report.enforce()
        if not dry_run:
            journal.refuse_while_unfinished(session, unless=restoring)
            if plan.doing(*WRITING) or plan.amends:
                _ask(session, plan, yes, superseded)
                _protect(session, plan)
                _apply(session, plan)
            if plan.rewrites or restoring:
                journal.end(session)
        report_success(plan, session.address.fact, session.report, dry_run=dry_run)


def _ask(session: Session, plan: Plan, yes: bool, superseded: Collection[str]) -> None:
    removed = [
        change
        for change in plan.doing(Action.REMOVE)
        if not (change.kind is Kind.AIRSPACES and change.name in superseded)
    ]
    overwritten = [change.name for change in plan.doing(Action.UPDATE) if change.needs_consent]
    if yes or not (removed or plan.replaces or overwritten):
        return
    names: list[Text] = [change.name for change in removed[:_NAMES_IN_A_QUESTION]]
    if len(removed) > len(names):
        names.append(Message("and {count} more", count=len(removed) - len(names)))
    items = Message("{items} ({names})", items=tally(removed), names=names)
    address, files = session.address.fact, [*plan.replaces, *overwritten]
    if files:
        what: object = files
        if removed:
            what = Message("{files} (which removes {items})", files=files, items=tally(removed))
        change = Message("replace {items}", items=what)
        question = Message(
            "Replace {what} on {address}? A copy is kept.", what=what, address=address
        )
    else:
        change = Message("remove {items}", items=items)
        question = Message("Remove {items} from {address}?", items=items, address=address)
    if not session.report.ask(question):
        raise VarioportError(_NO_CONSENT(change=change))


def _protect(session: Session, plan: Plan) -> None:
    amended = {name: data for name, data in plan.amends.items() if data}
    for name, data in {**plan.replaces, **amended}.items():
        copy = Path(backup.keep(data, PurePath(name).stem, PurePath(name).suffix))
        session.report.tell(Message("Backup of {name} saved to {path}", name=name, path=copy))
    if any(change.kind is Kind.TRACKS for change in plan.doing(Action.REMOVE)):
        _save_flights(session)
    if plan.replaces or amended:
        return
    at_risk = {change.kind for change in plan.doing(Action.UPDATE, Action.REMOVE)}
    at_risk = (at_risk | set(plan.rewrites)) & set(session.stored_kinds)
    if at_risk:
        before = backup.safeguard(session, at_risk)
        if plan.rewrites:
            journal.begin(session, before, plan.rewrites)


def _save_flights(session: Session) -> None:
    """A flight that is erased cannot be flown again, so each gets a copy first."""
    book, folder = flights.required_book(session), backup.folder() / "flights"
    if len(list(flights.fetch(session, folder, book, verify=True))) < len(book):
        raise InstrumentError(_FLIGHTS_NOT_SAVED())


def _undo(session: Session, plan: Plan) -> None:
    if plan.doing(*WRITING):
        _protect(session, plan)
        _apply(session, plan)
    journal.end(session)


def _apply(session: Session, plan: Plan) -> None:
    attempted = plan.doing(*WRITING) + [
        change
        for change in plan.doing(Action.KEEP)
        if change.kind in plan.rewrites and change.state is not State.DONE
    ]
    failure: InstrumentError
    try:
        return plan.apply()
    except Full as full:
        remember_capacity(session, full.kind, full.capacity)
        _undo(session, full.undo())
        raise full.with_hints(_MAKE_ROOM) from None
    except CapacityError as error:
        journal.end_if_nothing_is_lost(session)
        failure, hint = error, _MAKE_ROOM if isinstance(session.driver, Eraser) else _SEND_LESS
    except Refused as error:
        failure, hint = error, _LEAVE_OUT
        if all(change.state is not State.NOT_SENT for change in attempted):
            journal.end(session)  # finishing it would only meet the same refusal
            hint = _ALL_ELSE
    except InstrumentError as error:
        failure, hint = error, _GO_ON
    except KeyboardInterrupt:
        failure, hint = InstrumentError(_INTERRUPTED()), _GO_ON
    report_failure(plan, attempted, session.address.fact, session.report)
    unfinished = session.unfinished = journal.unfinished(session)
    raise failure.with_hints(*(unfinished.hints if unfinished else [hint])) from None
