"""Runs every stage of a build in order, as the dashboard does with the planner."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from netsched_core.building.businesses import BusinessCorrections, place_businesses
from netsched_core.building.demand import CountCorrections, DemandCorrections
from netsched_core.building.district import District, read_district
from netsched_core.building.finishing import CalendarCorrections, finish_study
from netsched_core.building.locating import Located, ProjectCorrections
from netsched_core.building.roads import BuiltRoads, RoadCorrections
from netsched_core.building.stages import (
    BuiltTraffic,
    Progress,
    build_projects,
    build_roads,
    build_traffic,
)
from netsched_core.building.step import Step
from netsched_core.errors import NetschedError
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.sources import SourceFile
from netsched_core.study.cells import quoted
from netsched_core.study.problems import Problem, StudyError
from netsched_core.study.tables import Table, Tables


@dataclass(frozen=True)
class BuildChoices:
    """The planner's corrections, by stage."""

    files: Corrections = field(default_factory=Corrections)
    roads: RoadCorrections = field(default_factory=RoadCorrections)
    projects: ProjectCorrections = field(default_factory=ProjectCorrections)
    counts: CountCorrections = field(default_factory=CountCorrections)
    demand: DemandCorrections = field(default_factory=DemandCorrections)
    businesses: BusinessCorrections = field(default_factory=BusinessCorrections)
    calendar: CalendarCorrections = field(default_factory=CalendarCorrections)
    seed: int = 0


@dataclass(frozen=True)
class Built:
    """Each stage's result, and the study's tables that they add up to."""

    tables: Tables
    district: District
    roads: BuiltRoads
    projects: Located
    traffic: BuiltTraffic
    businesses: Step
    calendar: Step

    @property
    def stages(self) -> dict[str, Step]:
        return {
            "Files": self.district,
            "Roads": self.roads,
            "Projects": self.projects,
            "Traffic": self.traffic,
            "Businesses": self.businesses,
            "Calendar": self.calendar,
        }

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for stage in self.stages.values() for problem in stage.problems)


def build(
    files: Sequence[SourceFile],
    choices: BuildChoices | None = None,
    progress: Progress | None = None,
) -> Built:
    """Raises StudyError if the files cannot be read, or NetschedError for a faulty choice."""
    choices, say = choices or BuildChoices(), progress or (lambda _: None)
    tables: dict[str, Table] = {}
    problems: list[Problem] = []

    def take(stage: Step) -> None:
        problems.extend(stage.problems)
        if stage.has_errors:
            raise StudyError(sorted(problems, key=lambda problem: problem.severity))
        tables.update(stage.tables)

    say("Reading the files")
    take(district := read_district(files, choices.files))
    listed = {*tables["projects"].cells.get("project", ())} if "projects" in tables else set()
    for project in (name for name in choices.projects.reworded if name not in listed):
        raise NetschedError(f"There is no project {quoted(project)} to place. Check its id.")
    say("Joining the roads")
    take(roads := build_roads(district, choices.roads))
    say("Placing the projects")
    take(projects := build_projects(tables, district.kind, district.posts, choices.projects))
    traffic = build_traffic(
        tables, district.kind, choices.counts, choices.demand, seed=choices.seed, progress=progress
    )
    take(traffic)
    take(businesses := place_businesses(tables, district.shops, choices.businesses))
    take(calendar := finish_study(tables, choices.calendar))
    return Built(tables, district, roads, projects, traffic, businesses, calendar)
