"""Reads and changes settings by name: checked before, backed up, and read back after."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from varioport._internal.instruments import backup
from varioport._internal.instruments.session import Session
from varioport.errors import InstrumentError, VarioportError
from varioport.instrument import Configurable, Setting, Value


def _driver(session: Session) -> Configurable:
    driver: Configurable = session.able_to(Configurable, "be configured")
    return driver


def named(session: Session, names: Sequence[str]) -> list[Setting]:
    """All settings if no name is given."""
    table = {setting.name: setting for setting in _driver(session).settings()}
    keys = [name.strip().lower().replace("-", "_") for name in names]
    for key in keys:
        if key not in table:
            close = get_close_matches(key, table, 3)
            hint = (
                f"did you mean {' or '.join(close)}?" if close else "run without names for a list"
            )
            raise VarioportError(f"the {session.identity.model} has no setting {key!r}; {hint}")
    return [table[key] for key in keys or table]


def read(session: Session, names: Sequence[str]) -> dict[str, Value]:
    return _driver(session).read_settings([setting.name for setting in named(session, names)])


def change(session: Session, wanted: Mapping[str, object]) -> dict[str, Value]:
    """Returns those that had to be changed."""
    values = {}
    for name, text in wanted.items():
        [setting] = named(session, [name])
        try:
            values[setting.name] = setting.parse(str(text))
        except ValueError as error:
            raise VarioportError(f"{setting.name}={text}: {error}. Nothing was changed") from None
    return store(session, values)


def store(session: Session, values: Mapping[str, Value]) -> dict[str, Value]:
    """For values that are checked already. Returns those that had to be changed."""
    differing = _differing(session, values)
    if differing:
        backup.safeguard(session, (), settings=True)
        _write(session, differing)
    return differing


def _differing(session: Session, values: Mapping[str, Value]) -> dict[str, Value]:
    found = _driver(session).read_settings(list(values))
    return {name: value for name, value in values.items() if found.get(name) != value}


def _write(session: Session, values: Mapping[str, Value]) -> None:
    missing = dict(values)
    try:
        for _ in range(3):
            _driver(session).write_settings(missing)
            missing = _differing(session, values)
            if not missing:
                return
        raise InstrumentError("the new value does not read back")
    except (InstrumentError, KeyboardInterrupt) as error:
        cause = str(error) or "interrupted"
        raise InstrumentError(f"{cause}\n  Not confirmed: {', '.join(missing)}") from None


def restorable(session: Session, source: backup.Backup) -> dict[str, Value]:
    """Those saved values that differ from the instrument's, and that it can take."""
    saved = source.settings
    table = {setting.name: setting for setting in named(session, []) if setting.writable}
    for name in sorted(saved.keys() - table.keys()):
        session.report.error("setting skipped: this model does not have it", name)
    values = {}
    for name, value in _differing(session, {n: saved[n] for n in saved if n in table}).items():
        if table[name].per_unit and source.serial != session.identity.serial:
            problem = f"setting skipped: it belongs to the unit with serial {source.serial}"
            session.report.error(problem, f"{name}={value}")
            continue
        try:
            is_verbatim = isinstance(value, str) and table[name].takes_back(value)
            values[name] = value if is_verbatim else table[name].parse(str(value))
        except ValueError as error:
            session.report.error("setting skipped", f"{name}={value}: {error}")
    return values
