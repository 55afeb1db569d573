"""Reads and changes settings by name: checked before, backed up, and read back after."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from varioport._sessions import backup
from varioport._sessions.session import Session
from varioport.errors import InstrumentError, VarioportError
from varioport.findings import CommandRef, FindingType, Hint, Impact, Message, Text, count_of
from varioport.instrument import Configurable, Setting, Value

_CHECK_SKIPPED = Hint("Check the settings that were skipped, and set any that you need.")
_CHANGED = FindingType(
    "settings-changed", Impact.DONE, "Changed {settings}, confirmed by the instrument", "{changes}"
)
_UNKNOWN = FindingType("setting-unknown", Impact.FAILURE, "the {model} has no setting {name!r}")
_INVALID = FindingType(
    "setting-invalid", Impact.FAILURE, "{name}={value}: {cause}. Nothing was changed"
)
_UNCONFIRMED = FindingType(
    "settings-unconfirmed", Impact.FAILURE, "{cause}. Not confirmed: {names}"
)
_NOT_IN_MODEL = FindingType(
    "setting-not-in-model",
    Impact.SKIPPED,
    "setting skipped: this model does not have it",
    "{name}",
    hints=[_CHECK_SKIPPED],
)
_OF_OTHER_UNIT = FindingType(
    "setting-of-other-unit",
    Impact.SKIPPED,
    "setting skipped: it belongs to the unit with serial {serial}",
    "{name}={value}",
    hints=[_CHECK_SKIPPED],
)
_NOT_RESTORABLE = FindingType(
    "setting-not-restorable",
    Impact.SKIPPED,
    "setting skipped",
    "{name}={value}: {cause}",
    hints=[_CHECK_SKIPPED],
)


class _Name(str):
    """A setting's name, or `name=value`. A front end that shows no such names takes its `label`."""

    label: Text


def name_of(session: Session, name: str, value: Value | None = None) -> str:
    titles = {setting.name: setting.help for setting in _driver(session).settings()}
    title = Message.declared(titles.get(name, name.replace("_", " ")))
    text = _Name(name if value is None else f"{name}={value}")
    text.label = (
        title if value is None else Message("{name}: {value}", name=title, value=str(value))
    )
    return text


def _driver(session: Session) -> Configurable:
    driver: Configurable = session.able_to(Configurable)
    return driver


def named(session: Session, names: Sequence[str]) -> list[Setting]:
    """The settings of these names, or all if no name is given."""
    table = {setting.name: setting for setting in _driver(session).settings()}
    keys = [name.strip().lower().replace("-", "_") for name in names]
    for key in keys:
        if key not in table:
            listing = CommandRef("settings", (session.address.fact,))
            hint = Hint("To list its settings, use {command}.", command=listing)
            if close := get_close_matches(key, table, 3):
                hint = Hint("Did you mean {names}?", names=close)
            raise VarioportError(_UNKNOWN(model=session.identity.model, name=key, hints=[hint]))
    return [table[key] for key in keys or table]


def read(session: Session, names: Sequence[str]) -> dict[str, Value]:
    return _driver(session).read_settings([setting.name for setting in named(session, names)])


def change(session: Session, wanted: Mapping[str, object]) -> dict[str, Value]:
    """Check the values, and then store them. Returns those that had to be changed."""
    values = {}
    for name, text in wanted.items():
        [setting] = named(session, [name])
        try:
            values[setting.name] = setting.parse(str(text))
        except ValueError as error:
            raise VarioportError(
                _INVALID(name=name_of(session, setting.name), value=str(text), cause=error)
            ) from None
    return store(session, values)


def store(session: Session, values: Mapping[str, Value]) -> dict[str, Value]:
    """Write values that are already checked. Returns those that had to be changed."""
    differing = _differing(session, values)
    if differing:
        _write(session, differing, backup.safeguard(session, (), settings=True))
    return differing


def _differing(session: Session, values: Mapping[str, Value]) -> dict[str, Value]:
    found = _driver(session).read_settings(list(values))
    return {name: value for name, value in values.items() if found.get(name) != value}


def _write(session: Session, values: Mapping[str, Value], before: Path) -> None:
    missing = dict(values)
    try:
        for _ in range(3):
            _driver(session).write_settings(missing)
            missing = _differing(session, values)
            if not missing:
                return
        raise InstrumentError(Message("the new value does not read back"))
    except (InstrumentError, KeyboardInterrupt) as error:
        cause = error if isinstance(error, InstrumentError) else Message("interrupted")
        undo = CommandRef("restore", (before, session.address.fact))
        hint = Hint("To get the old settings back, use {command}.", command=undo)
        raise InstrumentError(
            _UNCONFIRMED(
                cause=cause, names=[name_of(session, each) for each in missing], hints=[hint]
            )
        ) from None
    finally:
        if done := [name_of(session, name, values[name]) for name in values if name not in missing]:
            session.report.add(_CHANGED(settings=count_of(len(done), "settings"), changes=done))


def restorable(session: Session, source: backup.Backup) -> dict[str, Value]:
    """Those saved values that differ from the instrument's, and that it can take."""
    saved, serial = source.settings, source.identity and source.identity.serial
    table = {setting.name: setting for setting in named(session, []) if setting.writable}
    for name in sorted(saved.keys() - table.keys()):
        session.report.add(_NOT_IN_MODEL(name=name_of(session, name)))
    values = {}
    for name, value in _differing(session, {n: saved[n] for n in saved if n in table}).items():
        if table[name].per_unit and serial != session.identity.serial:
            skipped = _OF_OTHER_UNIT(serial=serial, name=name_of(session, name), value=str(value))
            session.report.add(skipped)
            continue
        try:
            is_verbatim = isinstance(value, str) and table[name].takes_back(value)
            values[name] = value if is_verbatim else table[name].parse(str(value))
        except ValueError as error:
            skipped = _NOT_RESTORABLE(name=name_of(session, name), value=str(value), cause=error)
            session.report.add(skipped)
    return values
