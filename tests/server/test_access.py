"""Every route, page and callback that the app has is tried as each kind of visitor.

They are found in the app itself. A new one fails here until it is given inputs and checks access.
"""

import io
import re
from dataclasses import dataclass, replace

import pytest

from app import create_app
from netsched_core import Plan
from netsched_core.formats.sources import SourceFile
from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.store.uploads import UploadStore
from netsched_core.workspace.workspace import Workspace
from pages import site
from pages.server import downloads
from pages.server.settings import SignInSettings
from tests.browser.planner import TOWN
from tests.server.caller import callback_body, notice_in
from tests.server.support import dump
from tests.support import table

NAME = "Confidential programme"
_IDS = ("owner", "editor", "viewer", "stranger", "administrator")
PEOPLE = {id: Person(id, f"{id}@example.org") for id in _IDS}
OPEN_ROUTES = {"/health", "/sign-in", "/sign-in/callback", "/sign-out"}
# The same for everyone: scripts, the empty frame, and the template. Callbacks are tried below.
ROUTES_WITHOUT_SAVED_WORK = re.compile(
    r"/(|<path:path>|_dash-.*|_reload-hash|_favicon\.ico|(assets|static)/.*|downloads/template.xlsx)"
)
CALLBACKS_WITHOUT_SAVED_WORK = {
    "site.show_warm_up",
    "studies.start_study",
    "inputs.forms.show_budgets",
    "inputs.picker.clear",
    # These only hand back the address that they were given.
    "schedule.page.switch_plan",
    "traffic.switch_plan",
    "moves.page.switch_plan",
    "moves.curve.choose_point",
    "analyses.page.switch_plan",
    "analyses.page.switch_against",
}
OWNER_ONLY = {
    *("studies.delete_study", "studies.restore_study"),
    *("sharing.share", "sharing.unshare", "sharing.hand_over"),
    *("review.page.add_up", "review.page.correct", "review.page.finish_import"),
}
ADMINISTRATOR_ONLY = {"account.hand_over_all"}
NOT_FOUND = re.compile("There is no study at this address|This import is finished")
REFUSED = re.compile(f"{NOT_FOUND.pattern}|You may view this study|Only the study's owner")


@dataclass
class Scene:
    study: str
    plan: str
    deleted_plan: str
    upload: str


class Office:
    """A shared server, and a browser for each person."""

    def __init__(self, folder):
        self.workspace = Workspace(folder)
        settings = SignInSettings("http://localhost", "http://127.0.0.1/unused", "id", "secret")
        settings = replace(settings, administrators=("administrator",))
        self.app = create_app(self.workspace, settings)
        self.clients = {name: self.app.server.test_client() for name in (*PEOPLE, "nobody")}
        for name, person in PEOPLE.items():
            self.clients[name].set_cookie("netsched", self.workspace.people.sign_in(person))
        declared = self.clients["owner"].get("/_dash-dependencies").json
        self.callbacks = {}
        for each in declared:
            if not each["clientside_function"]:
                function = self.app.callback_map[each["output"]]["callback"]
                name = f"{function.__module__}.{function.__name__}".removeprefix("pages.")
                self.callbacks[name] = each

    def scene(self):
        workspace, tables = self.workspace, {name: table(text) for name, text in TOWN.items()}
        opened = workspace.open(workspace.studies.create(NAME, tables, "owner"))
        for role in (Role.EDITOR, Role.VIEWER):
            workspace.sharing.share(opened.id, role.name.lower(), role)
        deleted = opened.plan_store.add(Plan("Dropped", {}))
        opened.plan_store.delete(deleted)
        file = SourceFile("demand.csv", b"origin,destination,trips\nA,C,5")
        opened.build_store.add_files([file])
        upload = UploadStore(workspace.database, "owner").add([file], opened.id)
        return Scene(opened.id, opened.saved.plans[0].id, deleted, upload)

    def call(self, who, name, values):
        def value_of(link):
            return None if link.endswith("-again.data") else values[link]

        body = callback_body(self.callbacks[name], value_of)
        return self.clients[who].post("/_dash-update-component", json=body)

    def page(self, who, path):
        values = dict.fromkeys(("url.search", "redraw.data", "last-plan.data"))
        return self.call(who, "site.show_page", values | {"url.pathname": path}).text


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    return Office(tmp_path_factory.mktemp("office"))


def inputs_for(scene):
    """What the pages would send, by component and property."""
    study, plan = scene.study, scene.plan
    about = {"study": study, "revision": 2, "plan": plan}
    kinds = ("project-costs", "connectivity", "frontier")
    sent = {
        **dict.fromkeys(
            ("rename-study", "duplicate-study", "delete-study", "restore-study"), study
        ),
        **dict.fromkeys(("save-settings", "build-calendar", "clear-picked", "save-picked"), ""),
        **dict.fromkeys(("start-run", "stop-run", "place-command", "random-command"), ""),
        **dict.fromkeys(("start-analysis", "stop-analysis"), "connectivity"),
        **dict.fromkeys(("add-row", "save-project"), ""),
        **dict.fromkeys(("undo-input", "redo-input"), study),
        "correction": '["keep", "demand", "origin"]',
        "finish-import": "accept",
        "plan-command": "save as",
        "restore-plan": scene.deleted_plan,
        "remedy": '["rule", "apart", "007", "12", 0]',
        "open-found": "frontier 0",
        "unshare": "viewer",
        "copy-study": study,
        "count-surplus": study,
        "go-on": f"{study} {plan}",
        "save-gantt": "",
        "save-slip": '["007", "2027 Sep-Dec", "longer"]',
        "build-action": '["remove", "demand.csv"]',
        "hand-over": "editor",
        "moves-command": "start",
        "save-moves": "1",
    }
    stores = {
        **{store: {"value": value, "text": "Typed"} for store, value in sent.items()},
        **dict.fromkeys(("saved-plan", "map-source", "moves-source"), about),
        "form-source": about | {"table": "crews"},
        "place-source": about | {"is_new": False},
        **dict.fromkeys(("redraw", "last-plan", "grid-saved", "moves-draft")),
        "share": {"text": ["viewer", "EDITOR"]},
        "shared-study": about,
        "build-source": about | {"step": "roads", "awaited": "roads", "query": {}},
        "import-source": about | {"upload": scene.upload},
        "grid-source": about | {"table": "links"},
        "picked": {"row": 2, "links": ["ab"], "end": None},
        "draft": about | {"starts": [["007", "2027 May-Aug"]], "options": [], "locked": []},
        "try-slip": {"value": "007", "text": ["2027 Sep-Dec", "longer"]},
        "selected-project": "007",
        "compared": about | {"plans": [plan, plan]},
        "analysis-source": about | {"plans": {k: [plan] for k in kinds}, "running": []},
    }
    controls = {
        **dict.fromkeys(("grid-search", "place-basemap", "basemap", "both-ways", "replan-from")),
        **dict.fromkeys(("map-period", "difference-period"), "0"),
        **{"difference-plan": "1", "budget-years": "fiscal", "project-start": None},
        **{"first-year": 2027, "years": 1, "period-length": "4", "off-months": []},
        **{"place-search": "North", "place-state": "all", "place-project": 2},
        **{"place-mode": "links", "map-measure": "flow"},
        **{"map-time": 0, "difference-time": 0, "max-shift": None},
        **{"max-moves": "3", "moves-shift": None, "moves-from": None, "moves-time": "10"},
        **{"time-limit": "10", "method": "auto", "seed": 0},
    }
    wildcards = (
        '{"budget":["ALL"]}',
        '{"filter":["ALL"]}',
        '{"cell":["ALL"]}',
        '{"column":["ALL"],"link":["ALL"]}',
        '{"analysis":["ALL"],"option":["ALL"]}',
        '{"view":["ALL"]}',
    )
    clocks = ("run", "random", "analysis", "build", "moves")
    click = {"points": [{"customdata": 0}]}
    return {
        **{f"{store}.data": data for store, data in stores.items()},
        **{f"{control}.value": value for control, value in controls.items()},
        **{f"{pattern}.{name}": [] for pattern in wildcards for name in ("id", "value")},
        **{f"{name}-clock.n_intervals": 1 for name in clocks},
        **{"place-map.clickData": click, "frontier-picture.clickData": click},
        **{"url.pathname": f"/studies/{study}", "url.search": ""},
        "grid.getRowsRequest": {"sortModel": [], "startRow": 0, "endRow": 9},
    }


def test_every_route_needs_sign_in(office):
    rules = list(office.app.server.url_map.iter_rules())
    assert {rule.rule for rule in rules} > OPEN_ROUTES
    for rule in rules:
        for method in rule.methods if rule.rule not in OPEN_ROUTES else ():
            answer = office.clients["nobody"].open(re.sub("<.*?>", "x", rule.rule), method=method)
            assert answer.status_code == 401, (rule.rule, method)


def test_every_route_to_a_study_checks_the_role(office):
    scene = office.scene()
    study = f"/studies/{scene.study}"

    def download(client):
        files = ("study.xlsx", *downloads._RESULTS)
        return {client.get(f"{study}/downloads/{f}?plan={scene.plan}").status_code for f in files}

    def edit(client):
        edit = {"revision": office.workspace.open(scene.study).saved.revision, "action": "add"}
        return {client.post(f"{study}/tables/rules", json=edit).status_code}

    def upload(client):
        form = {"study": scene.study, "files": (io.BytesIO(b"a,b\n1,2"), "a.csv")}
        return {client.post("/imports", data=form).status_code}

    tries = {
        "/studies/<study>/downloads/<file>": (download, [404, 200, 200]),
        "/studies/<study>/tables/<name>": (edit, [404, 403, 200]),
        "/imports": (upload, [404, 403, 200]),
    }
    rules = {rule.rule for rule in office.app.server.url_map.iter_rules()} - OPEN_ROUTES
    assert {rule for rule in rules if not ROUTES_WITHOUT_SAVED_WORK.fullmatch(rule)} == set(tries)
    for rule, (attempt, statuses) in tries.items():
        found = [attempt(office.clients[who]) for who in ("stranger", "viewer", "editor")]
        assert found == [{status} for status in statuses], rule


def test_every_callback_checks_the_role(office):
    assert set(office.callbacks) > CALLBACKS_WITHOUT_SAVED_WORK | OWNER_ONLY | ADMINISTRATOR_ONLY
    scene = office.scene()
    for name in sorted(set(office.callbacks) - CALLBACKS_WITHOUT_SAVED_WORK - ADMINISTRATOR_ONLY):
        values, before = inputs_for(scene), dump(office.workspace)
        answer = office.call("stranger", name, values)
        assert NOT_FOUND.search(answer.text), name
        assert NAME not in answer.text, name
        if name not in ("studies.duplicate_study", "studies.open_own_copy"):
            seen = office.call("viewer", name, values)
            assert "Something went wrong" not in seen.text, name
        if name in OWNER_ONLY:
            assert REFUSED.search(office.call("editor", name, values).text), name
        assert dump(office.workspace) == before, name
        # The same request works for someone with the right, so it was refused for want of that.
        answer = office.call("owner" if name in OWNER_ONLY else "editor", name, values)
        notice = notice_in(answer.json) if answer.text else ""
        assert not re.search(f"{REFUSED.pattern}|went wrong|only to be viewed", notice), name
        if dump(office.workspace) != before:
            scene = office.scene()


def test_every_page_is_hidden_from_a_stranger_and_shown_to_a_viewer(office):
    scene = office.scene()
    for page in ("", *site.PAGES, *(f"inputs/{name}" for name in SCHEMA)):
        path = f"/studies/{scene.study}/{page}"
        hidden, shown = office.page("stranger", path), office.page("viewer", path)
        assert hidden.replace(scene.study, "0") == office.page("stranger", f"/studies/0/{page}")
        assert NAME in shown
        assert "cannot be shown" not in shown, page
    review = f"/imports/{scene.upload}"
    assert ["demand.csv" in office.page(who, review) for who in ("owner", "editor")] == [
        True,
        False,
    ]


def test_a_study_is_private_until_shared_and_once_unshared(office):
    def lists(who):
        return study in office.page(who, "/")

    def command(who, name, store, **sent):
        values = {f"{store}.data": sent, "shared-study.data": {"study": study}}
        return office.call(who, name, values).json

    study = None
    made = command("editor", "studies.start_study", "new-study", value="empty")
    study = made["sideUpdate"]["url"]["href"].split("/")[-1]
    assert [who for who in PEOPLE if lists(who)] == ["editor"]
    unknown = command("editor", "sharing.share", "share", text=["viewer@example.org", "VIEWER"])
    assert "Choose someone from the list" in notice_in(unknown)
    command("editor", "sharing.share", "share", text=["viewer", "VIEWER"])
    assert [who for who in PEOPLE if lists(who)] == ["editor", "viewer"]
    command("editor", "sharing.unshare", "unshare", value="viewer")
    assert not lists("viewer")
    command("editor", "sharing.hand_over", "hand-over", value="owner")
    assert office.workspace.sharing.members(study) == {
        PEOPLE["owner"]: Role.OWNER,
        PEOPLE["editor"]: Role.EDITOR,
    }


def test_a_viewers_copy_is_theirs_alone(office):
    scene, roles_of = office.scene(), office.workspace.sharing.roles_of
    before = roles_of(PEOPLE["viewer"])
    office.call("viewer", "studies.duplicate_study", inputs_for(scene))
    (copy,) = set(roles_of(PEOPLE["viewer"])) - set(before)
    assert office.workspace.sharing.members(copy) == {PEOPLE["viewer"]: Role.OWNER}


def test_a_name_gives_away_no_one_elses_study(office):
    office.scene()
    studies = office.workspace.studies
    assert studies.get(studies.create(NAME, {}, "stranger")).name == NAME


def test_two_accounts_with_one_address_are_told_apart(office):
    study, people = office.scene().study, office.workspace.people
    twins = [Person(f"id-{n}", "planner@example.org", "Planner", f"p{n}@example.org") for n in "12"]
    for twin in twins:
        people.sign_in(twin)
    page = office.page("owner", f"/studies/{study}/share")
    assert all(f"Planner (p{n}@example.org), ID id-{n}" in page for n in "12")
    assert "id-1" not in office.page("editor", f"/studies/{study}/share")
    values = {"share.data": {"text": ["id-1", "EDITOR"]}, "shared-study.data": {"study": study}}
    office.call("owner", "sharing.share", values)
    assert [study in office.workspace.sharing.roles_of(twin) for twin in twins] == [True, False]


def test_only_an_administrator_hands_over_someone_elses_studies(office):
    def hand_over(who, owner, heir):
        values = {"hand-over-all.data": {}, "current-owner.value": owner, "new-owner.value": heir}
        return notice_in(office.call(who, "account.hand_over_all", values).json)

    workspace, leaver = office.workspace, Person("leaver", "leaver@example.org")
    workspace.people.sign_in(leaver)
    kept, deleted, earlier = (
        workspace.studies.create(NAME, {}, o) for o in (*["leaver"] * 2, None)
    )
    workspace.open(deleted).delete()
    for person in ("editor", "viewer"):
        workspace.sharing.share(kept, person, Role.VIEWER)
    assert ["leaver@" in office.page(who, "/account") for who in PEOPLE] == [False] * 4 + [True]
    assert NAME not in office.page("administrator", "/account")
    assert NOT_FOUND.search(office.page("administrator", f"/studies/{kept}"))

    before = dump(workspace)
    assert "Only an administrator" in hand_over("editor", "leaver", "editor")
    assert "Choose both" in hand_over("administrator", None, "editor")
    assert "two different" in hand_over("administrator", "leaver", "leaver")
    assert "Choose someone" in hand_over("administrator", "leaver", "unknown")
    assert dump(workspace) == before

    assert hand_over("administrator", "leaver", "editor") == "Handed over 2 studies."
    assert hand_over("administrator", "(no one)", "editor") == "Handed over 1 study."
    roles = workspace.sharing.roles_of(PEOPLE["editor"])
    assert {roles[study] for study in (kept, deleted, earlier)} == {Role.OWNER}
    assert workspace.sharing.roles_of(leaver) == {}
    assert list(workspace.sharing.members(kept).values()) == [Role.OWNER, Role.VIEWER]
