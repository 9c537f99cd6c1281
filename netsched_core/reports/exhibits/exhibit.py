"""An analysis as a planner reads it. The dashboard, the workbook and the briefing all draw this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from netsched_core.analysis.routes.road_names import label_of
from netsched_core.analysis.what_if.budgets import BudgetSweep
from netsched_core.analysis.what_if.frontier import Frontier
from netsched_core.analysis.what_if.robustness import Robustness
from netsched_core.reports.figures.style import Figure
from netsched_core.study.model import Study
from netsched_core.words import dollars, listing

Unit = Literal["text", "$", "share", "whole", "tenths"]
Value = str | float | None
_SHORT_TEXT = 20


class Column(NamedTuple):
    label: str
    unit: Unit = "text"
    optional: bool = False
    """It is left out where it holds only blanks or zeros."""

    def text(self, value: Value) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.unit == "$":
            return dollars(value)
        return format(value, {"share": "z.1%", "tenths": "z,.1f"}.get(self.unit, "z,.0f"))

    def look(self, value: Value) -> str:
        """A class for an HTML cell. Short text, such as a period's name, is kept on one line."""
        if self.unit != "text":
            return "number"
        return "short" if len(self.text(value)) <= _SHORT_TEXT else ""


class SheetChart(NamedTuple):
    """A chart that Excel draws from a listing's columns."""

    kind: Literal["bar", "column", "scatter"]
    x: int
    y: tuple[int, ...]
    title: str


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    chart: SheetChart | None = None

    @property
    def trimmed(self) -> "Listing":
        """Without the optional columns that say nothing."""
        kept = [
            index
            for index, column in enumerate(self.columns)
            if not column.optional or any(row[index] for row in self.rows)
        ]
        chart = self.chart and self.chart._replace(
            x=kept.index(self.chart.x), y=tuple(map(kept.index, self.chart.y))
        )
        rows = [[row[index] for index in kept] for row in self.rows]
        return Listing(self.title, [self.columns[index] for index in kept], rows, chart)


class View(NamedTuple):
    label: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Exhibit:
    title: str
    headline: str
    findings: Sequence[str]
    method: str
    listings: Sequence[Listing]
    figure: Callable[[], Figure] | None = None
    """Drawn on demand, because a workbook has its own charts."""
    views: Sequence[View] = ()
    """In place of one figure: several, of which the reader picks one."""
    views_label: str = ""
    first_view: int = 0
    is_map: bool = False

    @property
    def picture(self) -> Callable[[], Figure] | None:
        return self.views[self.first_view].draw if self.views else self.figure

    @property
    def tables(self) -> list[Listing]:
        return [own.trimmed for own in self.listings if own.rows]


def search_record(study: Study, found: Frontier | BudgetSweep | Robustness) -> list[str]:
    """What a reader needs in order to repeat an analysis's searches, or to doubt them."""
    sentences = [] if found.seed is None else [f"The seed was {found.seed}."]
    if found.locked:
        names = listing((label_of(study, project) for project in found.locked), most=3)
        sentences.append(f"These stayed where they were locked: {names}.")
    if found.cut_short:
        sentences.append("Time ran out during a search, so a longer run may find better plans.")
    return [" ".join(sentences)] if sentences else []


def standing(proven: bool) -> str:
    return "Proven best" if proven else "Best found"
