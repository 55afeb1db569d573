"""Changes some waypoints and tasks of a CUP file, and leaves all else as its keeper wrote it."""

from bisect import bisect, bisect_left
from collections.abc import Sequence

from varioport import Dataset, Report, Route, Waypoint
from varioport.plugin import Edit, Source
from varioport.toolkit import tables
from varioport_plugins.formats.cup.reader import WITHOUT_WIDTH, WaypointReader
from varioport_plugins.formats.cup.vocabulary import COLUMNS, TASKS_HEADING
from varioport_plugins.formats.cup.writer import cells_of, task_lines, text_cell

Cells = dict[str, str]


def edit(source: Source, dataset: Dataset, edits: Sequence[Edit]) -> bytes:
    editor = _CupEditor(source, dataset)
    editor.edit_waypoints([each for each in edits if isinstance(each.old or each.new, Waypoint)])
    editor.edit_tasks([each for each in edits if isinstance(each.old or each.new, Route)])
    return source.encode(editor.table.text())


class _CupEditor:
    def __init__(self, source: Source, dataset: Dataset) -> None:
        self._report, self._dataset = source.report, dataset
        self.table = tables.TableEditor(source.text, tables.find_delimiter(source))
        self._reader = WaypointReader(Report(), self.table.delimiter)
        runs = self._reader.runs(tables.rows(source, self.table.delimiter))
        self._rows = {row.line: (layout, row) for layout, run in runs for row in run}
        self._layouts = dict(self._reader.headers)

    def edit_waypoints(self, edits: Sequence[Edit]) -> None:
        before_tasks = (self._reader.tasks_line or len(self.table.lines) + 1) - 1
        last = max([*self._rows, *self._layouts], default=0)
        for old, new in edits:
            if not new:
                self.table.replace_row(old.line, [])
            elif old:
                self._update(old, new)
            else:
                cells = self._cells(new, self._report)
                row = self.table.row(self._columns(last, cells), cells)
                self.table.insert_after(self.table.last_line.get(last, before_tasks), [row])

    def edit_tasks(self, edits: Sequence[Edit]) -> None:
        rows = [row.line for row in self._reader.task_rows]
        starts = [route.line or 0 for route in self._dataset.routes] + [len(self.table.lines) + 1]
        if edits and not self._reader.tasks_line:
            self.table.insert_after(len(self.table.lines), [TASKS_HEADING])
        for old, new in edits:
            lines = self._task(new, self._report) if new else []
            if not old:
                self.table.insert_after(len(self.table.lines), lines)
            elif lines != self._task(old, Report()):
                end = starts[bisect(starts, old.line)]
                for line in rows[bisect_left(rows, old.line) : bisect_left(rows, end)]:
                    self.table.replace_row(line, lines if line == old.line else [])

    def _update(self, old: Waypoint, new: Waypoint) -> None:
        layout, row = self._rows[old.line or 0]
        before, after = self._cells(old, Report()), self._cells(new, self._report)
        changed = {key for key in before | after if before.get(key) != after.get(key)}
        if changed & {"freq", "desc"}:  # the description holds what else stood in these cells
            changed |= {"freq", "desc"}
        written = self.table.cells(row.line)
        cells = dict(zip(layout, written, strict=False)) | {k: after.get(k, "") for k in changed}
        surplus = [] if "desc" in changed else written[len(layout) :]
        text = self.table.row(self._columns(row.line, cells), cells)
        self.table.replace_row(row.line, [self.table.delimiter.join([text, *surplus])])

    def _cells(self, waypoint: Waypoint, report: Report) -> Cells:
        extras = ((key[4:], text) for key, text in waypoint.extras.items() if key[:4] == "cup.")
        cells = {key: text_cell(text, report) for key, text in extras}
        return cells | dict(zip(COLUMNS, cells_of(waypoint, waypoint.name, report), strict=True))

    def _columns(self, line: int, cells: Cells) -> Sequence[str]:
        """The columns for these cells on that line. Its header gains those that it lacks."""
        if not (header := max((at for at in self._layouts if at <= line), default=0)):
            is_long = any(cells.get(key) for key in ("rwwidth", "userdata", "pics"))
            return COLUMNS if is_long else WITHOUT_WIDTH[:-2]
        layout = self._layouts[header]
        filled = [key for key in COLUMNS if cells.get(key, "") not in ("", "1")]  # 1 is no style
        lacking = [key for key in filled if key not in layout]
        # A surplus cell is a part of the description, and must not come under a new heading.
        if lacking and all(len(row.cells) <= len(its) for its, row in self._rows.values()):
            layout = self._layouts[header] = (*layout, *lacking)
            added = list(enumerate(layout))[len(self._reader.headers[header]) :]
            self.table.set_cells(header, dict(added))
        return layout

    def _task(self, route: Route, report: Report) -> list[str]:
        lines = task_lines(route, {each: each.name for each in route.waypoints}, report)
        return [self.table.delimiter.join(tables.written_cells(line, ",")) for line in lines]
