"""What several analyses need to agree on: a period's days, a road's name, a project on its own."""

import re
from collections.abc import Iterable, Mapping

from netsched_core.schedule.starts import NO_WORK_ZONE, Effect
from netsched_core.study.calendar import HOURS_A_DAY
from netsched_core.study.model import Network, Period, Study

SAME_DOLLARS = 0.5
"""Costs closer than this count as equal."""


def days_of(period: Period) -> float:
    """By its dates; without them, its hours at the usual four a day."""
    if period.start and period.end:
        return (period.end - period.start).days + 1
    return period.hours / HOURS_A_DAY


def only_zones(study: Study, zones: Mapping[int, float]) -> list[Effect]:
    """By project: the base, but for these projects' work zones."""
    return [
        Effect(project.capacity_before, zones.get(index, NO_WORK_ZONE))
        for index, project in enumerate(study.projects)
    ]


def road_names(network: Network, arcs: Iterable[int]) -> tuple[str, ...]:
    """Each road once: by its name, else by its link's id less a sign for the direction."""
    names = (network.name[arc] or _link_name(network.link[arc]) for arc in arcs)
    return tuple(dict.fromkeys(names))


def _link_name(link: str) -> str:
    name = re.sub(r" [+-]$", "", link)
    return name if re.search(r"[^\W\d_]{3}", name) else f"link {name}"
