"""Every multilane project's chart of closure hours, as shaded cells."""

from netsched_core.analysis.queues.clock import hour_words
from netsched_core.analysis.queues.closure_hours import ClosureHours
from netsched_core.analysis.queues.input_output import LONGEST_CREDIBLE_MILES
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.reports import palette
from netsched_core.reports.excel.page import BOLD, HEADING, NOTE, RULED, WHOLE, Cell, Export, Page
from netsched_core.reports.figures.queues import (
    FROM_MIDNIGHT,
    SHADES,
    cell_words,
    chart_rows,
    row_words,
    verdict,
)

_ROWS_A_PAGE = 42
_CELL = {"align": "center", "border": 1, "border_color": palette.PAPER, "font_size": 9}


def add_hour_charts(export: Export, found: ClosureHours) -> None:
    title = f"Hour charts: {found.plan}"
    page = Page(export.book, title, title, [15, 24, *[4] * 24, 13])
    page.paragraph(
        "Light cells are the hours in which the lanes may close, and dark ones those in which they "
        "must stay open. A figure is the queue in miles at the hour's end: in a dark cell, if the "
        "lanes were closed all day.",
        NOTE,
    )
    hours = (hour_words(hour).replace(" ", "")[:-1] for hour in range(1, 24))
    names = ["12a", *(name.replace("noo", "12p") for name in hours)]
    page.line(
        ["Traffic", "Closure", *names, "Delay if closed all day, veh-h"],
        [HEADING, HEADING, *[{**HEADING, "align": "center", "font_size": 8}] * 25],
    )
    page.sheet.repeat_rows(page.row - 1)
    page.sheet.freeze_panes(page.row, 2)
    breaks, used = [], page.row + 2
    for own in found.projects:
        rows = chart_rows(own)
        if (used := used + 1 + len(rows)) > _ROWS_A_PAGE:
            breaks.append(page.row)
            used = 1 + len(rows)
        page.paragraph(label_of(export.study, own.project), BOLD)
        for traffic, row in rows:
            shades = (SHADES[verdict(row, place)] for place in FROM_MIDNIGHT)
            cells = [
                Cell(
                    cell_words(row.miles[place]),
                    {"bg_color": shade, "font_color": palette.ink_on(shade)},
                )
                for place, shade in zip(FROM_MIDNIGHT, shades, strict=True)
            ]
            is_credible = row.all_day_miles <= LONGEST_CREDIBLE_MILES
            delay = row.all_day_vehicle_hours if is_credible else "Overloaded"
            page.line(
                [traffic, row_words(row), *cells, delay],
                [RULED, RULED, *[_CELL] * 24, {**RULED, **WHOLE}],
            )
    page.sheet.set_h_pagebreaks(breaks)
