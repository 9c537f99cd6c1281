"""Which projects hurt each other when they coincide, and which are cheaper together."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from netsched_core.analysis.days import Run, joined_runs
from netsched_core.analysis.effort import solves_in
from netsched_core.analysis.routes.usual_routes import usual_base
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.impacts.footprints import Footprint, footprint, overlaps
from netsched_core.impacts.hourly import disruption, hourly_figures
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import only_zones, road_state
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Study

# In the solver's own count of effort, about nanoseconds, so that every run screens alike.
_EFFORT_FOR_PAIRS = 120e9
_LEAST_PAIRS_A_PROJECT = 3
_SECONDS_FOR_SOME_PAIRS = 20
_NOTABLE_SHARE = 0.05
_NOTABLE_DOLLARS = 1.0


@dataclass(frozen=True)
class Alone:
    project: str
    alone_per_hour: float


@dataclass(frozen=True)
class Pair:
    project: str
    other: str
    extra_per_hour: float
    """Dollars with both zones in place, less the two alone. Below zero is cheaper together."""
    notable: bool
    """At least 5% of the two alone, and a dollar an hour."""
    cuts_off: bool
    """Together they cut off more trips than the two alone."""


@dataclass(frozen=True)
class Conflicts:
    projects: tuple[Alone, ...]
    pairs: tuple[Pair, ...]
    """The worst first."""
    pairs_skipped: int
    """Screened out unpriced, because their traffic overlaps least."""

    @property
    def harmful(self) -> tuple[Pair, ...]:
        return tuple(p for p in self.pairs if p.notable and p.extra_per_hour > 0)

    @property
    def helpful(self) -> tuple[Pair, ...]:
        """The largest saving first."""
        return tuple(p for p in reversed(self.pairs) if p.notable and p.extra_per_hour < 0)


class Clash(NamedTuple):
    """A harmful pair whose work zones a plan has in place at the same time."""

    pair: Pair
    runs: tuple[Run, ...]


class _Hour(NamedTuple):
    cost: float
    cutoff_trips: float
    effort: float
    footprint: Footprint


def find_conflicts(
    study: Study,
    watch: Watch = UNWATCHED,
    *,
    most_pairs: int | None = None,
    among: Sequence[tuple[int, ...]] | None = None,
) -> Conflicts:
    """Each project's tightest work zone, alone and in pairs, at demand factor 1.

    Where there are over `most_pairs` pairs, only the likeliest are priced. By default that is as
    many as take about two minutes on one core. `among` limits them to these pairs of projects.
    """
    watch.step("Solving traffic without construction", 0.0)
    traffic, projects = pricer_of(study).traffic, study.projects
    base = usual_base(traffic)

    def solve(members: Sequence[int]) -> _Hour:
        zones = only_zones(study, {p: projects[p].tightest_zone for p in members})
        settled = traffic.under(base, road_state(study, base.situation.conditions.roads, zones))
        hourly = hourly_figures(study.settings, base, settled)
        cost, felt = disruption(study.settings, hourly), footprint(base.equilibrium, settled)
        return _Hour(cost, hourly.cutoff_trips, settled.effort, felt)

    def price(members: tuple[int, ...]) -> Pair:
        both, (one, other) = solve(members), (alone[p] for p in members)
        extra = both.cost - one.cost - other.cost
        least = max(_NOTABLE_SHARE * (abs(one.cost) + abs(other.cost)), _NOTABLE_DOLLARS)
        cuts_off = both.cutoff_trips > one.cutoff_trips + other.cutoff_trips + 1e-6
        ids = [projects[p].id for p in members]
        return Pair(ids[0], ids[1], extra, abs(extra) >= least, cuts_off)

    singles = [(index,) for index in range(len(projects))]
    alone = watch.map("Pricing each project alone", solve, singles, (0.0, 0.15))
    if most_pairs is None:
        affordable = _EFFORT_FOR_PAIRS * len(alone) / max(sum(h.effort for h in alone), 1.0)
        most_pairs = max(int(affordable), _LEAST_PAIRS_A_PROJECT * len(projects))
    every = list(combinations(range(len(projects)), 2) if among is None else among)
    chosen = every if len(every) <= most_pairs else _likeliest(study, alone, every)[:most_pairs]
    pairs = watch.map("Pricing pairs of projects", price, chosen, (0.15, 1.0))
    return Conflicts(
        tuple(Alone(project.id, hour.cost) for project, hour in zip(projects, alone, strict=True)),
        tuple(sorted(pairs, key=lambda pair: -pair.extra_per_hour)),
        len(every) - len(chosen),
    )


def interacting_pairs(
    study: Study, among: Sequence[tuple[int, ...]], watch: Watch
) -> dict[tuple[int, ...], float]:
    """Those of these pairs that are notable or open a new road, each with its extra an hour."""
    most = max(int(solves_in(study, _SECONDS_FOR_SOME_PAIRS)), len(study.projects))
    index, found = study.project_index, find_conflicts(study, watch, most_pairs=most, among=among)
    new = {pair: 0.0 for pair in among if any(not study.projects[p].capacity_before for p in pair)}
    notable = (pair for pair in found.pairs if pair.notable)
    return new | {(index[p.project], index[p.other]): p.extra_per_hour for p in notable}


def _likeliest(
    study: Study, alone: Sequence[_Hour], pairs: Sequence[tuple[int, ...]]
) -> list[tuple[int, ...]]:
    """Pairs that share a link, then by how much their changes to traffic overlap."""
    overlap = overlaps([hour.footprint for hour in alone])
    arcs = [set(project.arcs) for project in study.projects]
    return sorted(pairs, key=lambda pair: (arcs[pair[0]].isdisjoint(arcs[pair[1]]), -overlap[pair]))


def clashes_of(conflicts: Conflicts, schedule: Sequence[Start]) -> tuple[Clash, ...]:
    """The worst first."""
    starts = {start.project.id: start for start in schedule}
    shared = (
        Clash(pair, joined_runs(starts[pair.project].coinciding(starts[pair.other])))
        for pair in conflicts.harmful
    )
    return tuple(clash for clash in shared if clash.runs)
