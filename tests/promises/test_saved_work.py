"""What a release saved opens whole, with the figures that it had. Never edit a record to pass."""

import pytest

from netsched_core.analysis.stored import to_json
from netsched_core.cli import main
from netsched_core.impacts.priced import FIGURES
from netsched_core.workspace.guided.building import Build
from netsched_core.workspace.running import analyses
from netsched_core.workspace.store.database import MIGRATIONS
from tests.promises.surface import RELEASES, json_of, priced_plans
from tests.support import ROOT


def assert_same_plans(now, then):
    assert set(now) >= set(then)
    for key, plan in then.items():
        for field in plan.keys() - {"violations", "out_of_date"}:
            same = plan[field]
            if field in FIGURES or isinstance(same, float):
                same = pytest.approx(same, 1e-6, 1e-3 if field in FIGURES else 1e-9)
            assert now[key][field] == same, (plan["name"], field)
        assert len(now[key]["violations"]) == len(plan["violations"]), plan["name"]


def numbers_in(value):
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return {number for item in items for number in numbers_in(item)}
    return {value} if isinstance(value, float) else set()


def test_every_store_version_has_a_record():
    recorded = {path.parent.name for path in RELEASES.glob("*/record.json")}
    assert recorded >= {f"version-{number}" for number in range(1, len(MIGRATIONS))}
    if f"version-{len(MIGRATIONS)}" not in recorded:
        pytest.skip("before this store version is released, run python -m tests.promises.record")


def test_studies_keep_their_rows_and_plans_their_figures(release):
    for study, then in release.record["studies"].items():
        opened = release.workspace.open(study)
        assert (opened.name, opened.inputs.study is not None) == (then["name"], then["complete"])
        assert all(opened.saved.row_counts[name] >= rows for name, rows in then["rows"].items())
        priced = {plan.id: opened.price_saved(plan.id).to_dict() for plan in opened.saved.plans}
        assert_same_plans(priced, then["plans"])


def test_plans_and_runs_are_out_of_date_only_if_they_were(release):
    for study, then in release.record["studies"].items():
        opened, was_edited = release.workspace.open(study), then["name"] == "Edited since its run"
        stale = {plan.id: opened.is_out_of_date(plan) for plan in opened.saved.plans}
        assert stale == {key: plan["out_of_date"] for key, plan in then["plans"].items()}
        for kind, result in then["results"].items():
            job = opened.latest_job(kind)
            assert (job.state, job.inputs_hash != opened.inputs.hash) == ("done", was_edited)
            assert numbers_in(job.result) >= numbers_in(result)


def test_analyses_are_read_back_and_not_run_again(release, monkeypatch):
    monkeypatch.setattr(analyses, "is_immediate", lambda *_: False)
    for study, then in release.record["studies"].items():
        opened = release.workspace.open(study)
        for kind, result in then["results"].items():
            if "basis" not in result:
                continue
            found = analyses.analysis_of(opened, kind, opened.latest_job(kind).options["plans"])
            if then["name"] == "Edited since its run":
                assert found is None
            else:
                assert found is not None, f"{kind} is out of date: see _basis and stored.FORMAT"
                assert numbers_in(to_json(found)) >= numbers_in(result), kind


def test_a_build_keeps_its_files_and_corrections(release):
    for study in (id for id, then in release.record["studies"].items() if then["name"] == "Built"):
        build = Build(release.workspace.open(study).build_store)
        assert build.store.file_names() == ["roads.csv", "projects.csv"]
        assert build.corrections("projects").reworded == {"2": "from US 1 to US 4"}


def test_workbooks_keep_their_figures(release):
    for name, plans in release.record["workbooks"].items():
        assert_same_plans(priced_plans(release.folder / name), plans)


def test_a_workbook_keeps_its_figures_when_it_is_written_again(release, tmp_path):
    old, new = release.folder / "town-study.xlsx", tmp_path / "again.xlsx"
    assert main(["import", str(old), "--out", str(new)]) == 0
    assert_same_plans(priced_plans(new), release.record["workbooks"][old.name])


def test_the_template_lacks_only_its_rows(release, monkeypatch):
    monkeypatch.chdir(release.folder)
    (answer,) = json_of("netsched check template.xlsx").values()
    faulty = {problem["table"] for problem in answer["problems"] if problem["severity"] == "error"}
    assert faulty == {"links", "demand", "projects"}


def test_the_example_keeps_its_figures(release):
    assert_same_plans(priced_plans(ROOT / "data" / "example.xlsx"), release.record["example"])
