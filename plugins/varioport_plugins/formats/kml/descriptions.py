"""Descriptions, which Google Earth shows as HTML, as plain text."""

import re
from html.parser import HTMLParser

_LINE_TAGS = {"br", "div", "hr", "li", "p", "table", "tr", *(f"h{level}" for level in range(1, 7))}
_OTHER_TAGS = "a|b|body|center|em|font|html|i|img|span|strong|td|u"
_MARKUP = re.compile(rf"(?i)</?({'|'.join(_LINE_TAGS)}|{_OTHER_TAGS})[\s/>]|&#?\w+;")


def plain(description: str) -> tuple[str | None, str | None]:
    """The text, and its first link."""
    if not _MARKUP.search(description):
        return description, None
    page = _Page()
    page.feed(description.replace("<![", "<!"))  # HTMLParser raises on a damaged marked section
    page.close()
    lines = (" ".join(line.split()) for line in "".join(page.pieces).split("\0"))
    return "\n".join(filter(None, lines)) or None, page.link


class _Page(HTMLParser):
    """In `pieces`, a null ends a line."""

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
