"""Sign-in by OpenID Connect: the code flow, with PKCE. No token of the provider's is kept."""

import logging
import re
import secrets
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import (
    Blueprint,
    Flask,
    g,
    jsonify,
    make_response,
    redirect,
    render_template_string,
    request,
    session,
)
from flask.typing import ResponseReturnValue
from joserfc.errors import JoseError
from requests import RequestException

from netsched_core.workspace.store.people import Person
from netsched_core.workspace.workspace import Workspace

from .settings import FILE_NAME, SignInSettings

# Every other route, present or future, needs a session.
_OPEN_ENDPOINTS = ("health.report", "sign_in.begin", "sign_in.finish", "sign_in.sign_out")
_OWN_PATH = re.compile(r"/(?!/)[\w/.?&=%+-]{0,1000}", re.ASCII)
_SECONDS_FOR_PROVIDER = 15
_MESSAGE_PAGE = """<!doctype html><html lang="en"><title>netsched</title>
<link rel="icon" href="data:,">
<body style="font: 16px/1.5 system-ui, sans-serif; max-width: 32em; margin: 20vh auto">
<h1 style="font-size: 1.4em">{{ title }}</h1><p>{{ text }}</p>
<p><a href="{{ public_url }}/sign-in?again=1">Sign in</a></p></body></html>"""
_PROXY_LOOP = (
    "The proxy in front of netsched sent the browser back here in place of the sign-in service. "
    'In IIS, turn off "Reverse rewrite host in response headers", under Application Request '
    "Routing Cache, Server Proxy Settings. See 'Behind IIS' in docs/deployment.md."
)
_LONGEST_CLAIM = 200
_log = logging.getLogger("netsched")


class SignIn:
    """Puts a server behind sign-in. A request that gets through has its person in `g.person`."""

    def __init__(self, server: Flask, workspace: Workspace, settings: SignInSettings) -> None:
        self._workspace, self._settings = workspace, settings
        # Browsers let no other host of the agency's domain set a cookie with this prefix.
        self._cookie = "__Host-netsched" if settings.uses_tls else "netsched"
        self._flags: dict[str, Any] = {
            "secure": settings.uses_tls,
            "httponly": True,
            "samesite": "Lax",
        }
        # Flask's own session only carries a sign-in under way, so its key need not be kept.
        server.secret_key = secrets.token_bytes(32)
        server.config["SESSION_COOKIE_NAME"] = f"{self._cookie}-signing-in"
        server.config.update({f"SESSION_COOKIE_{k.upper()}": v for k, v in self._flags.items()})
        clients: Any = OAuth(server)
        self._provider = clients.register(
            "provider",
            client_id=settings.client_id,
            client_secret=settings.client_secret,
            server_metadata_url=f"{settings.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid profile email",
                "code_challenge_method": "S256",
                "default_timeout": _SECONDS_FOR_PROVIDER,
            },
        )
        routes = Blueprint("sign_in", __name__)
        routes.get("/sign-in")(self.begin)
        routes.get("/sign-in/callback")(self.finish)
        routes.post("/sign-out")(self.sign_out)
        for kind in (AuthlibBaseError, JoseError, RequestException):
            routes.register_error_handler(kind, self._explain)
        server.register_blueprint(routes)
        server.before_request(self._stop_proxy_loop)
        server.before_request(self._require_session)
        _warn_of_addresses(settings, workspace)

    def begin(self) -> ResponseReturnValue:
        wanted = request.args.get("next", "")
        session["next"] = wanted if _OWN_PATH.fullmatch(wanted) else "/"
        # Or the provider would at once sign the last person in again.
        more = {"prompt": "select_account"} if "again" in request.args else {}
        callback = f"{self._settings.public_url}/sign-in/callback"
        answer: ResponseReturnValue = self._provider.authorize_redirect(callback, **more)
        return answer

    def finish(self) -> ResponseReturnValue:
        expected = {
            "iss": {"essential": True, "value": self._settings.issuer},
            "aud": {"essential": True, "value": self._settings.client_id},
        }
        token = self._provider.authorize_access_token(claims_options=expected)
        person = _person(token.get("userinfo") or {}) if "id_token" in token else None
        if person is None:
            _log.warning("Sign-in refused: the provider gave no verified address")
            return self._message("Sign-in failed", "Your account has no verified address."), 403
        cookie = self._workspace.people.sign_in(person)
        _log.info("%s signed in", person)
        if person.id == self._settings.earlier_studies_owner:
            for study in self._workspace.sharing.hand_over_all(None, person.id):
                _log.info("%s now owns study %r, made without sign-in", person, study)
        answer = redirect(session.pop("next", "/"))
        answer.set_cookie(self._cookie, cookie, **self._flags)
        return answer

    def sign_out(self) -> ResponseReturnValue:
        self._workspace.people.sign_out(request.cookies.get(self._cookie, ""))
        text = "On a computer that others use, close the browser too."
        answer = make_response(self._message("You have signed out", text))
        answer.delete_cookie(self._cookie, **self._flags)
        return answer

    def _stop_proxy_loop(self) -> ResponseReturnValue | None:
        """A request meant for the provider has come here, and would only be sent there again."""
        asked = request.args
        if asked.get("client_id") != self._settings.client_id or "code_challenge" not in asked:
            return None
        _log.error("Sign-in failed. %s", _PROXY_LOOP)
        text = f"Please pass this on to whoever runs netsched. {_PROXY_LOOP}"
        return self._message("Sign-in is not set up correctly", text), 400

    def _require_session(self) -> ResponseReturnValue | None:
        if request.endpoint in _OPEN_ENDPOINTS:
            return None
        if person := self._workspace.people.holder_of(request.cookies.get(self._cookie, "")):
            g.person, g.is_administrator = person, person.id in self._settings.administrators
            return None
        if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
            return redirect(f"/sign-in?{urlencode({'next': request.full_path.rstrip('?')})}")
        return jsonify(message="You are signed out. Reload the page to sign in again."), 401

    def _explain(self, fault: Exception) -> ResponseReturnValue:
        _log.warning("Sign-in failed: %s %r", type(fault).__name__, str(fault)[:300])
        if isinstance(fault, RequestException):
            text = "netsched could not reach the sign-in service. Its log has the details."
            return self._message("Sign-in failed", text), 502
        text = "Try again. If it keeps failing, ask whoever runs netsched to look at its log."
        return self._message("Sign-in failed", text), 403

    def _message(self, title: str, text: str) -> str:
        return render_template_string(
            _MESSAGE_PAGE, title=title, text=text, public_url=self._settings.public_url
        )


def _person(claims: Mapping[str, Any]) -> Person | None:
    """In Entra ID, `sub` changes with the app's registration, and `email` is optional."""
    email = claims.get("email") or claims.get("preferred_username")
    if not email or claims.get("email_verified") in (False, "false"):
        return None
    shown = (email, claims.get("name"), claims.get("preferred_username"))
    email, name, username = (" ".join(str(text or "").split())[:_LONGEST_CLAIM] for text in shown)
    return Person(str(claims.get("oid") or claims["sub"]), email.lower(), name, username.lower())


def _warn_of_addresses(settings: SignInSettings, workspace: Workspace) -> None:
    """Release 0.1.0 took an address for the owner, so one must not keep a server from starting."""
    named = [("administrators", each) for each in settings.administrators]
    if workspace.sharing.unowned():
        named.append(("earlier_studies_owner", settings.earlier_studies_owner))
    for setting, value in named:
        if "@" in value:
            _log.error(
                "%s in %s names %s by address, which grants nothing: another account can claim "
                "it. Write the account ID that their Account page shows, and restart netsched.",
                *(setting, FILE_NAME, value),
            )
