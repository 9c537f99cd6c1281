"""What a result rests on, for the last page of every export."""

from collections.abc import Sequence
from typing import NamedTuple

from netsched_core.impacts.priced import PricedPlan
from netsched_core.search.methods import STATUSES
from netsched_core.study.fingerprint import fingerprint
from netsched_core.study.model import Study
from netsched_core.study.schema import SETTINGS
from netsched_core.version import VERSION
from netsched_core.words import count

_LIMITS = (
    "Every figure is measured against no construction, and covers only each period's stated hours.",
    "Traffic is a static user equilibrium: drivers know the work zones, and queues do not spill "
    "back onto other roads.",
    "People give up trips as they get slower, at an elasticity that is assumed, not measured.",
    "Revenue loss counts trips given up. It does not follow that money to other businesses.",
    "Dollars are not discounted, and benefits after the last period are not counted.",
)


class Fact(NamedTuple):
    label: str
    value: str | float
    note: str = ""

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else f"{self.value:,.10g}"


class Section(NamedTuple):
    heading: str
    facts: tuple[Fact, ...] = ()
    sentences: tuple[str, ...] = ()


def basis_of(study: Study, plans: Sequence[PricedPlan]) -> tuple[Section, ...]:
    """Settings, defaults, warnings, each search and the inputs. Empty sections are left out."""
    sections = (
        Section("Settings", _settings(study)),
        Section("Assumed", sentences=tuple(assumption.text for assumption in study.assumptions)),
        Section("Warnings", sentences=tuple(warning.message for warning in study.warnings)),
        *(Section(f"How {plan.name} was found", _search(plan)) for plan in plans),
        Section("Limits of the model", sentences=_LIMITS),
        Section("Record", _record(study, plans)),
    )
    return tuple(section for section in sections if section.facts or section.sentences)


def scope_of(study: Study) -> str:
    """`32 projects over 9 periods, 2027 Jan-Apr to 2029 Sep-Dec`."""
    span = " to ".join(dict.fromkeys((study.periods[0].name, study.periods[-1].name)))
    projects, periods = count(len(study.projects), "project"), count(len(study.periods), "period")
    return f"{projects} over {periods}, {span}"


def _settings(study: Study) -> tuple[Fact, ...]:
    return tuple(
        Fact(
            f"{setting.name} ({setting.unit})" if setting.unit else setting.name,
            _shown(getattr(study.settings, setting.name)),
            setting.help,
        )
        for setting in SETTINGS
    )


def _shown(value: str | float) -> str | float:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _search(plan: PricedPlan) -> tuple[Fact, ...]:
    # By attribute, so that exporting does not load the optimiser and its solvers.
    found = vars(plan)
    if "status" not in found:
        return ()
    return (
        Fact("Status", found["status"], STATUSES.get(found["status"], "")),
        Fact("Method", found["method"]),
        Fact("Seed", str(found["seed"])),
        Fact("Seconds", round(found["seconds"], 1)),
        Fact("Equilibria solved", found["equilibria"]),
    )


def _record(study: Study, plans: Sequence[PricedPlan]) -> tuple[Fact, ...]:
    gap = max(period.gap for plan in plans for period in plan.periods)
    return (
        Fact("netsched version", VERSION),
        Fact("Inputs' hash", fingerprint(study.tables)),
        Fact("Nodes", len(study.network.nodes)),
        Fact("Directed links", len(study.network.link)),
        Fact("Hours covered", sum(period.hours for period in study.periods), "In all periods."),
        Fact("Largest equilibrium gap", f"{gap:.0e}", "Reported figures need 1e-08 or less."),
    )
