"""Road users against businesses, and disruption against the budget."""

from netsched_core.analysis.what_if.budgets import BudgetLevel, BudgetSweep
from netsched_core.analysis.what_if.frontier import Frontier
from netsched_core.reports.exhibits.exhibit import (
    Column,
    Exhibit,
    Listing,
    SheetChart,
    Value,
    search_record,
    standing,
)
from netsched_core.reports.figures.what_if import budget_figure, frontier_figure
from netsched_core.study.model import Study
from netsched_core.words import count, dollars


def frontier_exhibit(study: Study, frontier: Frontier) -> Exhibit:
    first, last = frontier.points[0], frontier.points[-1]
    if first is last:
        found = "" if frontier.complete else " of those found"
        headline = f"One plan is best{found} for both road users and businesses."
    else:
        headline = (
            f"Sparing businesses {dollars(first.revenue_loss - last.revenue_loss)} costs road "
            f"users {dollars(last.user_cost - first.user_cost)}."
        )
    balanced = min(frontier.points, key=lambda point: point.disruption)
    beaten = [
        f"It saves road users {dollars(own.user_cost - balanced.user_cost)} and businesses "
        f"{dollars(own.revenue_loss - balanced.revenue_loss)} against {own.plan.name}."
        for own in frontier.own
        if min(own.user_cost - balanced.user_cost, own.revenue_loss - balanced.revenue_loss) >= 0.5
    ]
    proof = (
        "Every feasible plan was priced, so the list is complete."
        if frontier.complete
        else "These are the best found by several short searches. Others may exist."
    )
    return Exhibit(
        "Road users or businesses",
        headline,
        [
            f"At this study's weights, {balanced.plan.name} has the least disruption.",
            *beaten[:1],
            proof,
            *search_record(study, frontier),
        ],
        "No plan found beats any of these on both road user cost and revenue loss.",
        [
            Listing(
                "From best for road users to best for businesses",
                [
                    Column("Plan"),
                    Column("Road user cost", "$"),
                    Column("Revenue loss", "$"),
                    Column("Disruption", "$"),
                ],
                [(p.plan.name, p.user_cost, p.revenue_loss, p.disruption) for p in frontier.points],
                SheetChart("scatter", 1, (2,), "Revenue loss against road user cost"),
            )
        ],
        lambda: frontier_figure(frontier),
    )


def budgets_exhibit(study: Study, sweep: BudgetSweep) -> Exhibit:
    levels = {level.percent_change: level for level in sweep.levels}
    columns = [
        Column("Budget"),
        Column("Disruption", "$"),
        Column("Against today's", "$"),
        Column("Spending", "$"),
        Column("Projects built", "whole"),
        Column("Projects changed", "whole"),
        Column("Status"),
    ]
    tightest = [level for level in sweep.levels if level.best is None][-1:]
    chart = SheetChart("column", 0, (1,), "Least disruption found")
    return Exhibit(
        "A larger or smaller budget",
        f"{_effect(sweep, levels[10])} {_effect(sweep, levels[-10])}",
        [
            f"{_effect(sweep, levels[20])} {_effect(sweep, levels[-20])}",
            *(f"{_name(level)}: {cause}" for level in tightest for cause in level.causes),
            *search_record(study, sweep),
        ],
        "Every period's budget is scaled, and the schedule is optimized again. Unless both are "
        "proven best, a small difference between two rows may come from the search alone.",
        [Listing("Each budget", columns, [_row(sweep, level) for level in sweep.levels], chart)],
        (lambda: budget_figure(sweep)) if any(level.best for level in sweep.levels) else None,
    )


def _name(level: BudgetLevel) -> str:
    change = level.percent_change
    return f"{abs(change)}% {'more' if change > 0 else 'less'}" if change else "Today's"


def _effect(sweep: BudgetSweep, level: BudgetLevel) -> str:
    subject, today = f"{_name(level)} money", sweep.today.best
    if level.best is None:
        return f"{subject} leaves no feasible plan."
    if today is None:
        return f"{subject} makes the program feasible."
    change = level.best.disruption - today.disruption
    if abs(change) < 0.5:
        return f"{subject} changes nothing{'' if level.best.proven else ' that was found'}."
    if change > 0:
        return f"{subject} adds {dollars(change)} of disruption."
    return (
        f"{subject} saves {dollars(-change)} by moving {count(len(level.best.moved), 'project')}."
    )


def _row(sweep: BudgetSweep, level: BudgetLevel) -> tuple[Value, ...]:
    best, today = level.best, sweep.today.best
    if best is None:
        return (_name(level), None, None, None, None, None, "No feasible plan")
    return (
        _name(level),
        best.disruption,
        best.disruption - today.disruption if today else None,
        best.spending,
        sum(start is not None for start in best.plan.starts.values()),
        len(best.moved) if today else None,
        standing(best.proven),
    )
