"""Seeded tiny studies that use every rule and policy, and a plain reading of the contract.

`feasible_by_the_book` shares no code with the product, so the two check each other.
"""

import itertools
import random

from netsched_core import Plan, evaluate
from netsched_core.study.build import build_study
from netsched_core.study.tables import Table

POLICIES = ("reopen", "keep closed", "work through", "avoid")


def random_tables(seed, *, projects=4, periods=5, options=False, keep_connected=False):
    rng = random.Random(seed)
    ends = ["AB", "BC", "CD", "AC", "BD", "DE", "CE", "AB"]
    links = [
        {
            "link": f"L{index}",
            "from": tail,
            "to": head,
            "free_flow_minutes": rng.choice([0, 2, 3, 5, 8]),
            "capacity": rng.choice([400, 800, 1500]),
            "beta": rng.choice([1, 2.5, 4, 4]),
            "two_way": rng.random() < 0.7,
        }
        for index, (tail, head) in enumerate(ends)
    ]
    links.append(links[0] | {"link": "new", "from": "A", "to": "E", "free_flow_minutes": 6})
    links.append(links[1] | {"capacity": 300, "period": "T2"})
    demand = [
        {"origin": origin, "destination": destination, "trips": rng.randint(100, 900)}
        for origin, destination in ("AE", "AD", "BE", "CD")
    ]
    demand.append(demand[0] | {"trips": 50, "period": "T1"})
    idle = rng.randrange(1, periods - 1)
    rows = {
        "links": links,
        "demand": demand,
        "businesses": [{"business": "Shop", "node": rng.choice("DE"), "spend": 20}],
        "periods": [
            {
                "period": f"T{period}",
                "working": period != idle,
                "budget": rng.choice([0, 200, 300, 500]),
                "max_active": rng.choice([None, None, 1, 2, 3]),
                "demand_factor": rng.choice([1, 1, 1.2]),
                "hours": rng.choice([0, 100, 100, 300]),
            }
            for period in range(periods)
        ],
        "projects": [_random_project(rng, index, periods) for index in range(projects)],
        "rules": [
            {"rule": rule, "project": f"P{one}", "other": f"P{other}"}
            for rule in ("before", "apart", "together")
            if rng.random() < 0.4
            for one, other in [rng.sample(range(projects), 2)]
        ],
        "settings": [
            {"setting": "elasticity", "value": rng.choice([0, 0.5, 1.2])},
            {"setting": "user_cost", "value": rng.choice(["travel time", "surplus"])},
        ],
    }
    if options:
        rows["closure_options"] = [
            {"project": "P1", "option": "Shut", "duration": 1, "capacity_during": 0, "cost": 50},
            {"project": "P2", "option": "Slow", "duration": 2, "capacity_during": "0.9; 0.8"},
        ]
    if keep_connected:
        rows["settings"].append({"setting": "keep_connected", "value": True})
        # Cut-off trips cost nothing here, so that only the setting keeps a plan from them.
        rows["settings"] += [
            {"setting": "cutoff_hours", "value": 0},
            {"setting": "business_weight", "value": 0},
        ]
        for project in rows["projects"]:
            project["capacity_during"] = 0
    return {name: Table.from_rows(own) for name, own in rows.items()}


def _random_project(rng, index, periods):
    duration, is_new = rng.choice([1, 1, 2, 2, 3]), index == 0 and rng.random() < 0.5
    return {
        "project": f"P{index}",
        "links": "new" if is_new else "; ".join(f"L{n}" for n in rng.sample(range(8), 2)),
        "duration": duration,
        "capacity_before": 0 if is_new else 1,
        "capacity_during": "; ".join(rng.choice(["0", "0.5", "0.7"]) for _ in range(duration)),
        "capacity_after": rng.choice([1, 1.5]),
        "cost": rng.choice(["100", "200", "; ".join(["150", "50", "20"][:duration])]),
        "earliest_start": rng.choice([None, None, None, "T1"]),
        "latest_finish": rng.choice([None, None, None, f"T{periods - 2}"]),
        "off_season": rng.choice(POLICIES),
        "required": rng.random() < 0.75,
    }


def random_study(seed, **size):
    return build_study(random_tables(seed, **size))


def _work_periods(study, project, start):
    """The periods that the project is worked on, or None if it may not start then."""
    working = [period.working for period in study.periods]
    later = range(start, len(working))
    if project.off_season in ("reopen", "keep closed"):
        later = [period for period in later if working[period]]
    work = list(later)[: project.duration]
    fits = working[start] and len(work) == project.duration
    if not fits or work[0] < project.earliest_start or work[-1] > project.latest_finish:
        return None
    return None if project.off_season == "avoid" and not all(working[t] for t in work) else work


def feasible_by_the_book(study, starts):
    """`starts` is a period index or None for each project."""
    works = []
    for project, start in zip(study.projects, starts, strict=True):
        work = [] if start is None else _work_periods(study, project, start)
        if work is None or (project.required and not work):
            return False
        works.append(work)
    left = 0
    for index, period in enumerate(study.periods):
        active = [(p, w) for p, w in zip(study.projects, works, strict=True) if index in w]
        left += period.budget - sum(p.cost[w.index(index)] for p, w in active)
        if left < -1e-6 or len(active) > period.max_active:
            return False
    for rule in study.rules:
        one, other = works[rule.project], works[rule.other]
        if rule.kind == "before" and other and not (one and one[-1] < other[0]):
            return False
        if rule.kind == "apart" and one and other and one[0] <= other[-1] and other[0] <= one[-1]:
            return False
        if rule.kind == "together" and one[:1] != other[:1]:
            return False
    return True


def every_start(study):
    return itertools.product([*range(len(study.periods)), None], repeat=len(study.projects))


def as_plan(study, starts):
    names = [None if start is None else study.periods[start].name for start in starts]
    return Plan("Test", dict(zip(study.project_index, names, strict=True)))


def enumerate_plans(study):
    """Every feasible plan, priced, cheapest first."""
    feasible = (starts for starts in every_start(study) if feasible_by_the_book(study, starts))
    priced = [evaluate(study, as_plan(study, starts)) for starts in feasible]
    return sorted(priced, key=lambda plan: plan.disruption)
