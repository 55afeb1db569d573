import pytest

from varioport.instrument import Link, LinkTrouble


class Chatter:
    """A FLARM heard at the wrong speed: a few bytes each second, and never a line end."""

    clock = 0.0

    def send(self, data):
        pass

    def now(self):
        return self.clock

    def receive(self, timeout):
        wait = 1 - self.clock % 1
        self.clock += min(wait, timeout)
        return b"\xf8\x80\x00" if wait <= timeout else b""


def test_a_greeting_gives_up_on_chatter():
    link = Link(Chatter(), 57600)
    with pytest.raises(LinkTrouble):
        link.greet(lambda: link.read_until(b"\n", 1.0))
    assert link.now() < 12
