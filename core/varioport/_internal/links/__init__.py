"""The transports under a Link: serial ports, simulators and traces."""
