"""One serial cable that is passed from one simulated instrument to the next."""

import os
import threading
from contextlib import contextmanager

from varioport._sessions import simulation


@contextmanager
def cable(lines):
    """One pty, on which each line takes over the moment that the one before hangs up."""
    import tty

    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)

    def pump():
        for line in lines:
            line.paced = False
            ends = (lambda size: os.read(near, size)), (lambda data: os.write(near, data))
            simulation._pump(line, near, *ends, lambda line=line: line.baud)

    thread = threading.Thread(target=pump)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        for line in lines:
            line.hung_up = True
        thread.join()
        os.close(near)
        os.close(far)
