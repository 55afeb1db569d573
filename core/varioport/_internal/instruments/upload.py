"""Carries out a plan: consent, backup, journal, and a true account if it fails."""

from collections.abc import Collection
from pathlib import Path, PurePath

from varioport._internal.instruments import backup, capacity, flights, journal, upload_account
from varioport._internal.instruments.session import Session
from varioport._internal.instruments.upload_account import WRITING, tally
from varioport.errors import CapacityError, InstrumentError, VarioportError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    Text,
)
from varioport.instrument import Action, Eraser, Full, Plan, Refused, State
from varioport.model import Kind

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


def carry_out(
    session: Session,
    plan: Plan,
    *,
    yes: bool,
    restoring: Collection[Kind] = (),
    dry_run: bool = False,
) -> None:
    """Apply the plan, and report what it did. `restoring` names the kinds that a backup holds."""
    with session.talking():
        session.report.enforce()
        if not dry_run:
            journal.refuse_while_unfinished(session, unless=restoring)
            if plan.doing(*WRITING) or plan.amends:
                _ask(session, plan, yes)
                _protect(session, plan)
                _apply(session, plan)
            if plan.rewrites or restoring:
                journal.end(session)
        upload_account.report_success(plan, session.address.fact, session.report, dry_run=dry_run)


def _ask(session: Session, plan: Plan, yes: bool) -> None:
    removed = plan.doing(Action.REMOVE)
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
    if plan.replaces:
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
        capacity.remember(session, full.kind, full.capacity)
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
    upload_account.report_failure(plan, attempted, session.address.fact, session.report)
    unfinished = session.unfinished = journal.unfinished(session)
    raise failure.with_hints(*(unfinished.hints if unfinished else [hint])) from None
