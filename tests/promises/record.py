"""Records what this release promises: `python -m tests.promises.record`.

Run it once for each release that has a new store version, and commit what it writes. The tests
beside it hold every later release to each record.
"""

import json
import re
import sqlite3
import time
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from netsched_core import Plan
from netsched_core.formats.sources import SourceFile
from netsched_core.workspace.guided import building, choices
from netsched_core.workspace.guided.building import Build
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS
from netsched_core.workspace.running.tasks import FEW_MOVES, OPTIMIZE, RANDOM_PLANS
from netsched_core.workspace.store.backups import back_up
from netsched_core.workspace.store.builds import BUILD
from netsched_core.workspace.store.database import MIGRATIONS
from netsched_core.workspace.workspace import Workspace
from tests.promises import surface
from tests.promises.surface import RELEASES, Site
from tests.support import ROOT, table
from tests.workspace.stores.make_store import make_store
from tests.workspace.test_building import PROJECTS, ROADS

# Made up. Each table's last columns are a planner's own, under names that a release may take.
TOWN = {
    "links": """link,from,to,free_flow_minutes,capacity,two_way,name,lanes,route
                ab,A,B,5,900,yes,North Road,2 or 3,SR 1
                bc,B,C,5,900,yes,East Road,2,SR 1
                ad,A,D,6,900,yes,West Road,,
                dc,D,C,6,900,yes,South Road,4,US 2
                ac,A,C,30,900,yes,Old Lane,1,""",
    "nodes": "node,longitude,latitude\nA,-86.1,40.1\nB,-86,40.1\nC,-86,40\nD,-86.1,40",
    "demand": "origin,destination,trips\nA,C,1000\nC,A,400\nB,D,150",
    "businesses": "business,node,customer_share,spend\nShop,C,0.5,10\nCafé,D,0.2,8",
    "periods": """period,start,end,working,budget
                  2027 May-Aug,2027-05-01,2027-08-31,yes,2000000
                  2027 Sep-Dec,2027-09-01,2027-12-31,yes,1000000
                  2028 Jan-Apr,2028-01-01,2028-04-30,no,0
                  2028 May-Aug,2028-05-01,2028-08-31,yes,1000000
                  2028 Sep-Dec,2028-09-01,2028-12-31,yes,0
                  2029 Jan-Apr,2029-01-01,2029-04-30,no,0
                  2029 May-Aug,2029-05-01,2029-08-31,yes,0""",
    "projects": """project,name,links,duration,capacity_during,capacity_after,cost,days,closure,crew
                   007,North bridge,ab,1,0,1,1000000,45,full,Paving
                   12,South culvert,dc,1,0,1,500000,about 10,,Paving
                   3,East widening,bc,2,0.5; 0.7,1.2,1000000,,see memo,""",
    "closure_options": "project,option,duration,capacity_during\n007,One lane,2,0.5",
    "rules": "rule,project,other\napart,007,3",
    "plans": """plan,project,start
                Current,007,2027 May-Aug
                Current,12,2027-06-15
                Current,3,2028 May-Aug""",
}
SETTINGS = {
    "Town": None,
    "Other settings": "setting,value,note\nelasticity,0.3,From a survey",
    "Blank measure": "setting,value\nUser cost,\nvalue_of_time,20",
    "Stated travel time": "setting,value\nuser_cost,travel time",
    "Stated surplus": "setting,value\nuser_cost,surplus",
    "Edited since its run": None,
}
BY_HAND = Plan("By hand", {"007": "2027 Sep-Dec", "12": "2027 May-Aug"}, {"007": "One lane"})
RUN = {"method": "auto", "time_limit": 60.0, "seed": 7}
OUTLOOKS = [{"demand": 0.9, "weight": 0.5}, {"demand": 1.1, "weight": 0.5}]


def town(settings):
    texts = TOWN | ({"settings": settings} if settings else {})
    tables = {name: table(text) for name, text in texts.items()}
    if len(MIGRATIONS) > 1:
        for name, own in (("links", ["lanes", "route"]), ("projects", ["days", "closure", "crew"])):
            tables[name].cells.rename(columns={n: f"{n} (as given)" for n in own}, inplace=True)
    return tables


def run(opened, kind, options):
    opened.start_job(kind, options)
    while (job := opened.latest_job(kind)).active:
        time.sleep(0.1)
    assert job.state == "done", (kind, job.error, job.trace)


def analyze(opened):
    current, by_hand = opened.saved.plans[0].id, opened.plan_store.add(BY_HAND, locked=["12"])
    for kind, question in ANALYSIS_KINDS.items():
        if kind == "certainty":
            continue
        plans = {"conflicts": [], "reasons": [by_hand, current], "sensitivity": [current, by_hand]}
        options = {"plans": plans.get(kind, [current])}
        if question.searches:
            options |= {"time_limit": 20.0, "outlooks": OUTLOOKS}
        run(opened, kind, options)
    run(opened, RANDOM_PLANS, {"count": 3, "seed": 0})


def build(workspace):
    """By the guided path, with one correction."""
    opened = workspace.open(workspace.studies.create("Built", {}))
    files = {"roads.csv": ROADS, "projects.csv": PROJECTS}
    opened.build_store.add_files([SourceFile(name, text.encode()) for name, text in files.items()])
    for step in ("roads", "calendar"):
        building.set_going(opened, step)
        while Build(opened.build_store).awaited(step):
            time.sleep(0.1)
        if step == "roads":
            choices.reword(Build(opened.build_store), "2", "from US 1 to US 4")
    building.save_study(workspace.open(opened.id))
    opened = workspace.open(opened.id)
    run(opened, OPTIMIZE, RUN | {"time_limit": 3.0})
    listed, best = (plan.id for plan in workspace.open(opened.id).saved.plans)
    run(opened, "certainty", {"plans": [best, listed], "seed": 3})
    start = {"plan": listed, "name": "As listed", "starts": dict(opened.plan(listed).starts)}
    run(opened, FEW_MOVES, start | {"max_moves": 3, "time_limit": 3.0, "seed": 0, "locked": {}})


def fill(workspace):
    for name, settings in SETTINGS.items():
        opened = workspace.open(workspace.studies.create(name, town(settings)))
        run(opened, OPTIMIZE, RUN)
        if name == "Town":
            analyze(opened)
        elif name == "Edited since its run":
            run(opened, "connectivity", {"plans": [opened.saved.plans[0].id]})
            demand = table("origin,destination,trips\nA,C,1200")
            opened.save(workspace.open(opened.id).saved.revision, {"demand": demand})
    if len(MIGRATIONS) > 1:
        dated = {name: table(text) for name, text in (TOWN | DATED).items()}
        opened = workspace.open(workspace.studies.create("Dated", dated))
        run(opened, OPTIMIZE, RUN)
        run(opened, "connectivity", {"plans": [opened.saved.plans[0].id]})
        build(workspace)
    workspace.studies.create("Only begun", {"nodes": table(TOWN["nodes"])})


DATED = {
    "links": """link,from,to,free_flow_minutes,capacity,two_way,length_miles,lanes
                ab,A,B,5,1800,yes,4,2
                bc,B,C,5,900,yes,4,1
                ad,A,D,6,900,yes,4,1
                dc,D,C,6,900,yes,4,1""",
    "projects": """project,links,days,closure,lanes_closed,closed_at,cost,crew
                   007,ab,45,lane,1,,1000000,Paving
                   12,dc,10,full,,,500000,Paving
                   3,bc,60,flagged,,day,1000000,""",
    "closure_options": "project,option,days,closure,closed_at,cost\n3,Night,80,flagged,night,1.2e6",
    "times": "time,hours_a_day,demand_factor\nday,12,0.8\nnight,12,0.2",
    "blackouts": "blackout,start,end\nFair,2027-08-02,2027-08-08",
    "crews": "crew,max_active\nPaving,1",
    "settings": "setting,value\nstart_every,month\nfixed_share,0.3\ncost_per_mile,0.25",
}


def saved_study(opened, store):
    results = store.execute("SELECT kind, result FROM jobs WHERE study = ?", (opened.id,))
    return {
        "name": opened.name,
        "complete": opened.inputs.study is not None,
        "rows": dict(opened.saved.row_counts),
        "plans": {
            plan.id: opened.price_saved(plan.id).to_dict()
            | {"out_of_date": opened.is_out_of_date(plan)}
            for plan in opened.saved.plans
        },
        "results": {kind: json.loads(result) for kind, result in results if kind != BUILD},
    }


def documented_examples():
    text = (ROOT / "docs" / "commands.md").read_text("utf-8")
    console, python = (re.findall(rf"```{k}\n(.*?)```", text, re.S) for k in ("console", "python"))
    return {"commands": "".join(console).splitlines(), "python": python}


def record(target, scratch):
    with Workspace(scratch / "saved") as workspace:
        fill(workspace)
    back_up(workspace.folder, target / "store.sqlite")
    opened = [workspace.open(saved.id) for saved in workspace.studies.all()]
    with closing(sqlite3.connect(workspace.database.path)) as store:
        studies = {each.id: saved_study(each, store) for each in opened}

    site, by_name = Site(workspace), {each.name: each for each in opened}
    (target / "template.xlsx").write_bytes(site.get("/downloads/template.xlsx"))
    workbooks = {}
    for name, file in surface.WORKBOOKS:
        if study := by_name.get(name):
            plans = "&".join(f"plan={plan.id}" for plan in study.saved.plans)
            path = target / f"{name.lower().replace(' ', '-')}-{file}"
            path.write_bytes(site.get(f"/studies/{study.id}/downloads/{file}?{plans}"))
            workbooks[path.name] = surface.priced_plans(path)

    examples = documented_examples()
    surface.lay_out_files(scratch, target)
    with chdir(scratch):
        commands = [*surface.COMMANDS, *examples["commands"]]
        keys = {line: sorted(surface.keys_in(surface.json_of(line))) for line in commands}
        names = surface.python_names()
    return {
        "studies": studies,
        "workbooks": workbooks,
        "example": surface.priced_plans(ROOT / "data" / "example.xlsx"),
        "addresses": surface.addresses(by_name["Town"]),
        "routes": site.routes(),
        "flags": surface.flags(),
        "commands": keys,
        "python": {"examples": examples["python"], **names},
    }


if __name__ == "__main__":
    folder = RELEASES / f"version-{len(MIGRATIONS)}"
    if (folder / "record.json").exists():
        raise SystemExit(f"{folder} exists, and a release is never recorded again.")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as temporary:
        text = json.dumps(record(folder, Path(temporary)), indent=1, ensure_ascii=False)
    make_store()
    (folder / "record.json").write_text(text + "\n", "utf-8")
