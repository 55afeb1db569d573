"""The list of an instrument's backups: the pilot's own, and the automatic ones."""

from collections.abc import Sequence
from functools import partial

from varioport import BackupSummary, Kind
from varioport.findings import Message, count_of
from varioport_plugins.ui.labels import control, count_of_kind
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.file_browser import browse
from varioport_plugins.ui.widgets.live import bind_attribute, enabled_if, paged_list
from varioport_plugins.ui.widgets.primitives import box, button, card, checkbox, hint, tag, titled
from varioport_plugins.ui.widgets.results import when_computed


def backup_list(work: Workspace) -> None:
    maintenance = work.maintenance

    def from_a_file() -> None:
        title = Message("A backup to restore")
        browse(title, work.preferences.folder, maintenance.restore, files=True)

    with box("line wrap"):
        bind_attribute(checkbox(control("keep")).classes("grow"), maintenance, "keep")
        button(Message("Restore from a file"), "folder_open", from_a_file)

    @when_computed(maintenance.backups, Message("Looking for backups"))
    def _(backups: list[BackupSummary]) -> None:
        with box("columns"):
            with card(Message("Your backups")):
                hint(Message("A backup has everything but the flights."))
                _rows(work, [each for each in backups if not each.automatic], "own")
            with card(Message("Automatic backups")):
                hint(Message("Made before a change, of just what that could overwrite."))
                _rows(work, [each for each in backups if each.automatic], "automatic")


def _rows(work: Workspace, backups: Sequence[BackupSummary], style: str) -> None:
    instrument = work.connection.instrument

    def draw(backup: BackupSummary) -> None:
        held = [count_of_kind(count, Kind(kind)) for kind, count in backup.counts.items()]
        held += [count_of(backup.settings, "settings")] if backup.settings else []
        name = Message("{model} no. {serial}", model=backup.model, serial=backup.serial)
        with box("entry"):
            titled(backup.made, name if backup.serial else backup.model, held)
            if instrument and backup.serial != instrument.identity.serial:
                tag(Message("Another instrument"), "caution")
            restore = partial(work.maintenance.restore, backup.path)
            enabled_if(button(Message("Restore"), None, restore), lambda: not work.jobs.cable.jobs)

    with box(f"rows backups {style}"):
        paged_list(lambda: backups, draw, 10)
        if not backups:
            hint(Message("There are none yet.")).classes("entry")
