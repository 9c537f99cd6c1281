"""What earlier releases saved must open, with its results still current."""

import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from netsched_core.workspace.running.analyses import analysis_of
from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.workspace import Workspace
from tests.workspace.stores.make_store import BY_HAND, OWNER, VIEWER

STORES = Path(__file__).with_name("stores")


@pytest.fixture(params=sorted(path.name for path in STORES.glob("*.sqlite")))
def released(request, tmp_path):
    shutil.copyfile(STORES / request.param, tmp_path / "netsched.sqlite")
    return Workspace(tmp_path)


def test_it_opens_with_its_plans_run_analysis_and_shares(released):
    (study,) = released.sharing.roles_of(OWNER)
    opened = released.open(study)
    assert released.sharing.members(study) == {OWNER: Role.OWNER, VIEWER: Role.VIEWER}
    assert sorted(saved.deleted for saved in released.studies.all()) == [False, True]
    assert list(opened.plan_store.deleted().values()) == ["Dropped"]

    current, by_hand, optimised = opened.saved.plans
    assert (opened.plan(by_hand.id), by_hand.locked) == (BY_HAND, ("S",))
    # Both roads shut for 100 hours, with 1,000 trips an hour.
    assert opened.price_saved(current.id).cutoff_trips == pytest.approx(100_000)

    run, best = opened.latest_job(OPTIMIZE), opened.price_saved(optimised.id)
    assert (run.state, run.id, opened.is_out_of_date(optimised)) == ("done", optimised.id, False)
    assert (best.status, best.seed, optimised.origin.settings["elasticity"]) == ("optimal", 7, 0.5)
    assert all(
        opened.price(point.plan).feasible for point in analysis_of(opened, "frontier").points
    )


def test_it_migrates_to_the_schema_of_a_new_store(released, tmp_path):
    """This fails if a released migration is edited."""

    def schema(workspace):
        with closing(sqlite3.connect(workspace.database.path)) as connection:
            rows = connection.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL")
            return {" ".join(sql.split()) for (sql,) in rows}

    assert schema(released) == schema(Workspace(tmp_path / "new"))


def test_whatever_is_not_text_or_a_number_is_packed_json(released):
    with released.database.reading() as connection:
        names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        rows = [row for (name,) in names for row in connection.execute(f"SELECT * FROM {name}")]
    blobs = [value for row in rows for value in row if isinstance(value, bytes)]
    assert {type(json.loads(zlib.decompress(blob))) for blob in blobs} == {dict}
