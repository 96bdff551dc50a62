"""Serves the review page on the loopback address."""

import secrets
import socket

from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from borsa_rules.model.errors import InputError
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.app import create_app
from borsa_rules.review.web.guard import LOOPBACK, Guard


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Log nothing, because every path holds the token."""


def listen(session: ReviewSession, port: int = 0, name: str = "") -> tuple[BaseWSGIServer, str]:
    """Return the server and the address to open. Port 0 is any free port. `name` is the reviewer's default name."""
    token = secrets.token_urlsafe(24)
    try:
        # Bound here, because Werkzeug would end the process on a port that is taken.
        bound = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}; leave --port out for a free one") from None
    with bound:
        application = Guard(create_app(session, name), token)
        server = make_server(
            LOOPBACK, port, application, threaded=True, request_handler=_QuietHandler, fd=bound.fileno()
        )
        return server, f"http://{LOOPBACK}:{bound.getsockname()[1]}/{token}/"
