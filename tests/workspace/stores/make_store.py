"""Saves made-up shared work in the current store version, for `tests.promises.record`."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from netsched_core import Plan
from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.store.backups import back_up
from netsched_core.workspace.store.database import MIGRATIONS
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.workspace import Workspace
from tests.support import tables

OWNER, VIEWER = Person("1", "owner@example.org"), Person("2", "viewer@example.org")
BY_HAND = Plan("By hand", {"M": "T1", "S": "T3"}, {"M": "One lane"})


def fill(workspace):
    for person in (OWNER, VIEWER):
        workspace.people.sign_in(person)
    given = tables(
        closure_options="project,option,duration,capacity_during\nM,One lane,2,0.5",
        plans="plan,project,start\nCurrent,M,T1\nCurrent,S,T1",
    )
    opened = workspace.open(workspace.studies.create("Two roads", given, OWNER.id))
    workspace.sharing.share(opened.id, VIEWER.id, Role.VIEWER)
    workspace.open(workspace.studies.create("Deleted, without sign-in", tables())).delete()
    by_hand = opened.plan_store.add(BY_HAND, locked=["S"])
    opened.plan_store.delete(opened.plan_store.add(Plan("Dropped", {"M": "T3", "S": "T2"})))
    jobs = {
        OPTIMIZE: {"method": "auto", "time_limit": 60.0, "seed": 7},
        "frontier": {"plans": [by_hand], "time_limit": 20.0},
    }
    for kind, options in jobs.items():
        opened.start_job(kind, options)
        while opened.latest_job(kind).active:
            time.sleep(0.1)


def make_store():
    target = Path(__file__).with_name(f"version-{len(MIGRATIONS)}.sqlite")
    if target.exists():
        return
    with TemporaryDirectory() as folder:
        with Workspace(Path(folder)) as made:
            fill(made)
        back_up(made.folder, target)
