"""An instrument's settings, with the pilot's name first."""

from nicegui import ui

from varioport.instrument import Setting, Value
from varioport_plugins.ui.jobs.wording import control, for_the_page, sentence
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.live import enabled_if
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    hint,
    main_button,
    select,
)


def settings_form(work: Workspace, values: dict[Setting, Value]) -> None:
    def edits() -> dict[str, str]:
        return {s.name: f.value for s, f in fields.items() if f.value != str(values[s])}

    if not values:
        hint("It has no settings that Varioport can change.")
        return
    with box("rows settings").style("max-height: 44dvh"):
        in_order = sorted(values, key=lambda each: (not each.writable, "pilot" not in each.name))
        fields = {setting: _setting(setting, str(values[setting])) for setting in in_order}
    go = main_button("Save to the instrument", "upload", lambda: work.care.configure(edits()))
    enabled_if(go, lambda: edits() and not work.jobs.cable.jobs)


def _setting(setting: Setting, value: str) -> ui.select | ui.input:
    def fault(typed: str) -> str | None:
        try:
            return None if typed == value or setting.parse(typed) is not None else ""
        except ValueError as error:
            return sentence(str(error))

    label = control(setting.name)
    field: ui.select | ui.input
    with box("entry stack").style("align-items: stretch; gap: 2px; padding: 8px"):
        if setting.choices and not setting.limits:
            field = select({each: each for each in (*setting.choices, value)}, label)
        else:
            field = ui.input(label, suffix=setting.unit or None, validation=fault).props(FIELD)
        field.value, field.enabled = value, setting.writable
        allowed = f" ({setting.allowed})" if setting.limits else ""
        if allowed or setting.help.lower() != label.lower():
            hint(sentence(for_the_page(setting.help)) + allowed)
    return field
