"""Serves a simulator to other programs, on a pseudo-terminal or on loopback TCP."""

import os
import select
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from varioport._internal.links.simulation import SimulatedLine
from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef

_NO_PTY = FindingType(
    "no-pseudo-terminals",
    Impact.FAILURE,
    "Windows has no pseudo-terminals",
    hints=[Hint("Serve on a TCP port with {option}.", option=OptionRef("tcp", 0))],
)


def serve_tcp(line: SimulatedLine, port: int, ready: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise VarioportError(
            Message("cannot listen on port {port:d}: {cause}", port=port, cause=error.strerror)
        ) from None
    with listener:
        ready(f"socket://127.0.0.1:{listener.getsockname()[1]}")
        while not line.hung_up:
            if not select.select([listener], [], [], 0.5)[0]:  # Ctrl-C on Windows needs a break
                continue
            client, _ = listener.accept()
            with client, suppress(ConnectionError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setblocking(False)
                _pump(line, client, client.recv, client.send, lambda: line.baud)


def serve_pty(line: SimulatedLine, ready: Callable[[str], None]) -> None:
    if sys.platform == "win32":
        raise VarioportError(_NO_PTY())
    import termios
    import tty

    # Holding the far end open too keeps the line alive between clients.
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    rates = {
        getattr(termios, name): int(name[1:])
        for name in dir(termios)
        if name[0] == "B" and name[1:].isdigit() and name != "B0"
    }
    ready(os.ttyname(far))
    try:
        _pump(
            line,
            near,
            lambda size: os.read(near, size),
            lambda data: os.write(near, data),
            lambda: rates.get(termios.tcgetattr(far)[4], line.baud),
        )
    finally:
        os.close(near)
        os.close(far)


def _pump(
    line: SimulatedLine,
    end: Any,
    read: Callable[[int], bytes],
    write: Callable[[bytes], int],
    baud: Callable[[], int],
) -> None:
    unsent = b""
    while not line.hung_up:
        line.baud = baud()
        unsent += line.take(time.monotonic())
        wait = 1.0 if unsent else max(line.next_event() - time.monotonic(), 0)
        readable, writable, _ = select.select([end], [end] if unsent else [], [], wait)
        if writable:
            with suppress(BlockingIOError):
                unsent = unsent[write(unsent) :]
        elif not readable:
            unsent = b""  # nobody listens, and a real line keeps nothing
        if readable:
            data = read(4096)
            if not data:
                return
            line.baud = baud()
            line.put(data, time.monotonic())
