"""Whether the ranking holds, and the plans that hedge against demand."""

from netsched_core.analysis.what_if.robustness import Robustness
from netsched_core.analysis.what_if.searches import same_schedule
from netsched_core.analysis.what_if.sensitivity import Case, Sensitivity
from netsched_core.reports.exhibits.exhibit import (
    Column,
    Exhibit,
    Listing,
    SheetChart,
    Value,
    search_record,
    standing,
)
from netsched_core.reports.figures.what_if import regret_figure, sensitivity_figure
from netsched_core.study.model import Study
from netsched_core.words import dollars, listing


def sensitivity_exhibit(found: Sensitivity) -> Exhibit:
    cases, leader = found.cases, found.cheapest(found.stated)
    upsets = [case for case in cases if not found.keeps_order(case)]
    costs = [case.disruptions[found.plans.index(leader)] for case in cases]
    spread = f"{leader} costs from {dollars(min(costs))} to {dollars(max(costs))}."
    if len(found.plans) == 1:
        headline, findings = spread, ["With a second plan, this also tests their ranking."]
    elif upsets:
        headline = f"The ranking changes in {len(upsets)} of {len(cases)} cases."
        findings = [f"It changes at {listing(map(_case, upsets), most=4)}.", spread]
    else:
        headline = f"The ranking holds in all {len(cases)} cases: no plan beats {leader}."
        findings = [spread]
    plans = tuple(range(1, 1 + len(found.plans)))
    return Exhibit(
        "Does the ranking hold",
        headline,
        findings,
        "The same schedules priced again under other demand levels and elasticities, each against "
        "no construction at that demand. Elasticity is how readily people give up slower trips.",
        [
            Listing(
                "Disruption in each case",
                [Column("Case"), *(Column(plan, "$") for plan in found.plans), Column("Ranking")],
                [
                    (_case(case), *case.disruptions, "Changes" if case in upsets else "Holds")
                    for case in cases
                ],
                SheetChart("bar", 0, plans, "Disruption"),
            )
        ],
        lambda: sensitivity_figure(found),
    )


def _case(case: Case) -> str:
    return f"{case.demand:.0%} demand with elasticity {case.elasticity:g}"


def robustness_exhibit(study: Study, found: Robustness) -> Exhibit:
    average, safest = found.least_expected, found.least_worst
    if same_schedule(average.plan, safest.plan):
        among = "" if found.expected_proven and found.worst_proven else " of those found"
        headline = f"One plan is best{among}, both on average and in the worst case."
    else:
        headline = (
            f"Planning for the worst saves {dollars(average.worst - safest.worst)} if it comes, "
            f"and costs {dollars(safest.expected - average.expected)} more on average."
        )
    scenarios = (f"{o.demand:.0%} demand (weight {o.weight:.0%})" for o in found.outlooks)
    findings = [f"The scenarios are {listing(scenarios)}."]
    if not found.regrets_proven:
        findings.append("Regret is against the best plans found, so the true regret may be larger.")
    findings += search_record(study, found)
    contenders = [
        (average, standing(found.expected_proven)),
        (safest, standing(found.worst_proven)),
        *((own, "Your plan" if own.feasible else "Not feasible") for own in found.own),
    ]
    columns = [
        Column("Plan"),
        Column("Expected disruption", "$"),
        Column("Worst disruption", "$"),
        *(Column(f"Regret at {outlook.demand:.0%}", "$") for outlook in found.outlooks),
        Column("Status"),
    ]
    rows: list[tuple[Value, ...]] = [
        (c.plan.name, c.expected, c.worst, *c.regrets, status) for c, status in contenders
    ]
    chart = SheetChart("column", 0, tuple(range(3, len(columns) - 1)), "Regret")
    return Exhibit(
        "Plans for uncertain demand",
        headline,
        findings,
        "Regret is how much more a plan costs than the best plan for the demand that comes.",
        [Listing("Each plan", columns, rows, chart)],
        lambda: regret_figure(found),
    )
