"""The text of a QR code: JSON after `XCTSK:`, or deflated and in base64 after `XCTSKZ:`."""

import base64
import re
import zlib

from varioport import FormatError

MAX_UNPACKED_BYTES = 16 * 2**20  # the largest code unpacks to 3 MB at the very most


def wrap(json: str, *, compress: bool) -> str:
    if not compress:
        return f"XCTSK:{json}"
    return f"XCTSKZ:{base64.b64encode(zlib.compress(json.encode(), 9)).decode()}"


def unwrap(text: str) -> str:
    """The JSON. Text without a prefix is that already."""
    prefix = re.match(r"(?i)\s*XCTSK(Z?):", text)
    if not prefix:
        return text
    return _inflated(text[prefix.end() :]) if prefix[1] else text[prefix.end() :]


def _inflated(text: str) -> str:
    inflater = zlib.decompressobj()
    letters = "".join(text.split()).rstrip("=")  # mail wraps lines, and chats drop the padding
    try:
        packed = base64.b64decode(letters + "=" * (-len(letters) % 4), "-_", validate=True)
        data = inflater.decompress(packed, MAX_UNPACKED_BYTES + 1)
        if len(data) > MAX_UNPACKED_BYTES:
            raise FormatError(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20} MB")
        if not inflater.eof:
            raise ValueError("its end is missing")
        return data.decode()
    except (ValueError, zlib.error) as error:
        raise FormatError(f"the XCTSKZ text is damaged ({error}); scan or copy it again") from None
