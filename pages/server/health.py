"""What a monitor asks. It needs no sign-in, so it says nothing of any study."""

from flask import Blueprint, Response, jsonify

from ..shared import access

routes = Blueprint("health", __name__)


@routes.get("/health")
def report() -> tuple[Response, int]:
    problems = access.server_problems()
    return jsonify(status="failing" if problems else "ok", problems=problems), (
        503 if problems else 200
    )
