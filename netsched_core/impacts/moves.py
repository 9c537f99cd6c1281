"""Moving one project of a plan, and what each such move would cost."""

from dataclasses import dataclass

from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import evaluate
from netsched_core.schedule.limits import Violation
from netsched_core.schedule.starts import Start, allowed_starts
from netsched_core.study.model import Plan, Study


@dataclass(frozen=True)
class OtherStart:
    """A project's start changed, with every other project where it is."""

    period: str | None
    """None leaves the project out."""
    option: str
    """The closure option; "" is the project's own row."""
    change: float
    """In the plan's disruption, in dollars."""
    violations: tuple[Violation, ...]
    """What the plan would then break, and does not break now."""


def moved(plan: Plan, project: str, period: str | None, option: str) -> Plan:
    return Plan(plan.name, {**plan.starts, project: period}, {**plan.options, project: option})


def other_starts(study: Study, plan: PricedPlan, project: str) -> tuple[OtherStart, ...]:
    """Every other start that the project's own window and season allow, priced exactly."""
    index = study.project_index[project]
    known = {violation.subject for violation in plan.violations}
    options = []
    for start in allowed_starts(study, study.projects[index]):
        period, option = period_name(study, start), start.project.option
        if (period, option) != (plan.starts[project], plan.schedule[index].project.option):
            priced = evaluate(study, moved(plan.plan, project, period, option))
            new = tuple(v for v in priced.violations if v.subject not in known)
            options.append(OtherStart(period, option, priced.disruption - plan.disruption, new))
    return tuple(options)


def period_name(study: Study, start: Start) -> str | None:
    return None if start.first is None else study.periods[start.first].name


def started_before(study: Study, plan: Plan, period: str) -> tuple[str, ...]:
    """The projects that a replan from this period must leave where they are."""
    now = study.period_index[period]
    starts = plan.starts.items()
    return tuple(p for p, start in starts if start is not None and study.period_index[start] < now)
