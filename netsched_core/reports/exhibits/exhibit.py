"""An analysis as a planner reads it. The dashboard, the workbook and the briefing all draw this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from netsched_core.reports.figures.style import Figure
from netsched_core.study.model import Study
from netsched_core.words import dollars

Unit = Literal["text", "$", "share", "whole", "tenths"]
Value = str | float | None
_SHORT_TEXT = 20


class Column(NamedTuple):
    label: str
    unit: Unit = "text"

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
    grid: bool = False
    """Too wide for a page: it gets a sheet of its own, shaded by value, and appears only there."""


@dataclass(frozen=True)
class Exhibit:
    title: str
    headline: str
    findings: Sequence[str]
    method: str
    listings: Sequence[Listing]
    figure: Callable[[], Figure] | None
    """Drawn on demand, because a workbook has its own charts."""

    @property
    def tables(self) -> list[Listing]:
        """The listings that a page shows."""
        return [listing for listing in self.listings if listing.rows and not listing.grid]


def label_of(study: Study, project: str) -> str:
    return study.projects[study.project_index[project]].label


def standing(proven: bool) -> str:
    return "Proven best" if proven else "Best found"
