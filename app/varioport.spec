# What PyInstaller puts into the application. Run it through build.py.
import sys

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

import varioport

OURS = ("varioport", "varioport_plugins")
# Plugins, pyserial's URL handlers and matplotlib's writers are imported by name, on first use.
hidden = [name for package in (*OURS, "serial.urlhandler") for name in collect_submodules(package)]
hidden += [f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")]
data = [file for package in (*OURS, "nicegui", "anyascii") for file in collect_data_files(package)]

analysis = Analysis(
    ["main.py"],
    hiddenimports=[*hidden, "anyascii._data"],
    datas=[*data, *copy_metadata("varioport")],  # the metadata lists the plugins
    excludes=["IPython", "hypothesis", "mypy", "pandas", "playwright", "pytest", "tkinter"],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True)
    for name, console in (("varioport", True), ("varioport-page", False))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Varioport")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Varioport.app",
        version=varioport.__version__,
        info_plist={"CFBundleExecutable": "varioport-page", "LSBackgroundOnly": False},
    )
