"""The socket, and the web server on it."""

import socket
import sys
from typing import Any

from flask import Flask
from waitress.server import create_server

from netsched_core.errors import NetschedError
from netsched_core.study.limits import MEGABYTE, MOST_UPLOAD_BYTES

from .settings import FILE_NAME, LOOPBACK, SignInSettings

# Pricing a large study holds a thread, and the other pages must go on answering.
_THREADS = 16
# A browser keeps six open. Windows can wait on 512 sockets at most.
_MOST_CONNECTIONS = 480


def listen(host: str, port: int, settings: SignInSettings | None) -> socket.socket:
    if host not in LOOPBACK and settings is None:
        raise NetschedError(
            f"netsched will not listen on {host or 'every address'} without sign-in, because "
            f"anyone who reached it could change every study. Leave out --host, or put {FILE_NAME} "
            "in the data folder: see 'A shared server' in docs/deployment.md."
        )
    listener = None
    try:
        listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        if sys.platform == "win32":
            # There, Waitress's SO_REUSEADDR would let two servers share a port without a word.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        else:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("127.0.0.1" if host == "localhost" else host, port))
        listener.listen()
    except OSError as fault:
        if listener:
            listener.close()
        raise NetschedError(
            f"Cannot listen on {host} port {port} ({fault.strerror}). Another program, or another "
            "netsched, may be using it. Choose another port with --port."
        ) from None
    return listener


def address_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def web_server(application: Flask, listener: socket.socket) -> Any:
    return create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_MOST_CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=MOST_UPLOAD_BYTES + MEGABYTE,
        ident="netsched",
    )
