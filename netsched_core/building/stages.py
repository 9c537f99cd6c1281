"""The stages of a build that take more than one step. Each can be run again by itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from netsched_core.building.demand import (
    CountCorrections,
    DemandCorrections,
    Fit,
    estimate_demand,
    match_counts,
)
from netsched_core.building.district import District
from netsched_core.building.finishing import with_defaults
from netsched_core.building.locating import (
    Located,
    ProjectCorrections,
    closure_warnings,
    place_projects,
)
from netsched_core.building.roads import BuiltRoads, RoadCorrections, make_roads, thin
from netsched_core.building.roads.classes import usual_figures
from netsched_core.building.roads.model_links import complete_links
from netsched_core.building.roads.source import RoadKind
from netsched_core.building.step import Step, stacked
from netsched_core.errors import NetschedError
from netsched_core.formats.tables.lane_closures import fit_to_roads
from netsched_core.study.cells import listed_ids
from netsched_core.study.tables import Table, Tables
from netsched_core.words import count

Progress = Callable[[str], None]


@dataclass(frozen=True, kw_only=True)
class BuiltTraffic(Step):
    fit: Fit | None = None
    """None without counts."""
    left_out: Mapping[int, str] = field(default_factory=dict)
    """Why each count that could not be matched was not, by its row."""


def build_roads(district: District, corrections: RoadCorrections | None = None) -> BuiltRoads:
    """The whole network, with its local streets, and with the counts from every file."""
    corrections, tables = corrections or RoadCorrections(), district.tables
    if district.source:
        roads = make_roads(district.source, corrections)
    elif replace(corrections, usual={}) != RoadCorrections():
        raise NetschedError(
            "These links came with their own nodes, so they are used whole and as they are. "
            "To change them, edit the links table."
        )
    else:
        usual, links = usual_figures(corrections.usual), len(tables["links"].cells)
        note = f"The network's own {count(links, 'link')} are kept, with their ids."
        roads = BuiltRoads(tables=complete_links(tables, usual), notes=(note,), usual=usual)
    changed = dict(roads.tables)
    if "counts" in tables and "counts" in changed:
        changed["counts"] = stacked([tables["counts"], changed["counts"]])
    if "projects" in tables and "links" in tables["projects"].cells and roads.pieces:
        changed["projects"] = _on_all_pieces(tables["projects"], roads.pieces)
    return replace(roads, tables=changed)


def _on_all_pieces(projects: Table, pieces: Mapping[str, tuple[str, ...]]) -> Table:
    """A project that names a segment works on the whole of it, though junctions have split it."""
    links = [
        "; ".join(piece for name in listed_ids(cell) for piece in pieces.get(name, [name]))
        for cell in projects.cells["links"]
    ]
    return replace(
        projects, cells=projects.cells.assign(links=pd.Series(links, projects.cells.index, object))
    )


def build_projects(
    tables: Tables,
    kind: RoadKind,
    posts: pd.DataFrame | None = None,
    corrections: ProjectCorrections | None = None,
) -> Located:
    """The projects on the whole network, which is split at their limits unless it has own ids."""
    return place_projects(tables, corrections, posts=posts, split=kind != "links")


def build_traffic(
    tables: Tables,
    kind: RoadKind,
    counts: CountCorrections | None = None,
    demand: DemandCorrections | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> BuiltTraffic:
    """Match the counts, leave out the streets that do not matter, and estimate the trips."""
    say = progress or (lambda _: None)
    say("Matching the counts to the roads")
    # Counts come first, so that a side street's is never put on the main road beside it.
    matched = match_counts(tables, counts)
    steps: list[Step] = [matched]
    current = {**tables, **matched.tables}
    if kind != "links":
        steps.append(thin(current, merges=kind == "openstreetmap"))
        current |= steps[-1].tables
    # The trips are fitted under the settings and times of day that will price them.
    defaults = with_defaults(current)
    estimated = estimate_demand(defaults, demand, seed=seed, progress=progress)
    steps.append(estimated)
    current |= {name: defaults[name] for name in ("settings", "times") if name in defaults}
    # Only now are the lanes final, and with them which lane closures must be flagged.
    current = dict(fit_to_roads(current | dict(estimated.tables)))
    return BuiltTraffic(
        tables={name: table for name, table in current.items() if table is not tables.get(name)},
        notes=tuple(note for step in steps for note in step.notes),
        problems=(*(p for step in steps for p in step.problems), *closure_warnings(current)),
        fit=estimated.fit,
        left_out=matched.left_out,
    )
