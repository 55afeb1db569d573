"""How the Task screen applies an edit, and tells why one was refused."""

from collections.abc import Callable

from nicegui import ui

from varioport import VarioportError
from varioport_plugins.ui.widgets.language import tab_wording
from varioport_plugins.ui.widgets.live import on_change, refresh
from varioport_plugins.ui.widgets.primitives import text_field


def apply_edit(edit: Callable[[], object]) -> bool:
    """Returns whether the editor took it."""
    try:
        edit()
    except (VarioportError, ValueError) as error:
        wording = tab_wording()
        hints = wording.hints(error.finding.hints if isinstance(error, VarioportError) else ())
        ui.notify(
            " ".join([f"{wording.sentence(error)}.", *hints]), type="negative", position="top"
        )
        return False
    refresh()
    return True


def edited_field(label: object, get: Callable[[], str], put: Callable[[str], object]) -> ui.input:
    """A field that is applied on Enter or when it is left.

    Refused text is put back, so the field never shows something that the task does not have.
    """

    def commit() -> None:
        apply_edit(lambda: put(field.value or ""))
        field.set_value(get())

    def commit_if_changed() -> None:
        if field.value != get():
            commit()

    field = text_field(label).props("stack-label")
    field.on("keydown.enter", commit, []).on("blur", commit_if_changed, [])
    field.on("focus", js_handler="(event) => event.target.select?.()")
    on_change(get, lambda: field.set_value(get()))
    return field
