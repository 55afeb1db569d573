"""Changes some waypoints of a .wpt file, and leaves the lines of all others as they are."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from varioport import Dataset, Waypoint
from varioport.plugin import Edit, Source, Target
from varioport.toolkit.tables import LineEditor
from varioport_plugins.formats.wpt import compegps, gpsdump, ozi


def edit_lines(
    write: Callable[[Dataset, Target], None],
    header_lines: int,
    encoding: str,
    source: Source,
    dataset: Dataset,
    edits: Sequence[Edit],
    *,
    is_numbered: bool = False,
) -> bytes:
    if encoding == "cp1252" and (source.data.isascii() or not source.encoding.startswith("utf")):
        encoding = "latin-1"  # every byte stays as it is, whichever code page the file has
        source = replace(source, options={"encoding": encoding})
    editor = LineEditor(source.text)

    def lines_for(waypoints: Sequence[Waypoint | None], first_number: str) -> list[str]:
        stream = io.BytesIO()
        items = Dataset.of(filter(None, waypoints)).noting(terrain=source.terrain)
        write(items, Target(source.name, stream, {}, source.report))
        lines = stream.getvalue().decode(encoding).split("\r\n")[header_lines:-1]
        if not (is_numbered and first_number.isdecimal()):
            return lines
        return [re.sub(r"^\d+", str(n), line) for n, line in enumerate(lines, int(first_number))]

    for old, new in (each for each in edits if each.old):
        number = editor.lines[old.line - 1].partition(",")[0].strip()
        following = editor.lines[old.line : old.line + 1]
        has_more = any(
            re.match(r"\s*w\s[^,]*,-?\d", line) for line in following
        )  # as CompeGPS does
        editor.replace(old.line, old.line + has_more, lines_for([new], number))
    added = [new for old, new in edits if not old]
    editor.insert_after(len(editor.lines), lines_for(added, str(len(dataset.waypoints) + 1)))
    return source.encode(editor.text())


edit_geo = partial(edit_lines, gpsdump.write_geo, 1, "utf-8")
edit_utm = partial(edit_lines, gpsdump.write_utm, 1, "utf-8")
edit_ozi = partial(edit_lines, ozi.write_ozi, 4, "cp1252", is_numbered=True)
edit_compegps = partial(edit_lines, compegps.write_compegps, 2, "cp1252")
