"""A study being built with the planner: each stage's result under today's choices.

Roads and traffic are slow, so a job works them out and the store keeps them. The other stages are
worked out when a page asks.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, fields
from functools import cached_property
from typing import Any, TypeVar

from netsched_core.building.businesses import (
    BusinessCorrections,
    PlacedBusinesses,
    place_businesses,
)
from netsched_core.building.demand import CountCorrections, DemandCorrections
from netsched_core.building.district import read_district
from netsched_core.building.finishing import CalendarCorrections, finish_study
from netsched_core.building.locating import Located, ProjectCorrections, RoadMap
from netsched_core.building.roads import RoadCorrections
from netsched_core.building.stages import build_projects, build_roads, build_traffic
from netsched_core.building.step import Step
from netsched_core.errors import NetschedError
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.study.problems import Problem
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables
from netsched_core.version import VERSION
from netsched_core.workspace.editing.import_merge import keeping_other_plans
from netsched_core.workspace.guided.stage import Stage, frame_to_json
from netsched_core.workspace.inputs import Inputs
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.worker import Reporter
from netsched_core.workspace.store.builds import BUILD, BuildStore
from netsched_core.workspace.store.jobs import Job, Json

Value = TypeVar("Value")
STEPS = ("roads", "projects", "traffic", "businesses", "calendar")
CORRECTIONS: dict[str, Any] = {
    "roads": RoadCorrections,
    "projects": ProjectCorrections,
    "counts": CountCorrections,
    "demand": DemandCorrections,
    "businesses": BusinessCorrections,
    "calendar": CalendarCorrections,
}
"""In the order in which they take effect."""
READING = "reading"
_LAST_CORRECTION = {"traffic": "demand"}
_QUICK_BYTES = 150_000
"""Roads from files this small are made at once, since starting a job takes longer."""
# About ten results for each of the three builds that were last looked at.
_results: Memo[Any] = Memo(30)


class Build:
    """A view of one moment's choices, made for one request."""

    def __init__(self, store: BuildStore) -> None:
        self.store = store
        self.choices = store.choices()

    def corrections(self, name: str) -> Any:
        known = {field.name for field in fields(CORRECTIONS[name])}
        saved = self.choices.get(name, {})
        return CORRECTIONS[name](**{key: _frozen(saved[key]) for key in known & set(saved)})

    @property
    def reading(self) -> Corrections:
        """What the planner said about the files' sheets and columns."""
        saved = self.choices.get(READING)
        return Corrections.from_dict(saved) if saved else Corrections()

    def key(self, step: str) -> str:
        """Changes with everything that the step's result depends on."""
        names = list(CORRECTIONS)
        used = names[: names.index(_LAST_CORRECTION.get(step, step)) + 1]
        choices = [self.choices["files"], self.reading.to_dict()]
        choices += [asdict(self.corrections(name)) for name in used]
        digest = hashlib.sha256(json.dumps(choices, sort_keys=True).encode()).hexdigest()
        return f"{VERSION} {digest[:24]}"

    def cached(self, step: str, name: str, compute: Callable[[], Value]) -> Value:
        value: Value = _results.get((self.store.study, self.key(step), name), compute)
        return value

    def last(self, step: str) -> Stage | None:
        """The kept result of roads or traffic, which may be from before the latest choices."""
        key = self.store.keys().get(step, "")
        if not key.startswith(f"{VERSION} "):
            return None
        stage: Stage = _results.get(
            (self.store.study, key, step), lambda: Stage.from_json(self.store.result(step))
        )
        return stage

    def awaited(self, step: str) -> str | None:
        """The slow stage that must run before this step can be shown, if any."""
        kept = self.store.keys()
        if kept.get("roads") != self.key("roads"):
            return "roads"
        needs_traffic = STEPS.index(step) >= STEPS.index("traffic") and not self.roads.has_errors
        return "traffic" if needs_traffic and kept.get("traffic") != self.key("traffic") else None

    def _ready(self, step: str) -> Stage:
        stage = self.last(step)
        if stage is None or self.store.keys()[step] != self.key(step):
            raise NetschedError(f"The {step} step is still being worked out. Wait for it to end.")
        return stage

    @cached_property
    def roads(self) -> Stage:
        """Its tables include those that were imported."""
        return self._ready("roads")

    @property
    def road_map(self) -> RoadMap:
        return self.cached("roads", "map", lambda: RoadMap(self.roads.tables))

    @property
    def projects(self) -> Located:
        roads, corrections = self.roads, self.corrections("projects")
        return self.cached(
            "projects",
            "placed",
            lambda: build_projects(
                roads.tables, roads.facts["kind"], roads.frame("posts"), corrections
            ),
        )

    @cached_property
    def traffic(self) -> Stage:
        return self._ready("traffic")

    @property
    def businesses(self) -> PlacedBusinesses:
        shops, corrections = self.roads.frame("shops"), self.corrections("businesses")
        return self.cached(
            "businesses",
            "shops",
            lambda: place_businesses(self.tables_after("traffic"), shops, corrections),
        )

    @property
    def calendar(self) -> Step:
        corrections = self.corrections("calendar")
        return self.cached(
            "calendar", "dated", lambda: finish_study(self.tables_after("businesses"), corrections)
        )

    @property
    def checked(self) -> Inputs:
        """The study that all the steps add up to."""
        tables = {name: t for name, t in self.tables_after("calendar").items() if name in SCHEMA}
        return self.cached("calendar", "checked", lambda: Inputs.check(tables))

    def tables_after(self, step: str) -> dict[str, Table]:
        stages = [getattr(self, name) for name in STEPS[: STEPS.index(step) + 1]]
        return {name: table for stage in stages for name, table in stage.tables.items()}

    def work_out(self, step: str, progress: Callable[[str], None]) -> None:
        key = self.key(step)
        stage = self._made_roads(progress) if step == "roads" else self._made_traffic(progress)
        self.store.keep(step, key, stage.to_json())

    def _made_roads(self, progress: Callable[[str], None]) -> Stage:
        progress("Reading the files")
        district = read_district(self.store.files(), self.reading)
        facts: dict[str, object] = {
            "kind": district.kind,
            "files": district.notes,
            "account": district.account.to_dict(),
            "reading": [asdict(problem) for problem in district.problems],
            "counties": district.counties,
        }
        if district.has_errors:
            return Stage(tables={}, problems=district.problems, facts=facts)
        progress("Joining the roads")
        try:
            roads = build_roads(district, self.corrections("roads"))
        except NetschedError as fault:
            # Kept like a result, so that the page can still offer the counties.
            refusal = Problem("error", None, None, None, str(fault), "")
            return Stage(tables={}, problems=(refusal,), facts=facts)
        facts |= {
            "gaps": [asdict(gap) for gap in roads.gaps],
            "islands": [asdict(island) for island in roads.islands],
            "overpasses": roads.overpasses,
            "usual": {name: asdict(usual) for name, usual in roads.usual.items()},
            "posts": frame_to_json(district.posts),
            "shops": frame_to_json(district.shops),
        }
        return Stage(
            tables={**district.tables, **roads.tables},
            notes=roads.notes,
            problems=(*district.problems, *roads.problems),
            facts=facts,
        )

    def _made_traffic(self, progress: Callable[[str], None]) -> Stage:
        progress("Placing the projects")
        traffic = build_traffic(
            self.tables_after("projects"),
            self.roads.facts["kind"],
            self.corrections("counts"),
            self.corrections("demand"),
            progress=progress,
        )
        return Stage(tables=traffic.tables, notes=traffic.notes, problems=traffic.problems)


def _frozen(value: Any) -> Any:
    """JSON's lists as the tuples that corrections hold."""
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def run_stage(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """The job. Options: `step`, and the `key` that it was asked for under."""

    def progress(stage: str) -> None:
        if reporter.should_stop():
            raise NetschedError("It was stopped.")
        reporter.progress(stage)

    build = Build(opened.build_store)
    if build.awaited(options["step"]) == options["step"]:
        build.work_out(options["step"], progress)
    return {}


def job_for(opened: OpenStudy, build: Build, stage: str) -> Job | None:
    """The latest job, if it is for this stage under today's choices."""
    job = opened.latest_job(BUILD)
    return job if job and job.options == {"step": stage, "key": build.key(stage)} else None


def set_going(opened: OpenStudy, step: str, *, again: bool = False) -> None:
    """Start what the step waits for. A stage that failed or was stopped only starts `again`."""
    build = Build(opened.build_store)
    stage, latest = build.awaited(step), opened.latest_job(BUILD)
    if stage is None:
        return
    own = job_for(opened, build, stage)
    if latest and latest.active:
        if not own:
            opened.stop_jobs(BUILD)
    elif stage == "roads" and build.store.size() <= _QUICK_BYTES:
        build.work_out(stage, lambda _: None)
    elif again or not own or own.state == "done":
        opened.start_job(BUILD, {"step": stage, "key": build.key(stage)})


def save_study(opened: OpenStudy) -> None:
    """The built tables replace the study's own. Its other plans stay."""
    built: Tables = Build(opened.build_store).checked.tables
    emptied = {
        name: Table(table.cells[:0])
        for name, table in opened.inputs.tables.items()
        if name in ("businesses", "counts", "places")
    }
    opened.save(opened.saved.revision, keeping_other_plans({**emptied, **built}, opened.tables))
    opened.build_store.mark_saved()
