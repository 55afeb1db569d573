"""`varioport-page`: the page, started from a menu or an icon, with no terminal."""

import runpy
import sys

import varioport

_QUIT_AFTER = 600  # seconds; with no terminal, nobody can press Ctrl-C


def main() -> None:
    if sys.stdout is None or sys.stderr is None:  # as for a windowed program on Windows
        path = varioport.data_folder(create=True) / "page.log"
        log = path.open("w", buffering=1, encoding="utf-8")
        path.chmod(0o600)
        sys.stdout = sys.stderr = log
    sys.argv[1:1] = ["ui", f"--quit-after={_QUIT_AFTER}"]
    runpy.run_module("varioport", run_name="__main__")


if __name__ == "__main__":
    main()
