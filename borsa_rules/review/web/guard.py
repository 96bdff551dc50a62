"""Refuses any request that does not come from the review page itself, on this machine, with its token."""

import hmac
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response

LOOPBACK = "127.0.0.1"


class Guard:
    """WSGI middleware that requires the token at the start of each path. A cookie would leak to other local ports."""

    def __init__(self, application: WSGIApplication, token: str) -> None:
        self._application, self._token = application, token

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        token, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if refusal := self._refusal(environ, token):
            return Response(f"Refused: {refusal}\n", 403, mimetype="text/plain")(environ, start_response)
        return self._application(environ | {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + rest}, start_response)

    def _refusal(self, environ: WSGIEnvironment, token: str) -> str | None:
        host, origin = environ.get("HTTP_HOST", ""), environ.get("HTTP_ORIGIN")
        if host not in (f"{name}:{environ['SERVER_PORT']}" for name in (LOOPBACK, "localhost")):
            return "this page answers only at the address that `borsa-rules review --web` printed."
        is_plain_visit = not origin and environ["REQUEST_METHOD"] in ("GET", "HEAD")
        if not is_plain_visit and origin != f"http://{host}":
            return "the request does not come from the review page."
        if not hmac.compare_digest(token.encode(), self._token.encode()):
            return "open the whole address that `borsa-rules review --web` printed. It is new at each start."
        return None
