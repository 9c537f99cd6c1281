"""What every request passes through."""

import logging
from urllib.parse import urlsplit

from dash.exceptions import DependencyException
from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge

from netsched_core.errors import NetschedError
from netsched_core.study.limits import MEGABYTE, MOST_FILES, MOST_UPLOAD_BYTES
from netsched_core.workspace.store.database import (
    ConflictError,
    ForbiddenError,
    NotFoundError,
    StoreError,
)

from .settings import LOOPBACK, SignInSettings

MOST_JSON_BYTES = 50 * MEGABYTE
_STATUSES = {ForbiddenError: 403, NotFoundError: 404, ConflictError: 409, StoreError: 503}
_log = logging.getLogger("netsched")


def protect(server: Flask, settings: SignInSettings | None) -> None:
    server.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_BYTES + MEGABYTE
    server.config["MAX_FORM_PARTS"] = 2 * MOST_FILES
    # A proxy on the same computer may call by a loopback name. Its other headers are not trusted.
    hosts = {*LOOPBACK, urlsplit(settings.public_url).hostname} if settings else set(LOOPBACK)

    @server.before_request
    def refuse_other_sites() -> tuple[str, int] | None:
        """Any web page can make a browser call a server on its own computer."""
        if request.is_json:
            request.max_content_length = MOST_JSON_BYTES
        if urlsplit(f"//{request.host}").hostname not in hosts:
            return "netsched answers only at its own address.", 403
        own_origin = settings.public_url if settings else f"http://{request.host}"
        if request.origin not in (None, own_origin):
            return "netsched answers only its own pages.", 403
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        # The street map's host is not told which study is open.
        response.headers["Referrer-Policy"] = "strict-origin"
        if settings and settings.uses_tls:
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        return response

    @server.errorhandler(NetschedError)
    def explain(fault: NetschedError) -> tuple[Response, int]:
        if isinstance(fault, StoreError):
            _log.error("%s", fault)
        statuses = (status for kind, status in _STATUSES.items() if isinstance(fault, kind))
        return jsonify(message=str(fault)), next(statuses, 400)

    @server.errorhandler(DependencyException)
    def refuse_script(_: DependencyException) -> tuple[str, int]:
        return "netsched has no such script.", 404

    @server.errorhandler(RequestEntityTooLarge)
    def explain_size(_: RequestEntityTooLarge) -> tuple[Response, int]:
        message = (
            f"That is too much at once. The limits are {MOST_FILES} files, "
            f"{MOST_UPLOAD_BYTES // MEGABYTE} MB of files and {MOST_JSON_BYTES // MEGABYTE} MB of "
            "pasted cells."
        )
        return jsonify(message=message), 413
