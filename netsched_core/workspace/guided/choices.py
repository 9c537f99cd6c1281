"""The corrections that a planner can make to a build. The latest can be undone."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from netsched_core.building.finishing import finish_study
from netsched_core.building.locating.candidate import Candidate
from netsched_core.building.locating.projects import choice_of
from netsched_core.building.locating.wording import MOST_LETTERS
from netsched_core.building.roads.classes import usual_figures
from netsched_core.building.roads.junctions import Point
from netsched_core.errors import NetschedError
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.study.cells import CellError, parse_cell, quoted
from netsched_core.study.schema import LARGEST_DOLLARS, Column, Kind
from netsched_core.workspace.editing.typed import as_cell
from netsched_core.workspace.guided.building import CORRECTIONS, READING, Build
from netsched_core.workspace.store.builds import SavedChoices


def correct(build: Build, **stages: Mapping[str, Any]) -> None:
    """Replace some fields of each named stage's corrections."""
    checked = {
        name: {key: asdict(replace(build.corrections(name), **changes))[key] for key in changes}
        for name, changes in stages.items()
    }
    _save(build, checked)


def set_reading(build: Build, corrections: Corrections) -> None:
    _save(build, {READING: corrections.to_dict()})


def _save(build: Build, checked: Mapping[str, Mapping[str, Any]]) -> None:
    def edit(choices: SavedChoices) -> SavedChoices:
        before = {name: choices.get(name, {}) for name in (READING, *CORRECTIONS)}
        changed = {name: {**before[name], **changes} for name, changes in checked.items()}
        return choices | changed | {"before": before}

    build.store.change(edit)


def undo(build: Build) -> None:
    build.store.change(lambda choices: choices | (choices.get("before") or {}) | {"before": None})


def drop(build: Build, step: str) -> None:
    """Forget a step's corrections."""
    names = ("counts", "demand") if step == "traffic" else (step,)
    correct(build, **{name: asdict(CORRECTIONS[name]()) for name in names})


def amount(text: str, what: str, *, whole: bool = False, unit: str = "") -> float | None:
    """A number that the planner typed, or None for a blank."""
    if not text.strip():
        return None
    kind = Kind.WHOLE if whole else Kind.NUMBER
    column = Column(what, kind, "", unit, high=LARGEST_DOLLARS)
    try:
        value: float = parse_cell(as_cell(text, column), column)
    except CellError:
        raise NetschedError(
            f"{what} must be a {kind}, 0 or more, and not {quoted(text)}."
        ) from None
    return value


def as_point(values: Sequence[float]) -> Point:
    longitude, latitude = float(values[0]), float(values[1])
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise NetschedError("That point is off the map.")
    return round(longitude, 6), round(latitude, 6)


def set_gap(build: Build, start: Point, end: Point, *, joined: bool) -> None:
    roads = build.corrections("roads")
    joins = tuple(pair for pair in roads.joins if pair != (start, end))
    left_open = tuple(point for point in roads.left_open if point != start)
    if joined:
        joins += ((start, end),)
    else:
        left_open += (start,)
    correct(build, roads={"joins": joins, "left_open": left_open})


def set_crossing(build: Build, point: Point, *, meets: bool) -> None:
    roads = build.corrections("roads")
    into, out_of = ("junctions", "overpasses") if meets else ("overpasses", "junctions")
    changes = {
        name: tuple(p for p in getattr(roads, name) if p != point) for name in (into, out_of)
    }
    correct(build, roads=changes | {into: (*changes[into], point)})


def set_usual(build: Build, typed: Mapping[tuple[str, str], str]) -> None:
    """`typed` is by road class and figure. A blank takes the default."""
    usual: dict[str, dict[str, float]] = {}
    for (road_class, figure), text in typed.items():
        if (value := amount(text, f"Each figure for {road_class} roads")) is not None:
            usual.setdefault(road_class, {})[figure] = value
    usual_figures(usual)
    correct(build, roads={"usual": usual})


def place(build: Build, project: str, candidate: Candidate | None) -> None:
    """None leaves the project out."""
    choice = choice_of(build.road_map, candidate) if candidate else ()
    correct(build, projects={"chosen": {**build.corrections("projects").chosen, project: choice}})


def reword(build: Build, project: str, text: str) -> None:
    """A blank text goes back to what the list says."""
    projects = build.corrections("projects")
    chosen, reworded = (
        {key: value for key, value in said.items() if key != project}
        for said in (projects.chosen, projects.reworded)
    )
    reworded |= {project: text[:MOST_LETTERS]} if text.strip() else {}
    correct(build, projects={"chosen": chosen, "reworded": reworded})


def set_calendar(build: Build, changes: Mapping[str, Any]) -> None:
    """Refused, and not kept, if the plans or budgets do not fit it."""
    finish_study(
        build.tables_after("businesses"), replace(build.corrections("calendar"), **changes)
    )
    correct(build, calendar=changes)


def months_outside(first: float | None, last: float | None) -> tuple[int, ...] | None:
    """The off-season of a working season, which may run over the new year."""
    if first is None and last is None:
        return None
    if first is None or last is None:
        raise NetschedError("Choose both the month that work starts in and the one it ends with.")
    return tuple(month for month in range(1, 13) if (month - first) % 12 > (last - first) % 12)
