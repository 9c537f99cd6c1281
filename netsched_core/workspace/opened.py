"""A saved study, opened: all that a page, a download or a job may do with it."""

import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, TypeVar

from netsched_core.analysis.watch import Watch
from netsched_core.errors import NetschedError
from netsched_core.impacts.hours import keep_hours
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.study.model import Plan, Study
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table, Tables
from netsched_core.workspace.background import Background, counting
from netsched_core.workspace.inputs import Inputs
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.store.builds import BuildStore
from netsched_core.workspace.store.database import Database, NotFoundError
from netsched_core.workspace.store.history import History
from netsched_core.workspace.store.hours import HourStore, StudyHours
from netsched_core.workspace.store.jobs import Job, JobStore
from netsched_core.workspace.store.plans import PlanStore, SavedPlan, plans_table
from netsched_core.workspace.store.studies import SavedStudy, StudyStore

# A district's small studies must all fit in the caches at once, and a few statewide ones.
_ROWS_A_UNIT, _PROJECTS_A_UNIT, _HEAVIEST = 10_000, 50, 20
Answer = TypeVar("Answer")
_ReadPlans = tuple[tuple[Plan, ...], tuple[Problem, ...]]


class Caches:
    """What is slow to work out, shared by every request. Keys hold the inputs' revision."""

    def __init__(self) -> None:
        self.inputs: Memo[Inputs] = Memo(6 * _HEAVIEST)
        self.plans: Memo[_ReadPlans] = Memo(6 * _HEAVIEST)
        self.answers: Background[Any] = Background(48 * _HEAVIEST)
        self.hours_in = cache(HourStore)


class OpenStudy:
    """A view of one revision, made for one request. Open the study again to see a change."""

    def __init__(self, database: Database, saved: SavedStudy, caches: Caches) -> None:
        self.saved = saved
        self.id, self.name = saved.id, saved.name
        self.plan_store = PlanStore(database, saved.id)
        self.history = History(database, saved.id)
        self.build_store = BuildStore(database, saved.id)
        self._studies, self._jobs, self._caches = StudyStore(database), JobStore(database), caches
        self._hours = caches.hours_in(database.path.parent)
        rows, projects = sum(saved.row_counts.values()), saved.row_counts.get("projects", 0)
        self._weight = min(1 + rows // _ROWS_A_UNIT + projects // _PROJECTS_A_UNIT, _HEAVIEST)
        self._deadline: float | None = None

    @cached_property
    def inputs(self) -> Inputs:
        return self._caches.inputs.get(
            (self.id, self.saved.inputs_revision), self._check_inputs, self._weight
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The inputs, and the saved plans as a table."""
        return {**self.inputs.tables, "plans": plans_table(self.saved.plans)}

    @property
    def study(self) -> Study:
        """Without the saved plans; see `plan` and `study_with_plans`."""
        if self.inputs.study is None:
            raise NetschedError("This study is not complete. The Inputs page says what it needs.")
        return self.inputs.study

    @cached_property
    def study_with_plans(self) -> Study:
        """For runs and exports. It shares solved hours with `study`, but not their flows."""
        study = replace(self.study, tables=self.tables, plans=self._read_plans[0])
        keep_hours(study, StudyHours(self._hours, study))
        return study

    @property
    def problems(self) -> tuple[Problem, ...]:
        return (*self.inputs.problems, *self._read_plans[1])

    def saved_plan(self, plan_id: str) -> SavedPlan:
        for saved in self.saved.plans:
            if saved.id == plan_id:
                return saved
        raise NotFoundError("This study has no plan at this address. It may have been deleted.")

    def plan(self, plan_id: str) -> Plan:
        name = self.saved_plan(plan_id).name
        empty = Plan(name, dict.fromkeys(self.study.project_index))
        return next((plan for plan in self._read_plans[0] if plan.name == name), empty)

    def wait_at_most(self, seconds: float) -> None:
        """After that long, `answer` and `price` raise StillWorkingError and work on meanwhile."""
        self._deadline = time.monotonic() + seconds

    def answer(
        self, question: Hashable, compute: Callable[[Watch], Answer], *, is_large: bool = False
    ) -> Answer:
        """Slow work, done once for these inputs. `question` holds all else that it depends on."""
        key = (self.id, self.saved.inputs_revision, question)
        weight = _HEAVIEST if is_large else self._weight
        found: Answer = self._caches.answers.get(
            key, compute, weight=weight, deadline=self._deadline
        )
        return found

    def price(self, plan: Plan) -> PricedPlan:
        study = self.study
        priced = self.answer(
            ("price", choices_of(plan)),
            lambda watch: pricer_of(study).price(plan, on_progress=counting(watch)),
        )
        return replace(priced, plan=replace(priced.plan, name=plan.name))

    def price_saved(self, plan_id: str) -> PricedPlan:
        """With how it was found, if that was for today's inputs, for an export to record."""
        saved, priced = self.saved_plan(plan_id), self.price(self.plan(plan_id))
        if saved.origin is None or self.is_out_of_date(saved):
            return priced
        from netsched_core.search.optimizer import OptimizedPlan  # slow to load

        origin, options = saved.origin, saved.origin.options
        return OptimizedPlan(
            **vars(priced),
            status=origin.status,
            method=options["method"],
            seed=options["seed"],
            seconds=origin.seconds,
            equilibria=origin.equilibria,
        )

    def is_out_of_date(self, saved: SavedPlan) -> bool:
        """Whether it was optimized for other inputs. Its price is always for today's."""
        if saved.origin is None:
            return False
        return saved.is_rewritten or saved.origin.inputs_hash != self.inputs.hash

    def save(self, revision: int, changed: Tables) -> None:
        self._studies.save(self.id, revision, changed)

    def rename(self, name: str) -> None:
        self._studies.rename(self.id, name)

    def delete(self) -> None:
        self._studies.set_deleted(self.id, True)
        self._jobs.ask_to_stop(self.id)

    def restore(self) -> None:
        self._studies.set_deleted(self.id, False)

    def start_job(self, kind: str, options: Mapping[str, Any]) -> str:
        return self._jobs.add(self.id, kind, options, self.inputs.hash)

    def latest_job(self, kind: str) -> Job | None:
        return self._jobs.latest(self.id, kind)

    def stop_jobs(self, kind: str) -> None:
        self._jobs.ask_to_stop(self.id, kind)

    def _check_inputs(self) -> Inputs:
        inputs = Inputs.check(self._studies.inputs(self.id))
        if inputs.study:
            keep_hours(inputs.study, StudyHours(self._hours, inputs.study))
        return inputs

    @cached_property
    def _read_plans(self) -> _ReadPlans:
        rows = tuple((saved.name, saved.starts) for saved in self.saved.plans)
        return self._caches.plans.get(
            (self.id, self.saved.inputs_revision, rows),
            lambda: self.inputs.read_plans(self.tables["plans"]),
            self._weight,
        )


def choices_of(plan: Plan) -> Hashable:
    """All that a plan's figures depend on, for the key of an answer."""
    starts = frozenset(item for item in plan.starts.items() if item[1])
    return starts, frozenset(plan.options.items())
