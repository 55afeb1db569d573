"""The form for an instrument's settings, in groups, with the pilot's own first."""

from collections import defaultdict

from nicegui import ui

from varioport.findings import Message, Text
from varioport.instrument import Setting, SettingGroup, Value
from varioport_plugins.ui import labels
from varioport_plugins.ui.state.maintenance import InstrumentMaintenance
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.primitives import (
    box,
    folded,
    hint,
    named,
    select,
    text,
    text_field,
)

_GROUPS = [each for each in vars(SettingGroup).values() if isinstance(each, Message)]
_RANKS: dict[Text, int] = {group: rank for rank, group in enumerate(_GROUPS)}


def settings_form(maintenance: InstrumentMaintenance, values: dict[Setting, Value]) -> None:
    if not values:
        hint(Message("It has no settings that Varioport can change."))
    groups: defaultdict[Text, list[Setting]] = defaultdict(list)
    for setting in sorted(values, key=lambda each: not each.writable):
        groups[setting.group or Message("Other settings")].append(setting)
    for rank, group in enumerate(sorted(groups, key=lambda each: _RANKS.get(each, len(_RANKS)))):
        title = Message("{name} ({number})", name=group, number=len(groups[group]))
        with box("card"), folded(title, is_open=rank == 0), box("settings"):
            for setting in groups[group]:
                _setting(setting, values[setting], maintenance.edits)


def _setting(setting: Setting, value: Value, edits: dict[str, str]) -> None:
    stored = _as_typed(setting, value)

    def fault(typed: str) -> str | None:
        try:
            if typed != stored:
                setting.parse(typed)
        except ValueError as error:
            return tr(error)
        return None

    def edit() -> None:
        edits.pop(setting.name, None)
        edits.update({} if field.value == stored else {setting.name: field.value})

    field: ui.select | ui.input
    with box("setting"):
        label = text(Message.declared(setting.help))
        if setting.choices and not setting.limits:
            choices = {
                each: labels.choice(setting.name, each) for each in (*setting.choices, stored)
            }
            field = select(choices, "")
        else:
            unit = None if setting.is_time_of_day else setting.unit or None
            field = text_field("", suffix=unit, validation=fault)
            if setting.is_time_of_day:
                field.props("type=time")
            elif setting.limits and setting.writable:
                low, high = setting.limits
                field.props["hint"] = tr(Message("{low} to {high}", low=low, high=high))
        field.props(remove="hide-bottom-space").props("bottom-slots")
        named(field, label.text)
        field.value, field.enabled = edits.get(setting.name, stored), setting.writable
        field.on_value_change(edit)


def _as_typed(setting: Setting, value: Value) -> str:
    if setting.is_time_of_day and isinstance(value, int):
        return "{:02d}:{:02d}".format(*divmod(value, 60))
    return str(value)
