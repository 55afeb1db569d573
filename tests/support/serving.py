"""Simulators that are served to other programs."""

import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

from serial import rfc2217

from varioport._plugins import registry
from varioport._sessions.simulation import SimulatedLine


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


@contextmanager
def served_by_rfc2217(device, **options):
    """A simulator behind pyserial's own RFC 2217 server, for one client on loopback."""
    line = SimulatedLine(registry().device(device), None, options)
    line.paced = False
    stop = threading.Event()

    def serve(listener):
        with listener.accept()[0] as client:
            client.settimeout(0.01)
            port = _remote_port()
            telnet = rfc2217.PortManager(port, SimpleNamespace(write=client.sendall))
            while not (stop.is_set() or line.hung_up):
                try:
                    if not (data := client.recv(4096)):
                        return
                except TimeoutError:
                    data = b""
                request = b"".join(telnet.filter(data))
                line.baud = port.baudrate
                line.put(request, time.monotonic())
                client.sendall(b"".join(telnet.escape(line.take(time.monotonic()))))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        server = threading.Thread(target=serve, args=(listener,), daemon=True)
        server.start()
        try:
            yield f"{device}:rfc2217://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            server.join(30)


def _remote_port():
    """The settings and control lines that an RFC 2217 client may set or ask for."""
    return SimpleNamespace(
        baudrate=9600,
        bytesize=8,
        parity="N",
        stopbits=1,
        **dict.fromkeys(("cts", "dsr", "ri", "cd", "xonxoff", "rtscts"), False),
        reset_input_buffer=lambda: None,
        reset_output_buffer=lambda: None,
    )
