"""Keeps everyone else out. Every request passes here before it reaches a route."""

import hmac
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOAD_LIMIT_MB = 50
TOO_LARGE = f"The desk takes files of up to {UPLOAD_LIMIT_MB} MB."

_BODY_LIMIT = (UPLOAD_LIMIT_MB + 1) * 1_000_000  # with room for the form's other fields
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; form-action 'self'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    """Who may come in, by which address, and under which name they act."""

    token: str
    port: int
    user: str
    proxy_url: str | None = None
    user_header: str | None = None
    """Where the proxy puts the user's name. Without it, everyone acts as `user`."""

    @property
    def address(self) -> str:
        return f"http://127.0.0.1:{self.port}/?token={self.token}"

    @property
    def origins(self) -> set[str]:
        local = {f"http://{host}:{self.port}" for host in ("127.0.0.1", "localhost")}
        return local | ({self.proxy_url} if self.proxy_url else set())

    @property
    def cookie(self) -> str:
        """Browsers share cookies among a host's ports, so each desk needs a name of its own."""
        return f"aisfuel-desk-{self.port}"

    @property
    def form_key(self) -> str:
        """Every form carries it. Another site can post a form, but cannot read this."""
        return hmac.new(self.token.encode(), b"form", "sha256").hexdigest()


def matches(given: str | None, secret: str) -> bool:
    return hmac.compare_digest((given or "").encode(errors="replace"), secret.encode())


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        answer = self._refusal(request) or self._first_visit(request) or self.app
        scope["user"] = self._user(request)
        await answer(scope, _limited(receive), send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        access, headers = self.access, request.headers
        tokens = (
            request.cookies.get(access.cookie),
            request.query_params.get("token"),
            headers.get("authorization", "").removeprefix("Bearer "),
        )
        origin = headers.get("origin")
        if headers.get("host", "").lower() not in {urlsplit(o).netloc for o in access.origins}:
            why = "The desk does not answer under this host name. Use the address that it printed."
        elif origin is not None and origin not in access.origins:
            why = "The desk takes no requests from other sites."
        elif not any(matches(token, access.token) for token in tokens):
            why = "Open the address that `aisfuel desk` printed. It is new at every start."
        elif not self._user(request):
            why = f"The proxy must give your name, once, in the header {access.user_header}."
        else:
            return None
        return PlainTextResponse(why, 403)

    def _first_visit(self, request: Request) -> Response | None:
        """Moves the token from the address, where it would be shown and shared, into a cookie."""
        if request.method != "GET" or "token" not in request.query_params:
            return None
        response = RedirectResponse("/", 303)
        if matches(request.query_params["token"], self.access.token):
            response.set_cookie(
                self.access.cookie, self.access.token, httponly=True, samesite="lax"
            )
        return response

    def _user(self, request: Request) -> str:
        if not self.access.user_header:
            return self.access.user
        names = request.headers.getlist(self.access.user_header)
        # A header arrives as Latin-1, and proxies send names in UTF-8.
        return (
            names[0].encode("latin-1").decode(errors="replace").strip() if len(names) == 1 else ""
        )


def _limited(receive: Receive) -> Receive:
    """Counts the bytes as they come, since a request need not state its length."""
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > _BODY_LIMIT:
            raise HTTPException(413, TOO_LARGE)
        return message

    return counting
