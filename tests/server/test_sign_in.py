"""The app is called in this process as a TLS proxy would call it; the provider is on loopback."""

import logging
from urllib.parse import parse_qs, urlsplit

import pytest

from app import create_app
from netsched_core import NetschedError
from netsched_core.workspace.store import people
from netsched_core.workspace.workspace import Workspace
from pages.server.settings import read_settings
from tests.server.caller import local_session
from tests.server.provider import CLIENT_SECRET, Provider, new_key
from tests.server.support import PUBLIC_URL, dump
from tests.support import tables

COOKIE, PAGE = "__Host-netsched", {"Accept": "text/html"}


@pytest.fixture(scope="module")
def provider():
    started = Provider()
    yield started
    started.close()


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture(autouse=True)
def as_the_owner(provider, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    provider.account, provider.claims = "owner", {}


@pytest.fixture
def site(workspace, provider):
    provider.write_settings(workspace.folder, PUBLIC_URL, earlier_studies_owner="heir")
    return create_app(workspace, read_settings(workspace.folder)).server


class Visitor:
    def __init__(self, site):
        self.client = site.test_client()

    def get(self, path, **more):
        return self.client.get(path, base_url=PUBLIC_URL, **more)

    def visit_provider(self, start="/sign-in"):
        """The path that the provider sends the browser back to."""
        at_provider = self.get(start).location
        back = local_session().get(at_provider, allow_redirects=False, timeout=60)
        assert back.headers["Location"].startswith(f"{PUBLIC_URL}/sign-in/callback?")
        return back.headers["Location"].removeprefix(PUBLIC_URL)

    def sign_in(self, start="/sign-in"):
        return self.get(self.visit_provider(start))

    @property
    def is_signed_in(self):
        return self.get("/_dash-layout").status_code == 200


@pytest.fixture
def visitor(site):
    return Visitor(site)


def test_sign_in_leads_back_to_the_page_with_a_safe_cookie(visitor):
    answer = visitor.sign_in(visitor.get("/studies/x/compare?plan=a", headers=PAGE).location)
    assert (answer.location, visitor.is_signed_in) == ("/studies/x/compare?plan=a", True)
    cookie = visitor.client.get_cookie(COOKIE, domain="netsched.example.org")
    assert (cookie.secure, cookie.http_only, cookie.same_site) == (True, True, "Lax")
    assert "Strict-Transport-Security" in answer.headers


@pytest.mark.parametrize("wanted", ["//example.test", "https://example.test", "/%5Cexample.test"])
def test_sign_in_leads_to_no_other_site(visitor, wanted):
    assert visitor.sign_in(f"/sign-in?next={wanted}").location == "/"


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "another-app"},
        {"iss": "http://127.0.0.1/another-tenant"},
        {"exp": 1},
        {"nonce": "of another sign-in"},
        {"email_verified": False},
        {"email": None},
    ],
    ids=str,
)
def test_a_token_that_is_not_in_order_signs_no_one_in(visitor, provider, claims):
    provider.claims = claims
    assert (visitor.sign_in().status_code, visitor.is_signed_in) == (403, False)


def test_a_token_signed_with_another_key_signs_no_one_in(visitor, provider, monkeypatch):
    monkeypatch.setattr(provider, "signing_key", new_key())
    assert (visitor.sign_in().status_code, visitor.is_signed_in) == (403, False)


def test_a_sign_in_cannot_be_finished_in_another_browser(visitor, site):
    other = Visitor(site)
    assert (other.get(visitor.visit_provider()).status_code, other.is_signed_in) == (403, False)


def test_a_provider_that_refuses_or_is_out_of_order_gets_a_plain_page(visitor, workspace, provider):
    assert "Sign-in failed" in visitor.get("/sign-in/callback?error=access_denied").text
    provider.write_settings(workspace.folder, PUBLIC_URL, issuer=f"{provider.url}/mistyped")
    answer = Visitor(create_app(workspace, read_settings(workspace.folder)).server).get("/sign-in")
    assert (answer.status_code, "could not reach" in answer.text) == (502, True)


def test_a_session_outlasts_a_restart_but_not_sign_out(visitor, workspace):
    visitor.sign_in()
    token = visitor.client.get_cookie(COOKIE, domain="netsched.example.org").value
    later = Visitor(create_app(workspace, read_settings(workspace.folder)).server)
    later.client.set_cookie(COOKIE, token, domain="netsched.example.org")
    assert later.is_signed_in
    visitor.client.post("/sign-out", base_url=PUBLIC_URL)
    assert (visitor.is_signed_in, later.is_signed_in) == (False, False)
    again = parse_qs(urlsplit(visitor.get("/sign-in?again=1").location).query)
    assert again["prompt"] == ["select_account"]


def test_a_session_runs_out(visitor, monkeypatch):
    monkeypatch.setattr(people, "SESSION_SECONDS", -1)
    assert (visitor.sign_in().status_code, visitor.is_signed_in) == (302, False)


def test_studies_made_without_sign_in_wait_for_the_owner_named(visitor, workspace, provider):
    url = f"/studies/{workspace.studies.create('Earlier', tables())}/downloads/study.xlsx"
    provider.claims = {"email": "heir@example.org", "preferred_username": "heir", "name": "heir"}
    visitor.sign_in()
    assert visitor.get(url).status_code == 404
    provider.account, provider.claims = "heir", {"email": "anything@example.org"}
    visitor.sign_in()
    assert visitor.get(url).status_code == 200


def test_an_owner_named_by_address_gets_nothing_and_the_log_says_why(workspace, provider, caplog):
    workspace.studies.create("Earlier", tables())
    provider.write_settings(workspace.folder, PUBLIC_URL, earlier_studies_owner="owner@example.org")
    visitor = Visitor(create_app(workspace, read_settings(workspace.folder)).server)
    assert "earlier_studies_owner in sign-in.toml names owner@example.org by" in caplog.text
    visitor.sign_in()
    assert (visitor.is_signed_in, workspace.sharing.unowned()) == (True, 1)


@pytest.mark.parametrize("is_signed_in", [False, True])
def test_a_proxy_that_rewrites_redirects_is_named_and_not_followed(visitor, caplog, is_signed_in):
    if is_signed_in:
        visitor.sign_in()
    # As IIS does by default: whatever host a redirect names, it goes to the public one.
    rewritten = urlsplit(visitor.get("/sign-in").location)._replace(scheme="", netloc="").geturl()
    answer = visitor.get(rewritten, headers=PAGE)
    assert (answer.status_code, answer.location) == (400, None)
    assert all("Reverse rewrite host in response headers" in t for t in (answer.text, caplog.text))


def test_studies_follow_the_entra_account_and_not_its_address(visitor, workspace, provider):
    provider.claims = {"oid": "first", "email": None, "preferred_username": "Old@example.org"}
    visitor.sign_in()
    url = f"/studies/{workspace.studies.create('Own', tables(), 'first')}/downloads/study.xlsx"
    provider.claims = {"oid": "first", "sub": "registered anew", "email": "new@example.org"}
    visitor.sign_in()
    assert visitor.get(url).status_code == 200
    provider.claims = {"oid": "second", "email": "new@example.org"}
    visitor.sign_in()
    assert visitor.get(url).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": PUBLIC_URL}, 302),
        ({"Host": "127.0.0.1:8050", "Origin": PUBLIC_URL}, 302),
        ({"Host": "example.test", "X-Forwarded-Host": "netsched.example.org"}, 403),
        ({"Origin": "http://netsched.example.org"}, 403),
        ({"Origin": "https://other.example.org"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_the_public_address_and_a_local_proxy_are_answered(visitor, headers, status):
    answer = visitor.get("/sign-in", headers=headers)
    assert answer.status_code == status


def test_neither_the_log_nor_the_store_holds_a_secret(visitor, workspace, provider, caplog):
    with caplog.at_level(logging.INFO):
        provider.claims = {"exp": 1}
        visitor.sign_in()
        provider.claims = {}
        visitor.sign_in()
    assert "Sign-in failed" in caplog.text
    assert "'owner@example.org' 'owner' signed in" in caplog.text
    token = visitor.client.get_cookie(COOKIE, domain="netsched.example.org").value
    kept = caplog.text + "".join(dump(workspace)) + repr(read_settings(workspace.folder))
    assert [each for each in (token, CLIENT_SECRET, *provider.handed_out) if each in kept] == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"public_url": "http://netsched.example.org"}, "public_url must start with https"),
        ({"public_url": f"{PUBLIC_URL}/netsched"}, "must end at the host"),
        ({"issuer": "http://login.example.org"}, "issuer must start with https"),
        ({"client_secret": ""}, "lacks client_secret"),
        ({"administrators": "x"}, "administrators must be a list"),
        ({"clientid": "x"}, "clientid is not one of"),
        ({"client_id": 'a"b'}, "line 3"),
    ],
)
def test_faulty_settings_are_named(tmp_path, provider, changes, words):
    provider.write_settings(tmp_path, **{"public_url": PUBLIC_URL} | changes)
    with pytest.raises(NetschedError, match=words):
        read_settings(tmp_path)


def test_settings_from_notepad_and_a_secret_from_the_environment(tmp_path, provider, monkeypatch):
    provider.write_settings(tmp_path, "https://NetSched.example.org:443/", client_secret="")
    path = tmp_path / "sign-in.toml"
    path.write_text(path.read_text("utf-8"), "utf-8-sig")
    monkeypatch.setenv("NETSCHED_CLIENT_SECRET", "from outside")
    settings = read_settings(tmp_path)
    assert (settings.public_url, settings.client_secret) == (PUBLIC_URL, "from outside")
    path.rename(tmp_path / "sign-in.toml.txt")
    with pytest.raises(NetschedError, match=r"ends in \.txt"):
        read_settings(tmp_path)
