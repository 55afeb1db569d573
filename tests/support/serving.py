import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def running(*arguments):
    """A Varioport process that serves something, and the first line that it prints."""
    command = [sys.executable, "-m", "varioport", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


@contextmanager
def served(device, *arguments):
    with running("simulate", device, *arguments) as port:
        yield f"{device}:{port}"
