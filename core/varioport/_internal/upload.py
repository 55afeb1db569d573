"""Carries out a plan: consent, backup, journal, and a true account if it fails."""

from varioport._internal import backup, journal
from varioport._internal.session import Session
from varioport.errors import InstrumentError, VarioportError
from varioport.instrument import Action, Change, Plan, State
from varioport.model import Kind
from varioport.toolkit.units import counted

_WRITING = (Action.ADD, Action.UPDATE, Action.REMOVE)


def tally(changes: list[Change]) -> str:
    counts = {kind: sum(change.kind is kind for change in changes) for kind in Kind}
    return ", ".join(
        counted(count, "flight" if kind is Kind.TRACKS else kind.singular)
        for kind, count in counts.items()
        if count
    )


def carry_out(session: Session, plan: Plan, *, yes: bool, restoring: bool = False) -> None:
    with session.talking():
        session.report.enforce()
        if not restoring:
            journal.refuse_while_unfinished(session)
        if plan.doing(*_WRITING):
            _ask(session, plan, yes)
            _protect(session, plan)
            _apply(session, plan)
        if plan.rewrites or restoring:
            journal.end(session)


def _ask(session: Session, plan: Plan, yes: bool) -> None:
    removed = plan.doing(Action.REMOVE)
    if not removed or yes:
        return
    what = tally(removed)
    if any(change.kind is Kind.TRACKS for change in removed):
        what += " (flights are not backed up; download them first)"
    if not session.report.confirm(f"Remove {what} from {session.address}?"):
        raise VarioportError(f"nothing was changed. To remove {what}, confirm or give --yes")


def _protect(session: Session, plan: Plan) -> None:
    at_risk = {change.kind for change in plan.doing(Action.UPDATE, Action.REMOVE)}
    at_risk = (at_risk | set(plan.rewrites)) & set(session.stored_kinds)
    if at_risk:
        before = backup.safeguard(session, at_risk)
        if plan.rewrites:
            journal.begin(session, before, plan.rewrites)


def _apply(session: Session, plan: Plan) -> None:
    try:
        plan.apply()
    except InstrumentError as error:
        raise type(error)(f"{error}\n{_account(session, plan)}") from None
    except KeyboardInterrupt:
        raise InstrumentError(f"interrupted\n{_account(session, plan)}") from None


def _account(session: Session, plan: Plan) -> str:
    lines = []
    for state in reversed(State):
        for action in _WRITING:
            changes = [change for change in plan.doing(action) if change.state is state]
            if changes:
                names = ", ".join(change.name for change in changes)
                lines.append(f"  {action} {tally(changes)}, {state}: {names}")
    unfinished = journal.advice(session)
    return "\n".join([*lines, f"  Take care: {unfinished}" if unfinished else _GO_ON])


_GO_ON = "  Running the command again sends only what is still missing."
