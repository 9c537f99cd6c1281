"""Starting the server, its health and its log."""

import logging
import mimetypes
import shutil
import socket
from urllib.parse import urlsplit

import pytest

from app import create_app
from netsched_core.cli import main
from netsched_core.workspace.workspace import Workspace
from pages.server import logs
from tests.server.support import town


def serve(capsys, *arguments):
    """The message of a server that is refused."""
    assert main(["serve", "--no-browser", *map(str, arguments)]) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "netsched.example.org"])
def test_another_address_is_refused_without_sign_in(host, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(socket, "socket", lambda *_: pytest.fail("A socket was made."))
    assert "without sign-in" in serve(capsys, "--host", host, "--data-dir", tmp_path)


def test_a_second_server_on_the_folder_or_the_port_is_refused(
    plain_server, caller, tmp_path, capsys
):
    study = caller.create_study(town())
    folder, port = plain_server.folder / "data", urlsplit(plain_server.url).port
    assert "already running" in serve(capsys, "--data-dir", folder, "--port", 0)
    assert "another port" in serve(capsys, "--data-dir", tmp_path, "--port", port)
    assert not (tmp_path / "netsched.sqlite").exists()
    assert "Current" in caller.page(f"/studies/{study}")


def test_a_data_folder_that_cannot_be_made_or_read_is_named(tmp_path, capsys):
    (tmp_path / "netsched.sqlite").write_bytes(b"not a store" * 100)
    assert "netsched restore" in serve(capsys, "--data-dir", tmp_path, "--port", 0)
    assert "--data-dir" in serve(capsys, "--data-dir", tmp_path / "netsched.sqlite" / "x")


def test_it_is_waitress_on_loopback_without_debug_tools(plain_server, caller):
    answer = caller.request("GET", "/")
    assert urlsplit(plain_server.url).hostname == "127.0.0.1"
    assert (answer.headers["Server"], '"ui":false' in answer.text) == ("netsched", True)
    for header in ({"Host": "example.test"}, {"Origin": "http://example.test"}):
        assert caller.request("GET", "/", headers=header).status_code == 403


@pytest.mark.parametrize(
    "path", ["/assets/..%2Fapp.py", "/assets/..%5Capp.py", "/_dash-component-suites/dash/dash.py"]
)
def test_an_address_names_no_file_of_the_servers(caller, path):
    assert caller.request("GET", path).status_code == 404


def test_health(caller, tmp_path, monkeypatch):
    assert caller.request("GET", "/health").json() == {"status": "ok", "problems": []}
    usage = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    answer = create_app(Workspace(tmp_path)).server.test_client().get("/health")
    assert (answer.status_code, answer.json["problems"]) == (
        503,
        ["Runs are not being started.", "The data folder's disk is nearly full."],
    )


def test_the_log_names_files_and_refusals_but_no_query(plain_server, caller):
    study = caller.create_study(town())
    caller.request("GET", f"/studies/{study}/downloads/x%0Aforged?code=424242")
    log = (plain_server.folder / "data" / logs.FILE_NAME).read_text("utf-8")
    assert f"created study '{study}'" in log
    assert f"GET '/studies/{study}/downloads/x\\nforged' 404" in log
    assert "424242" not in log


def test_the_log_rotates(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "MOST_BYTES", 100)
    with logs.logging_to(tmp_path):
        for number in range(50):
            logging.getLogger("netsched").info("Ünïcode → %d", number)
    assert len(list(tmp_path.iterdir())) == 1 + logs.OLDER_FILES
    assert (tmp_path / logs.FILE_NAME).read_text("utf-8").endswith("Ünïcode → 49\n")


def test_scripts_keep_their_type_whatever_the_windows_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    client = create_app(Workspace(tmp_path)).server.test_client()
    with client.get("/assets/base.js") as answer:
        assert answer.mimetype == "text/javascript"
