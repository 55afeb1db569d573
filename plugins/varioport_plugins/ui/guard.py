"""Access control. The page can write to instruments, so it lets in only who has the token."""

import secrets
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = [(b"x-frame-options", b"DENY"), (b"referrer-policy", b"strict-origin")]


class AccessGuard:
    """ASGI middleware that checks the host, the origin and the token of every request."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        self._cookie = f"varioport-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        instead = (
            None
            if scope["type"] == "lifespan"
            else self._refusal_or_redirect(HTTPConnection(scope))
        )
        if instead is None:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await instead(scope, receive, send_with_headers)

    def _refusal_or_redirect(self, request: HTTPConnection) -> Response | None:
        """The answer for a request that may not pass."""
        origin = request.headers.get("origin")
        is_ours = origin is None or (
            origin.startswith("http://") and urlsplit(origin).netloc in self._hosts
        )
        if request.headers.get("host") not in self._hosts or not is_ours:
            return PlainTextResponse("Other hosts and origins are refused.", 403)
        if self._is_token(request.query_params.get("token")):
            response = RedirectResponse("/", 303)  # takes the token out of the address bar
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="strict")
            return response
        if self._is_token(request.cookies.get(self._cookie)):
            return None
        return PlainTextResponse(
            "Start Varioport again, or open the address that it printed; that has the token.", 403
        )

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self._token.encode())
