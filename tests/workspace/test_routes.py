"""The server's own routes, without a browser."""

import io

import pytest

from app import create_app
from netsched_core.workspace.workspace import Workspace


@pytest.fixture
def client(workspace):
    return create_app(workspace).server.test_client()


def test_two_apps_in_one_process_share_nothing(client, opened, tmp_path):
    other = create_app(Workspace(tmp_path / "other")).server.test_client()
    url = f"/studies/{opened.id}/downloads/study.xlsx"
    assert (client.get(url).status_code, other.get(url).status_code) == (200, 404)
    assert client.get("/_dash-dependencies").json == other.get("/_dash-dependencies").json


@pytest.mark.parametrize("headers", [{"Host": "example.test"}, {"Origin": "http://example.test"}])
def test_other_sites_are_refused(client, headers):
    assert client.get("/", headers=headers).status_code == 403


def test_a_file_name_is_only_a_label(client, workspace):
    answer = client.post("/imports", data={"files": (io.BytesIO(b"a,b\n1,2"), "../../x.csv")})
    assert workspace.uploads.get(answer.json["url"].split("/")[-1]).file_names == ("x.csv",)


@pytest.mark.parametrize(
    ("path", "edit", "status"),
    [
        ("tables/links", {"revision": 0, "action": "add"}, 409),
        ("tables/links", {"revision": 1}, 400),
        ("tables/links", [], 400),
        ("tables/other", {"revision": 1, "action": "add"}, 404),
    ],
)
def test_a_bad_edit_gets_a_message_and_saves_nothing(client, workspace, opened, path, edit, status):
    answer = client.post(f"/studies/{opened.id}/{path}", json=edit)
    assert (answer.status_code, bool(answer.json["message"])) == (status, True)
    assert workspace.open(opened.id).saved == opened.saved
