from nicegui import ui

from varioport import Kind
from varioport_plugins.ui.desk import Desk


def instrument_picker(
    desk: Desk, label: str, kind: Kind | None = None, value: str | None = None
) -> ui.select:
    """It also takes a typed address, and looks for newly plugged cables whenever it is opened."""
    picker = ui.select(
        desk.instruments(kind),
        label=label,
        value=value,
        new_value_mode="add-unique",
        key_generator=lambda typed: typed,
    )

    def refresh() -> None:
        known = desk.instruments(kind)
        picker.set_options(
            ({picker.value: picker.value} if picker.value else {}) | known, value=picker.value
        )

    return picker.on("focus", refresh).classes("w-full").props("dense outlined options-dense")
