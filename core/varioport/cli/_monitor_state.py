"""The state that `monitor` shows: the latest of everything, for as long as it is fresh."""

from collections.abc import Iterator

from varioport.instrument import Reading

DISCLAIMER = "This is a ground test tool, and no collision display. Do not use it in flight."
_HEARTBEAT_LOST = 3.0  # seconds; instruments promise one at least every 1.8
_STALE = {"fix": 5.0, "vario": 5.0, "status": 60.0, "traffic": 5.0, "alarm": 3.0, "error": 60.0}
_STYLES = {"alarm": "bold red", "error": "yellow"}


class MonitorState:
    """The latest text for each topic, the counts of lines, and whether the heartbeat is lost."""

    def __init__(self, now: float) -> None:
        self.messages = self.skipped = 0
        self.heartbeat_lost = self.heartbeat_changed = self.is_news = False
        self._began = self._now = self._heartbeat = now
        self._latest: dict[tuple[str, str], tuple[float, str]] = {}

    @property
    def age(self) -> float:
        return self._now - self._began

    def update(self, reading: Reading | None, now: float) -> None:
        self._now = now
        self._latest = {k: v for k, v in self._latest.items() if now - v[0] <= _STALE[k[0]]}
        self.is_news = False
        if reading and reading.topic == "skipped":
            self.skipped += 1
        elif reading:
            self.messages += 1
            if reading.heartbeat:
                self._heartbeat = now
            if reading.topic in _STALE and reading.text:
                key = (reading.topic, reading.key)
                self.is_news = self._latest.get(key, (0, ""))[1] != reading.text
                self._latest[key] = (now, reading.text)
        if not self.messages:  # nothing is lost while the baud rate is being found
            self._heartbeat = now
        lost = now - self._heartbeat > _HEARTBEAT_LOST
        self.heartbeat_changed, self.heartbeat_lost = lost != self.heartbeat_lost, lost

    def rows(self) -> Iterator[tuple[str, str, str]]:
        """Label, text and style."""
        if self.heartbeat_lost:
            yield "Heartbeat", f"LOST for {self._now - self._heartbeat:.0f} s", "bold red"
        else:
            yield (
                "Heartbeat",
                "ok" if self.messages else "waiting, at each baud rate in turn",
                "green",
            )
        for topic in _STALE:
            texts = [text for key, (_, text) in sorted(self._latest.items()) if key[0] == topic]
            for number, text in enumerate(texts or ["-"]):
                style = _STYLES.get(topic, "") if texts else "dim"
                yield "" if number else topic.capitalize(), text, style
        yield "Lines", f"{self.messages:,} read, {self.skipped:,} skipped", "dim"
