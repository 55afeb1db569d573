"""The wording of the tab that is being drawn."""

from nicegui import context

from varioport_plugins.ui.wording import PageWording


def use_wording(wording: PageWording) -> None:
    """Set it for this tab. It lasts until the tab is loaded again."""
    context.client.storage["wording"] = wording


def tab_wording() -> PageWording:
    wording: PageWording = context.client.storage["wording"]
    return wording


def tr(message: object) -> str:
    """A message in this tab's language and units, with a capital. Plain text stays as it is."""
    return tab_wording().sentence(message)
