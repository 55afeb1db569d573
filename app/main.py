"""The entry point of the self-contained application."""

import multiprocessing
import os
import sys
from pathlib import Path


def main() -> None:
    """With arguments, this is the command line. A double click gives none, and opens the page."""
    multiprocessing.freeze_support()
    if sys.platform == "linux":
        # Otherwise the browser that we start would load our libraries instead of its own.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
            os.environ["LD_LIBRARY_PATH"] = original
    if len(sys.argv) == 1 or Path(sys.executable).stem == "varioport-page":
        from varioport_plugins.ui.launcher import main as run
    else:
        from varioport.cli import main as run
    run()


if __name__ == "__main__":
    main()
