"""Pairs of projects that are worse, or cheaper, together."""

from collections.abc import Sequence

from netsched_core.analysis.conflicts import Conflicts, Pair, clashes_of
from netsched_core.analysis.days import dates
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing
from netsched_core.reports.figures.explaining import conflict_heat_map
from netsched_core.schedule.starts import starts_of
from netsched_core.study.model import Plan, Study
from netsched_core.words import count, dollars


def conflicts_exhibit(study: Study, conflicts: Conflicts, plans: Sequence[Plan]) -> Exhibit:
    """Its first two listings are the harmful pairs and the helpful ones, a row a pair."""
    harmful, helpful = conflicts.harmful, conflicts.helpful
    headline = "No pair of projects costs notably more together than apart."
    if harmful:
        names = (label_of(study, project) for project in (harmful[0].project, harmful[0].other))
        extra = dollars(harmful[0].extra_per_hour)
        headline = f"{' and '.join(names)} are the worst pair: {extra} an hour more together."
    findings = [
        f"Of {count(len(conflicts.pairs), 'pair')} priced: {len(harmful):,} worse together and "
        f"{len(helpful):,} cheaper together."
    ]
    if conflicts.pairs_skipped:
        findings.append(screening_note(conflicts))
    overlaps = []
    for plan in plans:
        clashes = clashes_of(conflicts, starts_of(study, plan))
        overlaps.append({c.pair: dates(study.timeline, c.runs) for c in clashes})
        if harmful:
            number = f"{len(clashes):,}" if clashes else "none"
            findings.append(f"{plan.name} overlaps {number} of the pairs that are worse together.")

    def names_of(pair: Pair) -> tuple[str, str]:
        return label_of(study, pair.project), label_of(study, pair.other)

    pair_columns = [Column("Project"), Column("With")]
    worse = Listing(
        "Worse together",
        [
            *pair_columns,
            Column("Extra an hour", "$"),
            Column("Cuts off trips", optional=True),
            *(Column(f"Overlap in {plan.name}") for plan in plans),
        ],
        [
            (
                *names_of(pair),
                pair.extra_per_hour,
                "Yes" if pair.cuts_off else "",
                *(own.get(pair, "") for own in overlaps),
            )
            for pair in harmful
        ],
    )
    cheaper = Listing(
        "Cheaper together",
        [*pair_columns, Column("Saving an hour", "$")],
        [(*names_of(pair), -pair.extra_per_hour) for pair in helpful],
    )
    return Exhibit(
        "Conflicts",
        headline,
        findings,
        "A busy hour's disruption with both projects' tightest work zones in place, less the two "
        "alone, at normal demand. A pair is listed if that is at least 5% of the two alone.",
        [worse, cheaper],
        (lambda: conflict_heat_map(study, conflicts)) if conflicts.pairs else None,
    )


def screening_note(conflicts: Conflicts) -> str:
    total = len(conflicts.pairs) + conflicts.pairs_skipped
    return (
        f"This study is large, so pairs were screened: only the {len(conflicts.pairs):,} of "
        f"{total:,} whose traffic overlaps most were priced."
    )
