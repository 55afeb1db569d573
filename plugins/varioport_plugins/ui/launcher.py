"""`varioport-page`: the page, started from a menu or an icon, with no terminal."""

import runpy
import sys

import varioport

_QUIT_AFTER = 600  # seconds; with no terminal, nobody can press Ctrl-C


def main() -> None:
    if sys.stdout is None or sys.stderr is None:  # as for a windowed program on Windows
        varioport.data_folder().mkdir(parents=True, exist_ok=True)
        log = (varioport.data_folder() / "page.log").open("w", buffering=1, encoding="utf-8")
        sys.stdout = sys.stderr = log
    sys.argv[1:1] = ["ui", f"--quit-after={_QUIT_AFTER}"]
    runpy.run_module("varioport", run_name="__main__")


if __name__ == "__main__":
    main()
