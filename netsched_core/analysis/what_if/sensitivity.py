"""Whether plans keep their order under other demand levels and elasticities."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from netsched_core.analysis.effort import solves_a_plan, solves_in
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.errors import NetschedError
from netsched_core.impacts.pricing import Pricer, pricer_of
from netsched_core.study.model import Plan, Study

SAME_DOLLARS = 0.5
"""Costs closer than this count as equal."""
_MOST_SECONDS = 300
DEMAND_LEVELS = (0.8, 0.9, 1.0, 1.1, 1.2)


@dataclass(frozen=True)
class Case:
    demand: float
    """A factor on every period's own."""
    elasticity: float
    disruptions: tuple[float, ...]
    """By plan."""


@dataclass(frozen=True)
class Sensitivity:
    plans: tuple[str, ...]
    stated: Case
    """The study as it stands."""
    cases: tuple[Case, ...]

    def keeps_order(self, case: Case) -> bool:
        """Whether no plan is now dearer than one that it beats in the study as it stands."""
        costs = list(zip(self.stated.disruptions, case.disruptions, strict=True))
        return not any(
            stated < rival_stated - SAME_DOLLARS and now > rival_now + SAME_DOLLARS
            for stated, now in costs
            for rival_stated, rival_now in costs
        )

    def cheapest(self, case: Case) -> str:
        return self.plans[case.disruptions.index(min(case.disruptions))]


def with_demand(study: Study, level: float) -> Study:
    if not 0 < level <= 10:
        raise NetschedError(f"A demand level of {level:.0%} is out of range. Use up to 1,000%.")
    if level == 1:
        return study
    periods = (replace(p, demand_factor=p.demand_factor * level) for p in study.periods)
    return replace(study, periods=tuple(periods))


def sensitivity(
    study: Study,
    plans: Sequence[Plan],
    watch: Watch = UNWATCHED,
    *,
    demand_levels: Sequence[float] = DEMAND_LEVELS,
    elasticities: Sequence[float] | None = None,
) -> Sensitivity:
    """Every level with every elasticity; by default none, half, the study's own and twice it.

    Where that would take long, only the ends of each range, one at a time.
    """
    own = study.settings.elasticity
    if elasticities is None:
        elasticities = (0.0, own / 2, own, own * 2) if own else (0.0, 0.25, 0.5, 1.0)
    grid = [(d, e) for e in sorted({own, *elasticities}) for d in sorted({1.0, *demand_levels})]
    if len(grid) * len(plans) * solves_a_plan(study) > solves_in(study, _MOST_SECONDS):
        grid = sorted({(1.0, own), *_extremes(grid, own)}, key=lambda case: case[::-1])
    cases = []
    for done, (demand, elasticity) in enumerate(grid):
        settings = replace(study.settings, elasticity=elasticity)
        # Its own pricer, so that the grid does not push open studies out of the shared cache.
        pricer, costs = Pricer(replace(with_demand(study, demand), settings=settings)), []
        pricer = pricer_of(study) if (demand, elasticity) == (1.0, own) else pricer
        for plan in plans:
            watch.step(f"Demand at {demand:.0%}, elasticity {elasticity:g}", done / len(grid))
            costs.append(pricer.price(plan, watch.workers).disruption)
        cases.append(Case(demand, elasticity, tuple(costs)))
    return Sensitivity(tuple(p.name for p in plans), cases[grid.index((1.0, own))], tuple(cases))


def _extremes(grid: Sequence[tuple[float, float]], own: float) -> list[tuple[float, float]]:
    (low, least), (high, most) = grid[0], grid[-1]
    return [(low, own), (high, own), (1.0, least), (1.0, most)]
