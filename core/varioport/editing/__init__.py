"""Making and changing a task and its waypoints, with undo.

editor = TaskEditor(waypoints=varioport.read("competition.cup").waypoints)
for name in ("D01", "B12", "B30", "G02"):
    editor.add_point(editor.find(name)[0])
editor.set_radius(1, 3000)
editor.set_gates(parse_local_times("13:00, 13:15", timedelta(hours=2)))
varioport.write(editor.task, "task.xctsk")
"""

from varioport.editing._editor import TaskEditor
from varioport.editing._local_time import format_local_time, parse_local_times

__all__ = ["TaskEditor", "format_local_time", "parse_local_times"]
