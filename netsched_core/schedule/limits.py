"""The one definition of feasibility.

A limit holds if, in every period, what the projects' starts use of it adds up to no more than its
bound. Pricing, every search method and the diagnosis of a study without a plan all read these.
Only `keep_connected` is not such a sum; `connections` judges it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.schedule.connections import closed_by, connections_of
from netsched_core.schedule.starts import Activity, Start
from netsched_core.study.model import Rule, Study
from netsched_core.words import exact_dollars, listing

Usage = Callable[[Start], Floats]
LimitKind = Literal["budget", "max_active", "before", "apart", "together"]


@dataclass(frozen=True, eq=False)
class Limit:
    kind: LimitKind
    bound: Floats
    """By period; infinite where it does not bind."""
    usage: Mapping[int, Usage]
    """By project, for those that it concerns: a start's use of it in each period."""
    rule: Rule | None = None

    @property
    def allowance(self) -> Floats:
        """The bound, plus what dividing a cost among periods can add by rounding."""
        return self.bound * (1 + 1e-12) + 1e-6

    def used(self, starts: Sequence[Start]) -> Floats:
        total = np.zeros(len(self.bound))
        for project, usage in self.usage.items():
            total += usage(starts[project])
        return total


@dataclass(frozen=True)
class Violation:
    """One way in which a plan is not feasible."""

    kind: LimitKind | Literal["start", "keep_connected"]
    message: str
    projects: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.message

    @property
    def subject(self) -> tuple[object, ...]:
        """What is broken, however badly: equal for the same fault in two plans."""
        if self.kind in ("budget", "max_active"):
            return self.kind, self.periods
        if self.kind in ("before", "apart", "together"):
            return self.kind, self.projects
        return (self.message,)


def limits_of(study: Study) -> tuple[Limit, ...]:
    everyone = range(len(study.projects))
    budgets = np.cumsum([period.budget for period in study.periods])
    most_active = np.array([period.max_active for period in study.periods], dtype=float)
    limits = [
        Limit("budget", budgets, dict.fromkeys(everyone, _spent)),
        Limit("max_active", most_active, dict.fromkeys(everyone, _working)),
    ]
    none = np.zeros(len(study.periods))
    for rule in study.rules:
        one, other = rule.project, rule.other
        usages: list[dict[int, Usage]]
        if rule.kind == "before":
            usages = [{other: _started, one: partial(_less, _finished)}]
        elif rule.kind == "apart":
            usages = [{one: _under_way, other: _under_way}]
        else:
            behind = partial(_less, _started)
            usages = [{one: _started, other: behind}, {other: _started, one: behind}]
        bound = none + 1 if rule.kind == "apart" else none
        limits += [Limit(rule.kind, bound, usage, rule) for usage in usages]
    return tuple(limits)


def _spent(start: Start) -> Floats:
    return np.array(start.spent)


def _is(start: Start, activity: Activity) -> Floats:
    return np.array([doing == activity for doing in start.activity], dtype=float)


def _working(start: Start) -> Floats:
    return _is(start, Activity.WORKING)


def _finished(start: Start) -> Floats:
    return _is(start, Activity.FINISHED)


def _started(start: Start) -> Floats:
    return 1 - _is(start, Activity.WAITING)


def _under_way(start: Start) -> Floats:
    return _started(start) - _finished(start)


def _less(usage: Usage, start: Start) -> Floats:
    return -usage(start)


def violations_of(study: Study, starts: Sequence[Start]) -> tuple[Violation, ...]:
    """Everything that makes these starts, one for each project, infeasible."""
    found = [
        Violation("start", f"Project {start.project.label} {fault}.", (start.project.id,))
        for start in starts
        for fault in start.faults
    ]
    for limit in limits_of(study):
        used = limit.used(starts)
        broken = np.flatnonzero(used > limit.allowance).tolist()
        if broken and limit.rule:
            found.append(_rule_violation(study, limit.rule, starts, broken))
        else:
            found += [_period_violation(study, limit, starts, t, used[t]) for t in broken]
    if study.settings.keep_connected:
        found += _severances(study, starts)
    return tuple(found)


def _severances(study: Study, starts: Sequence[Start]) -> Iterator[Violation]:
    nodes, pairs = study.network.nodes, study.pairs
    for index, period in enumerate(study.periods):
        closed = closed_by(enumerate(start.effects[index] for start in starts))
        if severance := connections_of(study).severance(index, closed):
            culprits = tuple(study.projects[project].id for project in sorted(severance.culprits))
            trips = (
                f"{nodes[pairs.origin[k]]} to {nodes[pairs.destination[k]]}"
                for k in severance.pairs
            )
            message = (
                f"In {period.name}, closing {listing(culprits)} at once leaves no route from "
                f"{listing(trips, most=4)}, which keep_connected forbids."
            )
            yield Violation("keep_connected", message, culprits, (period.name,))


def _period_violation(
    study: Study, limit: Limit, starts: Sequence[Start], period: int, used: float
) -> Violation:
    name, bound = study.periods[period].name, limit.bound[period]
    at_work = tuple(s.project.id for s in starts if s.activity[period] == Activity.WORKING)
    if limit.kind == "budget":
        message = (
            f"Spending up to {name} is {exact_dollars(used)}, which is "
            f"{exact_dollars(used - bound)} over the budget of {exact_dollars(bound)}."
        )
    else:
        message = (
            f"{name} has {used:.0f} at work, and max_active allows {bound:.0f}: {listing(at_work)}."
        )
    return Violation(limit.kind, message, at_work, (name,))


def _rule_violation(
    study: Study, rule: Rule, starts: Sequence[Start], broken: Sequence[int]
) -> Violation:
    one, other = starts[rule.project], starts[rule.other]
    periods = tuple(study.periods[period].name for period in broken)
    if rule.kind == "apart":
        fact = f"both are under way in {listing(periods)}"
    else:
        fact = f"{_when(study, one)} and {_when(study, other)}"
    message = f"{rule_words(study, rule)}, but {fact}."
    return Violation(rule.kind, message, (one.project.id, other.project.id), periods)


def rule_words(study: Study, rule: Rule) -> str:
    """The rule as a sentence, without its full stop."""
    one, other = study.projects[rule.project].id, study.projects[rule.other].id
    return {
        "before": f"Project {one} must finish before {other} starts",
        "apart": f"Projects {one} and {other} must be kept apart",
        "together": f"Projects {one} and {other} must start together",
    }[rule.kind]


def _when(study: Study, start: Start) -> str:
    if start.first is None or start.last is None:
        return f"{start.project.id} is left out"
    span = [period.name for period in study.periods[start.first : start.last + 1]]
    if len(span) == 1:
        return f"{start.project.id} runs in {span[0]}"
    return f"{start.project.id} runs from {span[0]} to {span[-1]}"
