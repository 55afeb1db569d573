"""Making a backup of an instrument, and restoring one."""

from functools import partial
from pathlib import Path

from varioport_plugins.ui.state.maintenance import Backup
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import browse
from varioport_plugins.ui.widgets.live import enabled_if
from varioport_plugins.ui.widgets.notices import answered
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    checkbox,
    hint,
    main_button,
    tag,
    titled,
)


def backup_list(work: Workspace) -> None:
    def restore(path: Path) -> None:
        work.care.restore(path, keep.value)

    def is_free() -> bool:
        return not work.jobs.cable.jobs

    hint("A backup has all but the flights. One is also made before anything is overwritten.")
    enabled_if(main_button("Back up now", "save", work.care.back_up), is_free)
    keep = checkbox("When restoring, remove nothing")

    @answered(work.care.backups, "Looking for backups")
    def _(backups: list[Backup]) -> None:
        with box("rows backups") as rows:
            rows.visible = bool(backups)
            for each in backups:
                with box("entry"):
                    titled(
                        f"{each.made:%Y-%m-%d %H:%M} · {each.unit}",
                        f"{each.content} · {each.path.name}",
                    )
                    if not each.is_own:
                        tag("other unit", "caution")
                    enabled_if(button("Restore", None, partial(restore, each.path)), is_free)

    other = partial(browse, "A backup to restore", work.memory.folder, restore, files=True)
    button("Restore from a file", "folder_open", lambda: other())
