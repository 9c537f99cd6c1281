"""What every request passes through."""

from urllib.parse import urlsplit

from flask import Flask, Response, jsonify, request

from netsched_core.errors import NetschedError
from netsched_core.study.limits import MEGABYTE, MOST_FILES, MOST_UPLOAD_BYTES
from netsched_core.workspace.database import ConflictError, NotFoundError

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_MOST_JSON_BYTES = 50 * MEGABYTE


def protect(server: Flask, *, loopback_only: bool) -> None:
    server.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_BYTES + MEGABYTE
    server.config["MAX_FORM_PARTS"] = 2 * MOST_FILES

    @server.before_request
    def refuse_other_sites() -> tuple[str, int] | None:
        """Any web page can make a browser call a server on its own computer."""
        if request.is_json:
            request.max_content_length = _MOST_JSON_BYTES
        if loopback_only and urlsplit(f"//{request.host}").hostname not in _LOOPBACK:
            return "netsched answers only at its own address.", 403
        if request.origin and urlsplit(request.origin).netloc != request.host:
            return "netsched answers only its own pages.", 403
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        # A study's address is its key, so the street map's host is told only the origin.
        response.headers["Referrer-Policy"] = "strict-origin"
        return response

    @server.errorhandler(NetschedError)
    def explain(fault: NetschedError) -> tuple[Response, int]:
        status = {ConflictError: 409, NotFoundError: 404}.get(type(fault), 400)
        return jsonify(message=str(fault)), status
