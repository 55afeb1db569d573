"""One HTTP download from a server that is not trusted, bounded in size and in time."""

import ssl
import threading
import time
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

import httpx
import truststore

from varioport.errors import VarioportError
from varioport.findings import Finding, FindingType, Hint, Impact

SILENCE_SECONDS = 20.0
TOTAL_SECONDS = 300.0
_MOST_REDIRECTS = 8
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
_UNTRUSTED = FindingType(
    "download-certificate",
    Impact.FAILURE,
    "the certificate of {url} is not trusted by this computer",
    "{cause}",
    hints=[
        Hint("Check the computer's date, and install its updates."),
        Hint("In a hotel's or a company's network, log in first, or use another network."),
    ],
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


class Fetched(NamedTuple):
    """It `is_whole` if the server marked the end, and did not just close the connection."""

    content: bytes
    is_whole: bool


def fetch(url: str, megabytes: int, progress: Callable[[float], None] | None = None) -> Fetched:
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
    return Fetched(bytes(download.content), download.has_end)


class _DownloadThread(threading.Thread):
    """Reads the content. What goes wrong is left in `error`."""

    def __init__(self, url: str, megabytes: int) -> None:
        super().__init__(daemon=True)
        self._url, self._megabytes = url, megabytes
        self.shown = url[:200]
        self.content, self.length, self.has_end = bytearray(), 0, False
        self.last_heard, self.abandoned = time.monotonic(), False
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            with _client() as client:
                self._follow(client)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            self.error = VarioportError(self._finding(error))
        except Exception as error:  # raised again in the caller's thread
            self.error = error

    def _follow(self, client: httpx.Client) -> None:
        """The client itself would read the content of each redirect, without a limit."""
        url = self._url
        for _ in range(_MOST_REDIRECTS + 1):
            if not is_web_address(url):
                raise VarioportError(_BAD_ADDRESS(url=url[:200]))
            with client.stream("GET", url) as response:
                self.last_heard = time.monotonic()
                if not response.has_redirect_location or self.abandoned:
                    return self._read(response)
                url = urljoin(url, response.headers["Location"])
        raise VarioportError(_REDIRECT_LOOP(url=self.shown))

    def _read(self, response: httpx.Response) -> None:
        if (status := response.status_code) != 200:
            finding = NOT_FOUND if status in (403, 404, 410) else _REFUSED
            raise VarioportError(finding(url=self.shown, status=status))
        self.length, chunks = int(response.headers.get("Content-Length", 0)), response.iter_raw()
        self.has_end = bool(self.length) or "Transfer-Encoding" in response.headers
        while max(self.length, len(self.content)) <= self._megabytes << 20:
            if self.abandoned or (chunk := next(chunks, None)) is None:
                return
            self.content += chunk
            self.last_heard = time.monotonic()
        raise VarioportError(TOO_LARGE(url=self.shown, megabytes=self._megabytes))

    def _finding(self, error: Exception) -> Finding:
        if isinstance(error, httpx.TimeoutException):
            return _TOO_SLOW(url=self.shown)
        if self.content or self.length:
            return _CUT_OFF(url=self.shown)
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLCertVerificationError):
            cause = cause.__cause__ or cause.__context__
        return (_UNTRUSTED if cause else _UNREACHABLE)(url=self.shown, cause=str(error))


def _client() -> httpx.Client:
    """It trusts what the system trusts. Content comes as it is, so that its size is its size."""
    return httpx.Client(
        verify=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        headers={"User-Agent": "Varioport", "Accept-Encoding": "identity"},
        timeout=SILENCE_SECONDS,
        mounts=dict.fromkeys(("all://localhost", "all://127.0.0.1", "all://[::1]")),  # no proxy
    )
