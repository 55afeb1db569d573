"""One HTTP download from a server that is not trusted, bounded in size and in time."""

import threading
import time
import urllib.request
from collections.abc import Callable
from http.client import HTTPException, HTTPResponse
from urllib.error import URLError
from urllib.parse import quote, urljoin, urlsplit, urlunsplit

from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact, Message

SILENCE_SECONDS = 20.0
TOTAL_SECONDS = 300.0
_MOST_REDIRECTS = 8
_REDIRECTS = (301, 302, 303, 307, 308)
_CHUNK = 1 << 16
_PROGRESS_SECONDS = 0.2

_BAD_ADDRESS = FindingType(
    "download-address-refused", Impact.FAILURE, "{url!r} is not an http or https address"
)
_UNREACHABLE = FindingType(
    "download-unreachable",
    Impact.FAILURE,
    "{url} cannot be reached: {cause}",
    hints=[Hint("Check your connection to the internet, and try again.")],
)
_TOO_SLOW = FindingType(
    "download-too-slow",
    Impact.FAILURE,
    "{url} takes too long to answer",
    hints=[Hint("Check your connection to the internet, and try again.")],
)
NOT_FOUND = FindingType(
    "download-not-found", Impact.FAILURE, "the link {url} is dead (HTTP status {status:d})"
)
_REFUSED = FindingType(
    "download-server-error", Impact.FAILURE, "{url} answers with an error (HTTP status {status:d})"
)
_REDIRECT_LOOP = FindingType(
    "download-redirect-loop", Impact.FAILURE, "{url} is redirected too many times"
)
_CUT_OFF = FindingType("download-cut-off", Impact.FAILURE, "the download of {url} was cut off")
TOO_LARGE = FindingType(
    "download-too-large", Impact.FAILURE, "{url} is larger than the limit of {megabytes} MB"
)
_WEB_PAGE = FindingType(
    "download-is-web-page", Impact.FAILURE, "{url} gives a web page instead of the file"
)


def is_web_address(url: str) -> bool:
    """Whether it is a well-formed http or https address, without a user name or password."""
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False
    return has_host and parts.scheme in ("http", "https") and url.isprintable()


def fetch(url: str, megabytes: int, progress: Callable[[float], None] | None = None) -> bytes:
    """The content at an address. `progress` is told the share that has come. Raises VarioportError.

    A socket's timeout does not bound a name lookup, or a server that sends a byte now and then. So
    a thread does the work, and is abandoned when the time is up.
    """
    download = _DownloadThread(url, megabytes)
    deadline = time.monotonic() + TOTAL_SECONDS
    download.start()
    try:
        while download.is_alive():
            if time.monotonic() > min(deadline, download.last_heard + SILENCE_SECONDS):
                raise VarioportError(_TOO_SLOW(url=download.shown))
            if progress and download.length:
                progress(len(download.content) / download.length)
            download.join(_PROGRESS_SECONDS)
    finally:
        download.abandoned = True
    if download.error:
        raise download.error
    head = bytes(download.content[:1000]).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if head.startswith(b"<") and any(tag in head for tag in (b"<!doctype html", b"<html")):
        raise VarioportError(_WEB_PAGE(url=download.shown))
    return bytes(download.content)


class _DownloadThread(threading.Thread):
    """Follows the redirects and reads the content. What goes wrong is left in `error`."""

    def __init__(self, url: str, megabytes: int) -> None:
        super().__init__(daemon=True)
        self._url, self._megabytes = url, megabytes
        self.shown = url[:200]
        self.content, self.length = bytearray(), 0
        self.last_heard, self.abandoned = time.monotonic(), False
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self._follow()
        except (OSError, ValueError) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, TimeoutError):
                finding = _TOO_SLOW(url=self.shown)
            else:
                finding = _UNREACHABLE(url=self.shown, cause=getattr(cause, "strerror", 0) or cause)
            self.error = VarioportError(finding)
        except HTTPException:
            if self.content:
                self.error = VarioportError(_CUT_OFF(url=self.shown))
            else:
                cause = Message("the answer is not valid HTTP")
                self.error = VarioportError(_UNREACHABLE(url=self.shown, cause=cause))
        except Exception as error:  # raised again in the caller's thread
            self.error = error

    def _follow(self) -> None:
        url = self._url
        for _ in range(_MOST_REDIRECTS + 1):
            with _open(url) as response:
                self.last_heard, status = time.monotonic(), response.status
                if status == 200:
                    return self._read(response)
                location = response.headers["Location"]
                if status not in _REDIRECTS or not location or self.abandoned:
                    finding = NOT_FOUND if status in (403, 404, 410) else _REFUSED
                    raise VarioportError(finding(url=self.shown, status=status))
                url = urljoin(url, location)
        raise VarioportError(_REDIRECT_LOOP(url=self.shown))

    def _read(self, response: HTTPResponse) -> None:
        self.length, most = response.length or 0, self._megabytes << 20
        while max(self.length, len(self.content)) <= most:
            if self.abandoned or not (chunk := response.read1(_CHUNK)):
                if len(self.content) < self.length:
                    raise VarioportError(_CUT_OFF(url=self.shown))
                return
            self.content += chunk
            self.last_heard = time.monotonic()
        raise VarioportError(TOO_LARGE(url=self.shown, megabytes=self._megabytes))


def _open(url: str) -> HTTPResponse:
    """One request. The usual opener would also read files and FTP, and follow redirects itself."""
    if not is_web_address(url):
        raise VarioportError(_BAD_ADDRESS(url=url[:200]))
    parts = urlsplit(url)
    opener = urllib.request.OpenerDirector()
    if parts.hostname not in ("localhost", "127.0.0.1", "::1"):
        opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.HTTPSHandler())
    opener.add_handler(urllib.request.UnknownHandler())
    opener.addheaders = [("User-Agent", "Varioport")]
    path, query = (quote(part, "%/:=&?~+!$,;'@()*[]") for part in (parts.path, parts.query))
    address = urlunsplit((parts.scheme, parts.netloc, path, query, ""))
    response: HTTPResponse = opener.open(address, timeout=SILENCE_SECONDS)
    return response
