"""Turns descriptions, which Google Earth shows as HTML, into plain text."""

import re
from html.parser import HTMLParser

_LINE_TAGS = {"br", "div", "hr", "li", "p", "table", "tr", *(f"h{level}" for level in range(1, 7))}
_OTHER_TAGS = "a|b|body|center|em|font|html|i|img|span|strong|td|u"
_MARKUP = re.compile(rf"(?i)</?({'|'.join(_LINE_TAGS)}|{_OTHER_TAGS})[\s/>]|&#?\w+;")


def plain(description: str) -> tuple[str | None, str | None]:
    """The text, and its first link."""
    if not _MARKUP.search(description):
        return description, None
    parser = _TextExtractor()
    parser.feed(description.replace("<![", "<!"))  # HTMLParser raises on a damaged marked section
    parser.close()
    lines = (" ".join(line.split()) for line in "".join(parser.pieces).split("\0"))
    return "\n".join(filter(None, lines)) or None, parser.link


class _TextExtractor(HTMLParser):
    """Collects the text of HTML in `pieces`, among which a null character ends a line."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.link: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self.link = self.link or dict(attrs).get("href")
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        self.pieces.append("\0" if tag in _LINE_TAGS else " " if tag in ("td", "th") else "")

    def handle_data(self, data: str) -> None:
        if not self.cdata_elem:  # inside a script or a style sheet
            self.pieces.append(data)
