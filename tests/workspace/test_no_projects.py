"""Estimated traffic needs no projects, and a list may have none that is placed yet."""

import pytest

from netsched_core import Plan, few_moves, optimize
from netsched_core.analysis.watch import UNWATCHED
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS
from netsched_core.workspace.workspace import Workspace
from pages import site
from pages.analyses.page import _TOPICS
from pages.server import downloads
from tests.browser.planner import DATED, TOWN
from tests.promises.surface import Site
from tests.support import table


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("empty"))
    texts = TOWN | DATED | {"settings": "setting,value\ndemand_source,From counts."}
    tables = {
        name: table(text) for name, text in texts.items() if name not in ("projects", "plans")
    }
    study = workspace.studies.create("Traffic alone", tables)
    for name in ("One", "Two"):
        workspace.open(study).plan_store.add(Plan(name, {}))
    return Site(workspace), workspace.open(study)


def test_it_warns_and_costs_nothing(empty):
    study = empty[1].study
    assert [warning.cause for warning in study.warnings] == ["The study has no projects yet."]
    assert optimize(study).disruption == 0
    assert few_moves(study, Plan("One", {})).points == ()


@pytest.mark.parametrize("kind", sorted(set(ANALYSIS_KINDS) - {"certainty", "budgets"}))
def test_every_analysis_answers(empty, kind):
    options = {
        "time_limit": 1.0,
        "seed": 0,
        "outlooks": [{"demand": d, "weight": 1} for d in (1, 2)],
    }
    found = ANALYSIS_KINDS[kind].answer(
        empty[1].study, [Plan(n, {}) for n in "AB"], options, UNWATCHED
    )
    assert isinstance(found, ANALYSIS_KINDS[kind].result)


@pytest.mark.parametrize(
    "page", [*sorted(set(site.PAGES) - {"share"}), *(f"analyses/{topic}" for topic in _TOPICS)]
)
def test_every_page_is_shown(empty, page):
    assert "cannot be shown" not in empty[0].page(f"/studies/{empty[1].id}/{page}")


@pytest.mark.parametrize("file", [*downloads._RESULTS, *downloads._OF_A_SCHEDULE])
def test_every_export_is_written(empty, file):
    plans = "&".join(f"plan={plan.id}" for plan in empty[1].saved.plans)
    assert empty[0].get(f"/studies/{empty[1].id}/downloads/{file}?{plans}")
