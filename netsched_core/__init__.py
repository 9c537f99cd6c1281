"""Schedule road projects so that their work zones cost road users and businesses least.

    study = read_study("study.xlsx")
    current = evaluate(study, "Current")
    best = optimize(study, time_limit=60)

The names in `__all__` are the public API. Subpackages are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from netsched_core.version import VERSION

if TYPE_CHECKING:
    from netsched_core.analysis.moves.few_moves import MoveCurve, few_moves
    from netsched_core.errors import NetschedError, NoFeasiblePlanError
    from netsched_core.formats.read import read_study
    from netsched_core.impacts.priced import PricedPlan
    from netsched_core.impacts.pricing import evaluate
    from netsched_core.reports.excel import export_workbook
    from netsched_core.schedule.sampling import random_plan
    from netsched_core.schedule.starts import base_plan
    from netsched_core.search.optimizer import OptimizedPlan, optimize
    from netsched_core.search.run import Progress
    from netsched_core.study.model import Plan, Study
    from netsched_core.study.problems import StudyError

__version__ = VERSION
__all__ = [
    "MoveCurve",
    "NetschedError",
    "NoFeasiblePlanError",
    "OptimizedPlan",
    "Plan",
    "PricedPlan",
    "Progress",
    "Study",
    "StudyError",
    "base_plan",
    "evaluate",
    "export_workbook",
    "few_moves",
    "optimize",
    "random_plan",
    "read_study",
]

# Loaded on first use, so that `netsched --help` does not wait for pandas, Numba or Pyomo.
_NAMES_BY_MODULE = {
    "analysis.moves.few_moves": ("MoveCurve", "few_moves"),
    "errors": ("NetschedError", "NoFeasiblePlanError"),
    "formats.read": ("read_study",),
    "impacts.priced": ("PricedPlan",),
    "impacts.pricing": ("evaluate",),
    "reports.excel": ("export_workbook",),
    "schedule.sampling": ("random_plan",),
    "schedule.starts": ("base_plan",),
    "search.optimizer": ("OptimizedPlan", "optimize"),
    "search.run": ("Progress",),
    "study.model": ("Plan", "Study"),
    "study.problems": ("StudyError",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
