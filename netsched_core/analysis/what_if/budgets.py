"""What a larger or smaller budget would change."""

import math
from dataclasses import dataclass, replace

from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.searches import Searches, is_feasible
from netsched_core.errors import NetschedError, NoFeasiblePlanError
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.deadline import UndecidedError
from netsched_core.schedule.scope import Scope
from netsched_core.search.batches import Scenario
from netsched_core.study.model import Plan, Study

# Today's comes first, so that the others start from a good plan.
_PERCENT_CHANGES = (0, -10, -20, 10, 20)


@dataclass(frozen=True)
class BudgetPlan:
    plan: Plan
    disruption: float
    spending: float
    moved: tuple[str, ...]
    """The projects that differ from the best plan for today's budget."""
    proven: bool


@dataclass(frozen=True)
class BudgetLevel:
    percent_change: int
    """In every period's budget."""
    best: BudgetPlan | None
    causes: tuple[str, ...]
    """Why no plan is feasible, or that none was found in time."""


@dataclass(frozen=True)
class BudgetSweep:
    levels: tuple[BudgetLevel, ...]
    """From the smallest budget. Disruption never rises along them."""
    seed: int | None = None
    locked: tuple[str, ...] = ()
    """The projects that every plan found keeps where they were locked."""
    cut_short: bool = False
    """A search ran out of time while it was still gaining."""

    @property
    def today(self) -> BudgetLevel:
        return next(level for level in self.levels if level.percent_change == 0)


def has_budget(study: Study) -> bool:
    """An unlimited period lifts every later limit too, so the first one decides."""
    return math.isfinite(study.periods[0].budget) and study.has_costs


def with_budget(study: Study, percent_change: int) -> Study:
    periods = (replace(p, budget=p.budget * (100 + percent_change) / 100) for p in study.periods)
    return replace(study, periods=tuple(periods)) if percent_change else study


def budget_sweep(
    study: Study,
    watch: Watch = UNWATCHED,
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    locked: Plan | None = None,
    not_before: str | None = None,
) -> BudgetSweep:
    """The best plan found for today's budgets, and for 10% and 20% more and less."""
    if not has_budget(study):
        raise NetschedError("This study has no budget to vary, or its projects have no costs.")
    scope = Scope(study, locked=locked, not_before=not_before)
    searches = Searches(scope, watch, len(_PERCENT_CHANGES), time_limit, seed)
    studies = {change: with_budget(study, change) for change in _PERCENT_CHANGES}
    found: list[PricedPlan] = []
    proven: dict[int, bool] = {}
    causes: dict[int, tuple[str, ...]] = {}
    for change, varied in studies.items():
        stage, known = f"Searching with {100 + change}% of the budget", [p.plan for p in found]
        try:
            plan, proven[change] = searches.best(stage, [Scenario(varied, 1.0)], known)
        except NoFeasiblePlanError as error:
            causes[change] = error.causes
        except UndecidedError as error:
            causes[change], searches.cut_short = (str(error),), True
        else:
            found.append(pricer_of(study).price(plan, watch.workers))

    # A later search may have found a plan that an earlier budget can also pay for.
    best = {
        change: min(
            (priced for priced in found if is_feasible(studies[change], priced.plan)),
            key=lambda priced: round(priced.disruption),
        )
        for change in proven
    }

    def outcome(change: int) -> BudgetPlan:
        priced = best[change]
        starts = zip(priced.schedule, best.get(0, priced).schedule, strict=True)
        return BudgetPlan(
            plan=replace(priced.plan, name=f"Budget {change:+}%" if change else "Today's budget"),
            disruption=priced.disruption,
            spending=float(priced.spending.sum()),
            moved=tuple(start.project.id for start, today in starts if start != today),
            proven=proven[change],
        )

    levels = tuple(
        BudgetLevel(change, outcome(change) if change in best else None, causes.get(change, ()))
        for change in sorted(studies)
    )
    return BudgetSweep(levels, seed, scope.locked, searches.cut_short)
