"""What every step of building a study returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table, Tables


@dataclass(frozen=True, kw_only=True)
class Step:
    """A step's result. Each step subclasses it, to add what its page shows."""

    tables: Tables
    """Only the tables that the step adds or replaces. Each carries its own assumptions."""
    notes: tuple[str, ...] = ()
    """What the step did, in a planner's words."""
    problems: tuple[Problem, ...] = ()

    @property
    def has_errors(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)


def stacked(parts: Sequence[Table]) -> Table:
    """Several files' rows as one table. Those of later files are numbered on from the first's."""
    if len(parts) == 1:
        return parts[0]
    notes: list[str] = []
    frames, last = [], 0
    for part in parts:
        frames.append(part.cells.set_axis(part.cells.index + last))
        notes += part.assumptions
        if last and part.file:
            notes.append(
                f"The rows of {part.file} were added, with {last:,} added to their numbers."
            )
        last = max(frames[-1].index, default=last)
    cells = pd.concat(frames).fillna("").astype(object)
    return replace(parts[0], cells=cells, assumptions=tuple(dict.fromkeys(notes)))
