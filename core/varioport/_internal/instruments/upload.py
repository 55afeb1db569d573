"""Carries out a plan: consent, backup, journal, and a true account if it fails."""

from collections.abc import Collection, Mapping
from pathlib import PurePath

from varioport._internal.instruments import backup, journal
from varioport._internal.instruments.session import Session
from varioport.errors import CapacityError, InstrumentError, VarioportError
from varioport.instrument import Action, Change, Eraser, Plan, Refused, State
from varioport.model import Kind
from varioport.toolkit.units import counted

_WRITING = (Action.ADD, Action.UPDATE, Action.REMOVE)
_GO_ON = "Running the command again sends only what is still missing."
_MAKE_ROOM = "Send less, or make room with `varioport delete`."
_SEND_LESS = "Send less, or make room on the instrument itself."
_LEAVE_OUT = "Run the command again without what was refused."
_ALL_ELSE = "All else is done."


def tally(changes: list[Change]) -> str:
    counts = {kind: sum(change.kind is kind for change in changes) for kind in Kind}
    return ", ".join(
        counted(count, "flight" if kind is Kind.TRACKS else kind.singular)
        for kind, count in counts.items()
        if count
    )


def carry_out(session: Session, plan: Plan, *, yes: bool, restoring: Collection[Kind] = ()) -> None:
    """`restoring` names the kinds that a backup speaks for."""
    with session.talking():
        session.report.enforce()
        journal.refuse_while_unfinished(session, unless=restoring)
        if plan.doing(*_WRITING):
            _ask(session, plan, yes)
            _protect(session, plan)
            _apply(session, plan)
        if plan.rewrites or restoring:
            journal.end(session)


def _ask(session: Session, plan: Plan, yes: bool) -> None:
    removed = plan.doing(Action.REMOVE)
    if yes or not (removed or plan.replaces):
        return
    if plan.replaces:
        verb = "replace"
        what = ", ".join(plan.replaces) + (f" (which removes {tally(removed)})" if removed else "")
        question = f"Replace {what} on {session.address}? A copy is kept."
    else:
        verb, what = "remove", tally(removed)
        if any(change.kind is Kind.TRACKS for change in removed):
            what += " (flights are not backed up; first get them with `flights --verify`)"
        question = f"Remove {what} from {session.address}?"
    if not session.report.confirm(question):
        raise VarioportError(f"nothing was changed. To {verb} {what}, confirm or give --yes")


def _protect(session: Session, plan: Plan) -> None:
    for name, data in plan.replaces.items():
        copy = backup.keep(data, PurePath(name).stem, PurePath(name).suffix)
        session.report.announce(f"Backup of {name} saved to {copy}")
    if plan.replaces:
        return
    at_risk = {change.kind for change in plan.doing(Action.UPDATE, Action.REMOVE)}
    at_risk = (at_risk | set(plan.rewrites)) & set(session.stored_kinds)
    if at_risk:
        before = backup.safeguard(session, at_risk)
        if plan.rewrites:
            journal.begin(session, before, plan.rewrites)


def _apply(session: Session, plan: Plan) -> None:
    groups = {action.value: plan.doing(action) for action in _WRITING}
    groups["write again"] = [
        change
        for change in plan.doing(Action.KEEP)
        if change.kind in plan.rewrites and change.state is not State.DONE
    ]
    try:
        plan.apply()
    except CapacityError as error:
        journal.end_if_nothing_is_lost(session)
        advice = _MAKE_ROOM if isinstance(session.driver, Eraser) else _SEND_LESS
        raise CapacityError(f"{error}\n{_account(session, groups, advice)}") from None
    except Refused as error:
        if any(change.state is State.NOT_SENT for each in groups.values() for change in each):
            raise Refused(f"{error}\n{_account(session, groups, _LEAVE_OUT)}") from None
        journal.end(session)  # finishing it would only meet the same refusal
        raise Refused(f"{error}\n{_account(session, groups, _ALL_ELSE)}") from None
    except InstrumentError as error:
        raise type(error)(f"{error}\n{_account(session, groups)}") from None
    except KeyboardInterrupt:
        raise InstrumentError(f"interrupted\n{_account(session, groups)}") from None


def _account(session: Session, groups: Mapping[str, list[Change]], advice: str = _GO_ON) -> str:
    """`groups` has the changes under the verb that tells of them."""
    lines = []
    for state in reversed(State):
        for verb, changes in groups.items():
            if changes := [change for change in changes if change.state is state]:
                names = ", ".join(change.name for change in changes)
                lines.append(f"  {verb} {tally(changes)}, {state}: {names}")
    unfinished = journal.advice(session)
    return "\n".join([*lines, f"  Take care: {unfinished}" if unfinished else f"  {advice}"])
