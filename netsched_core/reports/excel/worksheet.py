"""One project's road user cost worksheet: a page for each of its work zones, in live formulas."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from netsched_core.analysis.days import dates
from netsched_core.analysis.queues.clock import HOURS, clock_of, hour_words
from netsched_core.analysis.queues.input_output import CARS_A_LANE_MILE
from netsched_core.analysis.routes.detours import main_detour
from netsched_core.analysis.user_cost import LATER_TRIP_MINUTES, Direction, Phase
from netsched_core.reports import palette
from netsched_core.reports.excel.formulas import (
    Formula,
    Term,
    choose,
    either,
    largest,
    least,
    most,
    on_sheet,
    put,
    total,
    weighted,
)
from netsched_core.reports.excel.page import BOLD, HEADING, NOTE, RIGHT, RULED, Book, Page, Style
from netsched_core.reports.figures.bars import zone_words
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Study

INPUT: Style = {**RULED, **RIGHT, "bg_color": palette.EDITABLE}
_WHOLE, _TENTHS, _HUNDREDTHS, _SHARE = "#,##0", "#,##0.0", "0.00", "0%"
_DOLLARS, _CENTS = '"$"#,##0', '"$"0.00'
RATES = (
    ("A car-hour", _CENTS),
    ("A truck-hour", _CENTS),
    ("A car-mile", _CENTS),
    ("A truck-mile", _CENTS),
    ("Trucks' share", _SHARE),
    ("Cars that a truck counts as", _TENTHS),
    ("Wait accepted beyond the detour's, min", _WHOLE),
)
_HOURLY = (
    "Usual vehicles",
    "Share on the detour",
    "Cars arriving",
    "Capacity, cars",
    "Queue, cars",
    "Queue delay, veh-h",
    "Vehicles on the detour",
)
_COLUMNS = 2 + 2 * len(_HOURLY)
_ROADS_COLUMN = 7
_LEFT_OUT = (
    "Left out: crashes, emissions, business losses, other projects' work zones, delay to those "
    "already on the detour, congestion that exists without work, trips left with no route, and "
    "reliability. Nobody gives up a trip, and every day counts as a weekday. Check the traffic "
    "against counts before you use this for an incentive or liquidated damages."
)


class Rates(NamedTuple):
    car_hour: Formula
    truck_hour: Formula
    car_mile: Formula
    truck_mile: Formula
    truck_share: Formula
    cars_a_truck: Formula
    patience: Formula


class _Road(NamedTuple):
    """One direction's cells."""

    minutes_lost: Formula
    at_tightest: Formula
    lanes: Formula
    usual_capacity: Formula
    zone_capacity: Formula
    drop: Formula
    detour_minutes: Formula
    detour_miles: Formula


class _Day(NamedTuple):
    """One direction's totals."""

    through: Formula
    queue_hours: Formula
    detoured: Formula
    longest_queue: Formula


def add_worksheet(
    book: Book, study: Study, start: Start, phases: Sequence[Phase], rates: Rates
) -> tuple[Page, Formula, Formula]:
    """Its page, and its days and dollars in all, for use on another sheet."""
    project = start.project
    title = f"Road user cost: {project.label}"
    page = Page(book, project.id, title, [9.5, *[7.6] * (_COLUMNS - 1)])
    page.sheet.set_portrait()
    runs = [spell[:2] for spell in start.zone_spells]
    detour = main_detour(study, study.project_index[project.id])
    way = f" Main detour: {detour.words}." if detour else ""
    totals, breaks = [], []
    for number, phase in enumerate(phases, start=1):
        if number > 1:
            breaks.append(page.row)
            page.paragraph(title, {"bold": True, "font_size": 16})
        part = f"Work zone {number} of {len(phases)}. " if len(phases) > 1 else ""
        page.paragraph(
            f"{part}{zone_words(study, project, phase.zone)}. The project's work zones stand "
            f"{dates(study.timeline, runs)}.{way}"
        )
        totals.append(_PhasePage(page, phase, rates).write(study))
    page.sheet.set_h_pagebreaks(breaks)
    page.sheet.fit_to_pages(1, len(phases))
    days, costs = zip(*totals, strict=True)
    return (
        page,
        reduce(add, (on_sheet(page, own) for own in days)),
        reduce(add, (on_sheet(page, own) for own in costs)),
    )


class _PhasePage:
    """The answer stands at the top, and is written last."""

    def __init__(self, page: Page, phase: Phase, rates: Rates) -> None:
        self._page, self._phase, self._shared_rates = page, phase, rates

    def write(self, study: Study) -> tuple[Formula, Formula]:
        page, phase = self._page, self._phase
        answer_row, top = page.row, page.row + 9
        self._heading(top, 0, _ROADS_COLUMN - 2, "1. Rates")
        self._rates = rates = Rates(
            *(
                self._fact(top + 1 + n, label, cell, {**INPUT, "num_format": number_format})
                for n, ((label, number_format), cell) in enumerate(
                    zip(RATES, self._shared_rates, strict=True)
                )
            )
        )
        blend = rates.truck_share * (rates.cars_a_truck - 1) + 1
        self._cars = self._fact(top + 8, "Cars a vehicle", blend, _plain(_HUNDREDTHS))
        self._density = self._fact(top + 9, "Cars in a lane-mile of queue", CARS_A_LANE_MILE, INPUT)
        days = self._fact(top + 10, "Days that this zone stands", round(phase.days, 1), INPUT)
        self._heading(top, _ROADS_COLUMN, _COLUMNS - 5, "2. The road")
        roads = [self._road(top, side, own) for side, own in enumerate(phase.directions)]
        page.sheet.set_row(top, 30)
        page.row += 1
        totals = self._hours(roads)
        cost = self._answer(answer_row, roads, totals, days)
        cut_off = sum(direction.cutoff_a_day for direction in phase.directions)
        stranded = f" About {cut_off:,.0f} trips a day have no way around." if cut_off >= 1 else ""
        if phase.zone.tightest and not all(own.has_detour for own in phase.directions):
            stranded = (
                f" With no way around, {LATER_TRIP_MINUTES:g} minutes stand in for a detour: the "
                "cost of traveling at another time (our choice, unchecked)."
            )
        page.paragraph(
            f"Traffic is the model's for {phase.period}, spread over the hours by "
            f"{clock_of(study).source}. The share on the detour is the model's too: type 0 for no "
            f"diversion.{stranded} {_LEFT_OUT}",
            {**NOTE, "font_size": 10},
        )
        return days, cost

    def _heading(self, row: int, first: int, last: int, text: str, style: Style = BOLD) -> None:
        self._page.span(row, first, last, text, {**HEADING, **style})

    def _fact(self, row: int, label: str, term: Term, style: Style) -> Formula:
        self._page.span(row, 0, _ROADS_COLUMN - 3, label, RULED)
        return put(self._page, row, _ROADS_COLUMN - 2, term, style, fixed=True)

    def _road(self, top: int, side: int, own: Direction) -> _Road:
        page, column = self._page, _COLUMNS - 4 + 2 * side
        self._heading(top, column, column + 1, _name(own, side), {**RIGHT, "font_size": 9})
        page.row = top + 1

        def line(label: str, term: Term, number_format: str, digits: int = 2) -> Formula:
            is_given = not isinstance(term, Formula)
            style = {**(INPUT if is_given else _plain("")), "num_format": number_format}
            if not side:
                page.span(page.row, _ROADS_COLUMN, _COLUMNS - 5, label, RULED)
            page.span(page.row, column, column + 1, None, style)
            page.row += 1
            term = term if isinstance(term, Formula) else round(term, digits)
            return put(page, page.row - 1, column, term, style, fixed=True)

        if all(each.miles >= 0.01 and each.usual_minutes for each in self._phase.directions):
            miles = line("Length, mi", own.miles, _HUNDREDTHS, 3)
            usual = line("Usual speed, mph", 60 * own.miles / own.usual_minutes, _TENTHS, 1)
            slow = line("Speed in the zone, mph", 60 * own.miles / own.zone_minutes, _TENTHS, 1)
            slower = (miles / slow - miles / usual) * 60
        else:
            usual = line("Usual minutes through", own.usual_minutes, _HUNDREDTHS)
            slower = line("Minutes through the zone", own.zone_minutes, _HUNDREDTHS) - usual
        wait = line("Wait, as at a flagger, min", own.wait_minutes, _HUNDREDTHS)
        driven = line("Share of it that a vehicle drives", own.share_of_length, _SHARE)
        return _Road(
            line("Minutes that a vehicle loses in it", (slower + wait) * driven, _HUNDREDTHS),
            line("Share that passes its tightest point", own.share_at_tightest, _SHARE),
            line("Lanes before the zone", own.lanes, "General"),
            line("Usual capacity there, cars an hour", own.usual_capacity, _WHOLE, 0),
            line("Capacity in the zone", own.zone_capacity, _WHOLE, 0),
            line("Lost of that once a queue forms", own.drop, "0.0%", 3),
            line("The detour adds, min", own.detour_minutes, _HUNDREDTHS),
            line("The detour adds, mi", own.detour_miles, _HUNDREDTHS),
        )

    def _hours(self, roads: Sequence[_Road]) -> list[_Day]:
        page, phase = self._page, self._phase
        top, small = page.row, {**RIGHT, "font_size": 9}
        self._heading(top, 0, 1, "3. Each hour", {"bottom": 0})
        self._heading(top + 1, 0, 0, "From", {"font_size": 9})
        self._heading(top + 1, 1, 1, "Zone stands (1 or 0)", small)
        page.sheet.set_row(top + 1, 38)
        stands = []
        for row, (hour, is_standing) in enumerate(zip(HOURS, phase.stands, strict=True), top + 2):
            page.write(row, 0, hour_words(int(hour)), RULED)
            stands.append(put(page, row, 1, float(is_standing), INPUT))
        page.span(top + 26, 0, 1, "The day", {**BOLD, "top": 1})
        page.row = top + 28
        days = []
        for side, (road, own) in enumerate(zip(roads, phase.directions, strict=True)):
            left = 2 + side * len(_HOURLY)
            name = {"align": "center", "bottom": 0, "left": 1}
            self._heading(top, left, left + len(_HOURLY) - 1, _name(own, side), name)
            for column, label in enumerate(_HOURLY, left):
                self._heading(top + 1, column, column, label, small | {"left": column == left})
            days.append(self._direction(top + 2, left, road, own, stands))
        return days

    def _direction(
        self, top: int, left: int, road: _Road, own: Direction, stands: Sequence[Formula]
    ) -> _Day:
        page, cars, rows = self._page, self._cars, []
        before = Formula("0", 0.0)
        for hour, row in enumerate(range(top, top + 24)):
            style = {**INPUT, "num_format": _WHOLE, "left": 1}
            vehicles = put(page, row, left, float(own.vehicles[hour]), style)
            style = {**INPUT, "num_format": _SHARE}
            share = put(page, row, left + 1, float(own.detouring[hour]), style) * stands[hour]
            usual = least(vehicles * road.at_tightest * cars, road.usual_capacity)
            arriving = put(page, row, left + 2, usual * (1 - share), _plain(_WHOLE))
            is_jammed = either(before > 0, arriving > road.zone_capacity)
            in_zone = road.zone_capacity * choose(is_jammed, 1 - road.drop, 1)
            capacity = choose(stands[hour] > 0, in_zone, road.usual_capacity)
            capacity = put(page, row, left + 3, capacity, _plain(_WHOLE))
            waiting = most(before + arriving - capacity, 0)
            queue = least(waiting, capacity * (road.detour_minutes + self._rates.patience) / 60)
            queue = put(page, row, left + 4, queue, _plain(_WHOLE))
            clearing = before * before / (capacity - arriving) / 2
            delay = choose(capacity > before + arriving, clearing, (before + queue) / 2) / cars
            delay = put(page, row, left + 5, delay, _plain(_TENTHS))
            detoured = vehicles * share + (waiting - queue) / cars
            rows.append(
                (vehicles, queue, delay, put(page, row, left + 6, detoured, _plain(_WHOLE)))
            )
            before = queue
        all_vehicles, queues, delays, detours = zip(*rows, strict=True)
        foot = {**BOLD, "top": 1, "num_format": _WHOLE, "shrink": True}
        for column in range(left + 1, left + 5):
            page.write(top + 24, column, None, foot)
        put(page, top + 24, left, total(all_vehicles), foot)
        delay = put(page, top + 24, left + 5, total(delays), foot)
        detoured = put(page, top + 24, left + 6, total(detours), foot)
        meeting = weighted(all_vehicles, stands)
        return _Day(
            meeting - detoured, delay, detoured, largest(queues) / self._density / road.lanes
        )

    def _answer(
        self, top: int, roads: Sequence[_Road], totals: Sequence[_Day], days: Formula
    ) -> Formula:
        page, rates = self._page, self._rates
        both = list(zip(roads, totals, strict=True))
        parts = {
            "Slower driving and waits in the zone, veh-h": [
                day.through * road.minutes_lost / 60 for road, day in both
            ],
            "Queue, veh-h": [day.queue_hours for day in totals],
            "Detour time, veh-h": [day.detoured * road.detour_minutes / 60 for road, day in both],
            "Detour distance, veh-mi": [day.detoured * road.detour_miles for road, day in both],
        }
        self._heading(top, 0, 7, "A day of this work zone")
        for column, label in zip(
            range(8, 16, 2), ("Amount", "Cars", "Trucks", "Cost"), strict=True
        ):
            self._heading(top, column, column + 1, label, RIGHT)

        def cell(row: int, column: int, term: Term, style: Style) -> Formula:
            page.span(row, column, column + 1, None, style)
            return put(page, row, column, term, style)

        costs = []
        for row, (label, amounts) in enumerate(parts.items(), top + 1):
            page.span(row, 0, 7, label, RULED)
            amount = cell(row, 8, reduce(add, amounts), _plain(_TENTHS))
            car, truck = rates[2:4] if label.endswith("mi") else rates[:2]
            cars = cell(row, 10, amount * (1 - rates.truck_share) * car, _plain(_DOLLARS))
            trucks = cell(row, 12, amount * rates.truck_share * truck, _plain(_DOLLARS))
            costs.append(cell(row, 14, cars + trucks, _plain(_DOLLARS)))
        strong = {**BOLD, "font_size": 12}
        page.span(top + 5, 0, 13, "Road user cost a day", {**RULED, **strong})
        daily = cell(top + 5, 14, total(costs), {**_plain(_DOLLARS), **strong})
        page.span(top + 7, 0, 13, "Longest queue, mi", RULED)
        cell(top + 7, 14, most(*(day.longest_queue for day in totals)), _plain(_HUNDREDTHS))
        page.span(top + 6, 0, 13, "Over all the days that it stands", RULED)
        return cell(top + 6, 14, daily * days, _plain(_DOLLARS))


def _plain(number_format: str) -> Style:
    return {**RULED, **RIGHT, "num_format": number_format}


def _name(direction: Direction, side: int) -> str:
    return direction.name or ("One direction", "The other direction")[side]
