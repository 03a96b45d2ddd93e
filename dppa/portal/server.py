"""Serving the portal from one process, on any operating system."""

from typing import Any

from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from dppa.language.messages import InputError, msg
from dppa.sheets.limits import UPLOAD_LIMITS

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000


def listen(host: str, port: int) -> tuple[Any, str]:
    """A server that is ready to run, and its address. Port 0 takes any free one."""
    try:
        server: Any = create_server(
            get_wsgi_application(), host=host, port=port, max_request_body_size=UPLOAD_LIMITS.unzipped_bytes
        )
    except (OSError, ValueError) as error:
        raise InputError(
            msg("Cannot listen on {host}:{port} ({cause}). Choose another --port.", host=host, port=port, cause=error)
        ) from None
    return server, f"http://{host}:{getattr(server, 'effective_port', port)}/"
