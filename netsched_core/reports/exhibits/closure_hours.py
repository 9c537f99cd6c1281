"""When each lane may close, and which projects break the queue policy."""

from functools import partial

from netsched_core.analysis.days import dates
from netsched_core.analysis.queues.clock import clock_of, hours_words
from netsched_core.analysis.queues.closure_hours import Case, ClosureHours, ProjectHours
from netsched_core.analysis.queues.input_output import LONGEST_CREDIBLE_MILES, miles_words
from netsched_core.analysis.queues.policy import policy_of, policy_words
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, Value, View
from netsched_core.reports.figures.queues import closure_hours_figure
from netsched_core.study.model import Study
from netsched_core.words import count, listing

_MOST_TOLD = 2


def closure_hours_exhibit(study: Study, found: ClosureHours) -> Exhibit:
    """Its first listing has a row for each significant project, in their order."""
    title, projects = f"Closure hours: {found.plan}", found.projects
    if not projects:
        headline = f"{found.plan} narrows no road that has two lanes or more in one direction."
        return Exhibit(title, headline, [], "Only freeways and multilane roads are checked.", [])
    failing = [own for own in projects if own.with_plan.breach]
    headline = f"All {count(len(projects), 'multilane work zone')} keep"
    headline = "The one multilane work zone keeps" if len(projects) == 1 else headline
    if failing:
        headline = f"{len(failing):,} of {count(len(projects), 'multilane work zone')} "
        headline += "breaks" if len(failing) == 1 else "break"
    together = [own for own in projects if own.fails_only_together]
    findings = [together_words(study, own) for own in together[:_MOST_TOLD]]
    if relying := sum(own.is_significant for own in projects) - len(failing):
        verb = "meets" if relying == 1 else "meet"
        findings.append(f"{count(relying, 'project')} {verb} the policy only if drivers divert.")
    if any(max(own.alone.miles, own.with_plan.miles) > LONGEST_CREDIBLE_MILES for own in projects):
        findings.append(
            f"Drivers would not stay in a queue of over {LONGEST_CREDIBLE_MILES:g} mi. Read it as "
            "a closure that the road cannot carry, not as a forecast."
        )
    significant = Listing(
        "Significant projects, alone or together",
        [
            Column("Project"),
            Column("Fails"),
            Column("When"),
            Column("Why"),
            Column("Passes if closed only at", optional=True),
        ],
        [_significant_row(study, found, own) for own in projects if own.is_significant],
    )
    each = Listing(
        "Each multilane work zone, on its worst day",
        [
            Column("Project"),
            Column("Queue with no diversion"),
            Column("Queue with the plan's traffic"),
            Column("One lane may close on a weekday"),
            Column("And on a weekend day"),
        ],
        [
            (label_of(study, own.project), _queue(own.alone), _queue(own.with_plan), *_hours(own))
            for own in projects
        ],
    )
    return Exhibit(
        title,
        f"{headline} the queue policy with the traffic of {found.plan}.",
        [*findings, f"{policy_words(policy_of(study))}"],
        method_words(study),
        [significant, each],
        views=[
            View(label_of(study, p.project), partial(closure_hours_figure, p)) for p in projects
        ],
        views_label="Hours for",
    )


def method_words(study: Study) -> str:
    return (
        "An hourly input-output queue on the project's worst link, beyond any that stands without "
        f"work. The day's traffic is spread by {clock_of(study).source}; without counts, a weekend "
        "day carries as much as a weekday. "
        f"{study.settings.truck_share:.0%} are trucks (a setting; its default is unchecked), each "
        "counted as 2 cars, and a lane-mile of queue holds 190 cars (HCM). The plan's traffic "
        "counts drivers who avoid the zone, and those whom other projects send through it."
    )


def together_words(study: Study, own: ProjectHours) -> str:
    others = listing((label_of(study, project) for project in own.loaded_by), most=2)
    return (
        f"{label_of(study, own.project)} passes alone, and fails "
        f"{study.timeline.when(own.with_plan.step)} with traffic from {others or 'other work'}: "
        f"{own.with_plan.breach}."
    )


def _significant_row(study: Study, found: ClosureHours, own: ProjectHours) -> tuple[Value, ...]:
    in_plan = bool(own.with_plan.breach)
    case = own.with_plan if in_plan else own.alone
    runs = [
        (failure.begin, failure.end)
        for failure in found.failures
        if (failure.project, failure.with_plan) == (own.project, in_plan)
    ]
    fails = "Alone" if in_plan else "Unless drivers divert"
    if own.fails_only_together:
        others = listing((label_of(study, project) for project in own.loaded_by), most=2)
        fails = f"Only together with {others or 'other work'}"
    why = f"{case.breach[0].upper()}{case.breach[1:]}, on a {case.day.replace('end', 'end day')}"
    passing = listing(own.passing_times) or ("No time of day" if len(study.times) > 1 else "")
    return label_of(study, own.project), fails, dates(study.timeline, runs), why, passing


def _queue(case: Case) -> str:
    if case.miles > LONGEST_CREDIBLE_MILES:
        return miles_words(case.miles).capitalize()
    return f"{case.miles:.1f} mi, {case.vehicle_hours:,.0f} veh-h" if case.miles else "None"


def _hours(own: ProjectHours) -> list[str]:
    """On each kind of day: those that pass with both kinds of traffic."""
    return [
        hours_words(
            [a and b for a, b in zip(one.may_close, two.may_close, strict=True)]
        ).capitalize()
        for one, two in zip(own.alone.chart[:2], own.with_plan.chart[:2], strict=True)
    ]
