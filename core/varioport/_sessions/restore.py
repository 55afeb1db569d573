"""Makes an instrument hold what a backup does."""

from pathlib import Path

from varioport._plugins import resolve
from varioport._sessions import backup, settings, upload
from varioport._sessions.backup import Backup
from varioport._sessions.session import Session, known_capacity
from varioport._sessions.upload import UNCHANGED
from varioport.errors import UsageError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.instrument import Action, Plan, Request, SettingGroup, Uploader, Value
from varioport.model import Kind

_OTHER_DEVICE = FindingType(
    "backup-of-other-device", Impact.FAILURE, "{path} is the backup of a {saved}, not of a {device}"
)
_MOVED_BACK = FindingType(
    "waypoint-moved-back",
    Impact.NOTE,
    "a stored waypoint is moved to its place in the backup",
    "{name}: by {distance}",
    strict=True,
)
_SETTINGS_PLANNED = FindingType("settings-planned", Impact.DONE, "Settings to change: {changes}")
_TASK_SPARED = FindingType(
    "settings-of-task-kept",
    Impact.CHOSEN,
    "the radii and start times of the stored task were left as they are",
    hints=[Hint("To restore them too, give {option}.", option=OptionRef("yes", True))],
)
_SETTINGS_MATCH = FindingType("settings-unchanged", Impact.DONE, "No setting had to be changed")


def restore(
    session: Session, path: Path, *, keep: bool, yes: bool, dry_run: bool
) -> tuple[Plan | None, dict[str, Value]]:
    """Returns the plan for the backup's items, and the settings that differ."""
    saved, device = backup.load(path), session.device.name
    if saved.device != device:
        raise UsageError(_OTHER_DEVICE(path=path, saved=saved.device, device=device))
    values = settings.restorable(session, saved) if saved.settings else {}
    if not (yes or saved.items.get(Kind.ROUTES)):
        values = _sparing_the_task(session, values, may_ask=not dry_run)
    plan = _plan(session, saved, keep=keep) if saved.items else None
    if plan:
        with session.report.withheld() as account:
            upload.carry_out(session, plan, yes=yes, restoring=saved.items, dry_run=dry_run)
        # With settings to restore, there is something to write after all.
        session.report.extend(f for f in account if not (values and f.type is UNCHANGED))
    if values and dry_run:
        changes = [settings.name_of(session, name, value) for name, value in values.items()]
        session.report.add(_SETTINGS_PLANNED(changes=changes))
    elif values:
        settings.store(session, values)
        _restore_routes_again(session, saved, yes=yes)
    elif saved.settings:
        session.report.add(_SETTINGS_MATCH())
    return plan, values


def _sparing_the_task(
    session: Session, values: dict[str, Value], *, may_ask: bool
) -> dict[str, Value]:
    """Some instruments keep a task's rules among their settings. A backup may have another's."""
    chosen = settings.named(session, list(values)) if values else []
    rules = {each.name for each in chosen if each.group == SettingGroup.TASK}
    if not rules or not any(each.competition for each in session.read([Kind.ROUTES]).routes):
        return values
    question = Message(
        "The backup has other radii or start times than the stored task. Overwrite the task's too?"
    )
    if may_ask and session.report.ask(question):
        return values
    session.report.add(_TASK_SPARED())
    return {name: value for name, value in values.items() if name not in rules}


def _plan(session: Session, saved: Backup, *, keep: bool) -> Plan:
    options, going = resolve(session.device.write_options, {}), () if keep else tuple(saved.items)
    request = Request(
        options,
        going,
        restoring=True,
        backup_identity=saved.identity,
        capacity=known_capacity(session),
    )
    uploader: Uploader = session.able_to(Uploader)
    with session.report.withheld() as findings:
        plan = uploader.plan(saved.dataset, request)
    for each in findings:  # to put a waypoint back is the purpose of a restore
        is_move = each.code == "stored-waypoint-moved"
        session.report.add(_MOVED_BACK(order=each.order, **each.data) if is_move else each)
    return plan


def _restore_routes_again(session: Session, saved: Backup, *, yes: bool) -> None:
    """A setting can change what a task means, as the UTC offset does its start time."""
    if not saved.items.get(Kind.ROUTES):
        return
    routes = saved._replace(items={Kind.ROUTES: saved.items[Kind.ROUTES]})
    with session.report.withheld():  # they would all be repeats
        plan = _plan(session, routes, keep=True)
    if plan.doing(Action.ADD, Action.UPDATE):
        upload.carry_out(session, plan, yes=yes, restoring=saved.items)
