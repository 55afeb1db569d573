"""Our search for entry points finds just what the standard library's does."""

import os.path
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from varioport._plugins import EntryPoint, entry_points

LINES = [
    "[varioport]",
    " [other] ",
    "a = os.path",
    "b=os:path.join [extra]",
    "# c = os",
    "",
    " d =os",
]
distributions = st.dictionaries(
    st.tuples(
        st.sampled_from(["first", "second"]),
        st.sampled_from(
            ["one-1.dist-info", "One-2.dist-info", "t.wo-1.dist-info", "t_wo.egg-info"]
        ),
    ),
    st.none() | st.lists(st.sampled_from(LINES), max_size=8),
)


def standard(group):
    return [EntryPoint(each.name, each.value) for each in metadata.entry_points(group=group)]


@given(distributions)
def test_in_folders(installed):
    with tempfile.TemporaryDirectory() as root:
        for place, lines in installed.items():
            (folder := Path(root, *place)).mkdir(parents=True)
            (folder / "METADATA").write_text(f"Name: {place[1].partition('-')[0]}\n")
            if lines is not None:
                (folder / "entry_points.txt").write_text("\n".join(lines))
        with patch.object(sys, "path", [f"{root}/first", f"{root}/second", *sys.path]):
            expected = standard("varioport")
            with patch.object(metadata, "entry_points", None):  # it must not be needed
                assert entry_points("varioport") == expected


def test_in_a_zip(monkeypatch):
    with zipfile.ZipFile("packed.zip", "w") as archive:
        archive.writestr("packed-1.dist-info/METADATA", "Name: packed\n")
        archive.writestr("packed-1.dist-info/entry_points.txt", "[varioport]\nz = os:path.join [x]")
    monkeypatch.syspath_prepend("packed.zip")
    assert entry_points("varioport")[0].load() is os.path.join
