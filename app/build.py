"""Builds the self-contained application for this system: `python app/build.py [FOLDER]`.

It needs Varioport installed with the extra `app`. The result is FOLDER/Varioport, by default in
`dist`. With --archive it is also packed for download.
"""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distributions
from pathlib import Path

import varioport

_HERE = Path(__file__).parent


def build(target: Path) -> Path:
    """Run PyInstaller, and return the application's folder."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=ERROR"]
        command += [f"--distpath={target}", f"--workpath={scratch}", str(_HERE / "varioport.spec")]
        subprocess.run(command, check=True)
    folder = target / "Varioport"
    if sys.platform == "darwin":  # the bundle holds the same files
        shutil.rmtree(folder)
        folder.mkdir()
        shutil.move(target / "Varioport.app", folder)
    shutil.copy(_HERE.parent / "LICENSE", folder / "LICENSE.txt")
    shutil.copytree(_HERE.parent / "samples", folder / "samples", dirs_exist_ok=True)
    (folder / "THIRD-PARTY-LICENSES.txt").write_text(_licences(), encoding="utf-8")
    return folder


def _licences() -> str:
    """The licence texts of the installed packages, which must go along with their code."""
    texts = [
        f"==== {package.name} {package.version}: {file.name} ====\n\n"
        + Path(str(file.locate())).read_text(encoding="utf-8", errors="replace")
        for package in sorted(distributions(), key=lambda package: package.name.lower())
        for file in package.files or ()
        if file.parts[0].endswith(".dist-info")
        and file.name.upper().startswith(("LICEN", "COPYING"))
    ]
    return "\n\n".join(texts)


def pack(folder: Path) -> str:
    """A zip on Windows. Elsewhere a tar file, which keeps links and permissions."""
    name = f"Varioport-{varioport.__version__}-{platform.system()}-{platform.machine()}"
    kind = "zip" if sys.platform == "win32" else "gztar"
    return shutil.make_archive(str(folder.parent / name), kind, folder.parent, folder.name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("dist"))
    parser.add_argument("--archive", action="store_true", help="also pack it for download")
    arguments = parser.parse_args()
    built = build(arguments.folder.resolve())
    print(pack(built) if arguments.archive else built)
