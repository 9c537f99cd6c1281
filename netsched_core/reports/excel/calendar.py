"""The columns of a Gantt sheet, and the headings above them."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby, pairwise

from netsched_core.reports import palette
from netsched_core.reports.excel.page import HEADING, Page, Style, lines_of, width_for
from netsched_core.reports.figures.bars import Heading, headings
from netsched_core.schedule.layout import Start
from netsched_core.study.timeline import Period, Timeline

PIXELS_A_CHARACTER = 7
OFF_SEASON: Style = {"bg_color": palette.OFF_SEASON}
_MOST_WIDE_PERIODS = 15
_PIXELS_ACROSS, _LEAST_PIXELS_A_DAY = 740, 0.6
_PIXELS_FOR_WEEKS, _PIXELS_FOR_A_MONTH_NAME = 17, 22


class Calendar:
    """A column is a whole period; or, by days, a run between the dates on which something changes.

    Those are as wide as they are long, so a bar begins and ends on its own dates.
    """

    def __init__(self, timeline: Timeline, starts: Sequence[Start]) -> None:
        self.timeline = timeline
        self.rows: list[list[Heading]] = []
        """Of headings, from the coarsest."""
        if timeline.by_day:
            self._by_days(starts)
        else:
            self._by_periods(timeline.periods)
        self.columns = list(pairwise(self._edges))
        """Each one's first step, and the one just past its last."""
        self._years = {heading.begin for heading in self.rows[0]} if len(self.rows) > 1 else {0}
        self._ruled = {heading.begin for heading in self.rows[min(1, len(self.rows) - 1)]}

    def _by_periods(self, periods: Sequence[Period]) -> None:
        years = [period.year for period in periods]
        labels = [period.short_name for period in periods]
        runs = [list(run) for _, run in groupby(range(len(periods)), years.__getitem__)]
        self.rows = [[Heading(r[0], r[-1] + 1, years[r[0]]) for r in runs]] if any(years) else []
        self.rows.append([Heading(n, n + 1, label) for n, label in enumerate(labels)])
        self._edges = list(range(len(periods) + 1))
        width = width_for(labels, 9, 14) if len(periods) <= _MOST_WIDE_PERIODS else 3.8
        self.pixels = [round(PIXELS_A_CHARACTER * width + 5)] * len(periods)

    def _by_days(self, starts: Sequence[Start]) -> None:
        """Only the periods from the first work to the last, or to the last payment."""
        timeline = self.timeline
        first = min((start.first for start in starts if start.first is not None), default=0)
        last = max((s.last for s in starts if s.last is not None), default=len(timeline.periods))
        low, high = timeline.edges[first], timeline.edges[min(last + 1, len(timeline.periods))]
        scale, named = max(_PIXELS_ACROSS / (high - low), _LEAST_PIXELS_A_DAY), headings(timeline)
        names = ("years", "months", *(["weeks"] if 7 * scale >= _PIXELS_FOR_WEEKS else []))
        self.rows = [
            [
                Heading(max(own.begin, low), min(own.end, high), own.label)
                for own in named[name]
                if own.begin < high and low < own.end
            ]
            for name in names
        ]
        edges = {edge for start in starts for spell in start.spells for edge in spell[:2]}
        edges |= {*timeline.edges, *(own.begin for row in self.rows for own in row)}
        self._edges = sorted(edge for edge in edges if low <= edge <= high)
        self.pixels, used = [], 0
        for end in self._edges[1:]:
            self.pixels.append(max(round((end - low) * scale) - used, 1))
            used += self.pixels[-1]

    def between(self, begin: int, end: int) -> range:
        """The columns of a run of steps."""
        return range(*(min(bisect_left(self._edges, n), len(self.columns)) for n in (begin, end)))

    def width(self, columns: range) -> int:
        return sum(self.pixels[columns.start : columns.stop])

    def is_working(self, column: int) -> bool:
        return self.timeline.periods[self.timeline.period_at(self._edges[column])].working

    def rule(self, column: int) -> Style:
        """The line to its left, where a year, month or period begins."""
        step = self._edges[column]
        color = palette.MUTED if step in self._years else palette.GRID
        return {"left": 1, "left_color": color} if step in self._ruled else {}

    def write_headings(self, page: Page, offset: int) -> None:
        """Leaves the page on the last of their rows."""
        for number, row in enumerate(self.rows):
            is_last, lines = number + 1 == len(self.rows), 1.0
            if not is_last:
                page.span(page.row, 0, offset - 1, None, {"bg_color": palette.HEADING})
            for begin, end, label in row:
                columns = self.between(begin, end)
                pixels, look = self.width(columns), dict[str, object]()
                characters = (pixels - 5) / PIXELS_A_CHARACTER
                if self.timeline.by_day:
                    look = {"font_size": 8 if number else 11, "text_wrap": False}
                    label = label[0] if number == 1 and pixels < _PIXELS_FOR_A_MONTH_NAME else label
                    label = "" if pixels < (12 if number else 34) else label
                elif is_last and characters < 4 < max(len(own.label) for own in row) + 1:
                    look, lines = (
                        {"rotation": 90, "font_size": 9},
                        max(lines, len(label[:24]) * 0.4),
                    )
                elif is_last:
                    look = {"font_size": 10 if characters > 4 else 9}
                    lines = max(lines, lines_of(label, characters))
                if (number or is_last) and not self.is_working(columns[0]):
                    look |= {**OFF_SEASON, "bold": False, "italic": True}
                style = {**HEADING, "align": "center", **self.rule(columns[0]), **look}
                page.span(page.row, offset + columns[0], offset + columns[-1], label, style)
            page.end_row(lines)
        page.row -= 1
