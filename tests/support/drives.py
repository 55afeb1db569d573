"""Lays out instruments' drives by hand."""

from pathlib import Path


def drive(layout, root="d", **files):
    for name, data in (dict.fromkeys(layout.split(), b"") | files).items():
        path = Path(root, name)
        (path if name.endswith("/") else path.parent).mkdir(parents=True, exist_ok=True)
        if not name.endswith("/"):
            path.write_bytes(data)
    return f"drive:{root}"


def contents(root="d"):
    files = (path for path in Path(root).rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}
