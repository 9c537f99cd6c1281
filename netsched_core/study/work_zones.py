"""Turns a row's closure, in a planner's words or in numbers, into its work zones."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats
from netsched_core.study import closures
from netsched_core.study.cells import quoted
from netsched_core.study.closures import Left, Road
from netsched_core.study.model import Settings, WorkZone
from netsched_core.study.network import BuiltNetwork, Row
from netsched_core.study.problems import Findings
from netsched_core.study.references import rows_of, without_repeats
from netsched_core.study.timeline import TimeOfDay, is_night
from netsched_core.words import count, listing

_GUESSES = {
    "lanes": "lanes come from capacity, at 2,000 veh/h a lane from 50 mph and 1,600 below",
    "road_class": "a road of 60 mph and two lanes or more is a freeway, and no other is",
}


class ZoneMaker:
    """A link's own row in `link_closures` comes first, then the row's numbers, then its closure."""

    def __init__(
        self,
        built: BuiltNetwork,
        settings: Settings,
        times: Sequence[TimeOfDay],
        link_closures: pd.DataFrame,
        findings: Findings,
    ) -> None:
        self._network, self._roads = built.network, built.roads[None]
        self._settings, self._times, self._findings = settings, times, findings
        key, remedy = ["link", "project", "option"], "Delete one of the rows."
        rows = rows_of(without_repeats(link_closures, "link_closures", key, remedy, findings))
        self._by_link = {(r["project"], r["option"], r["link"]): (number, r) for number, r in rows}
        self._unused = set(self._by_link)
        self._methods: dict[str, None] = {}
        self._guessed: dict[str, dict[str, None]] = defaultdict(dict)

    @property
    def settings_used(self) -> tuple[str, ...]:
        used = closures.FREEWAY_SETTINGS if "freeway" in self._methods else ()
        return (*used, "flagged_miles") if "flagged" in self._methods else used

    def make(
        self,
        table: str,
        number: int,
        row: Row,
        arcs: Sequence[int],
        by_phase: Sequence[float | None],
    ) -> tuple[tuple[WorkZone, ...], str]:
        """A zone for each phase's `capacity_during`, and the closure's name."""
        findings, closure = self._findings, _closure(row)
        if not closure and not row["capacity_during"] and not findings.has_error_in(table, number):
            remedy = "Choose its closure, such as lane, flagged or full; or give the capacity left."
            findings.error(table, number, "capacity_during", "The row has no work zone.", remedy)
        times = self._closed_at(table, number, row["closed_at"])
        at_night = times is not None and all(is_night(self._times[t].name) for t in times)
        shares, zone_miles = self._shares(arcs)
        # By arc: the link's own capacity, the closure's, the speed and the wait.
        terms = np.zeros((4, len(arcs)))
        shut: dict[tuple[str, int], list[int]] = defaultdict(list)
        for position, arc in enumerate(arcs):
            key = (row["project"], row.get("option"), self._network.link[arc])
            self._unused.discard(key)
            own_number, own = self._by_link.get(key, (0, dict.fromkeys(row)))
            source = own if _closure(own) else row
            left = self._left(source, arc, zone_miles, at_night=at_night)
            if left is None:
                left = Left(1.0)
                if own["capacity_during"] is None and not row["capacity_during"]:
                    shut[("link_closures", own_number) if source is own else (table, number)] += [
                        arc
                    ]
            wait = _first(row["wait_minutes"], left.wait_minutes) * shares[position]
            terms[:, position] = (
                _first(own["capacity_during"], math.nan),
                left.capacity,
                _first(own["speed_during_mph"], row["speed_during_mph"], left.mph),
                _first(own["wait_minutes"], wait),
            )
            if own["capacity_during"] == 0:
                cause = "One link cannot be closed while the rest of its project stays open."
                remedy = "Make it a project of its own, and tie the two with a together rule."
                findings.error("link_closures", own_number, "capacity_during", cause, remedy)
        for place, own_arcs in shut.items():
            self._refuse_closing_every_lane(*place, own_arcs)
        drive = self._drive_minutes(table, number, row, arcs, terms[2])

        def zone(given: float | None) -> WorkZone:
            capacity = terms[1] if given is None else np.full(len(arcs), given)
            if given == 0 or (given is None and closure == "full"):
                return WorkZone(np.zeros(len(arcs)), drive, terms[3], times)
            return WorkZone(
                np.where(np.isnan(terms[0]), capacity, terms[0]), drive, terms[3], times
            )

        zones = {given: zone(given) for given in set(by_phase)}
        return tuple(zones[given] for given in by_phase), closure

    def conclude(self) -> None:
        """Report what all the rows assumed, and the rows of `link_closures` that met none."""
        findings = self._findings
        for method in self._methods:
            findings.assume("projects", "closure", f"projects: {closures.METHODS[method]}")
        for column, links in self._guessed.items():
            where = f"on {count(len(links), 'link')} with a closure ({listing(links, most=4)})"
            findings.assume("links", column, f"links: {_GUESSES[column]}, {where}.")
        if findings.has_errors("projects", "closure_options"):
            return
        for project, option, link in self._unused:
            owner = f"project {project}" + (f" with the option {quoted(option)}" if option else "")
            number = self._by_link[project, option, link][0]
            cause = f"There is no {owner} that works on link {quoted(link)}."
            findings.error("link_closures", number, "link", cause, "Correct the row, or delete it.")

    def _left(self, row: Row, arc: int, zone_miles: float, *, at_night: bool) -> Left | None:
        """None if the closure would leave no lane."""
        closure, settings = _closure(row), self._settings
        if closure in ("", "none", "full"):
            return Left(float(closure != "full"))
        road = closures.road_of(self._network, self._roads, arc)
        if closure == "flagged":
            self._methods[closure] = None
            return closures.flagged(road, zone_miles, settings)
        self._note(closure, road, arc)
        usually_closed = {"shoulder": 0, "lane": 1, "crossover": road.lanes / 2}[closure]
        open_lanes = road.lanes - (usually_closed and (row["lanes_closed"] or usually_closed))
        if open_lanes < min(road.lanes, 1):
            return None
        leave = closures.crossover if closure == "crossover" else closures.narrowed
        return leave(road, open_lanes, settings, at_night=at_night)

    def _note(self, closure: str, road: Road, arc: int) -> None:
        if road.is_freeway or closure == "crossover":
            self._methods["freeway" if road.is_freeway else "lane"] = None
        if not road.is_freeway or closure == "crossover":
            self._methods[closure] = None
        for column in road.guessed:
            self._guessed[column][self._network.link[arc]] = None

    def _refuse_closing_every_lane(self, table: str, number: int, arcs: Sequence[int]) -> None:
        links = list(dict.fromkeys(self._network.link[arc] for arc in arcs))
        road = closures.road_of(self._network, self._roads, arcs[0])
        guess = ", judging by its capacity" if "lanes" in road.guessed else ""
        self._findings.error(
            table,
            number,
            "closure",
            f"This closes every lane of {'link' if len(links) == 1 else 'links'} {listing(links)}: "
            f"{links[0]} has {road.lanes:g} in each direction{guess}.",
            "Choose flagged if the two directions take turns, or full if the road is shut. "
            "Or correct the link's lanes.",
        )

    def _closed_at(
        self, table: str, number: int, names: tuple[str, ...] | None
    ) -> frozenset[int] | None:
        index = {time.name.lower(): i for i, time in enumerate(self._times) if time.name}
        for name in (name for name in names or () if name.lower() not in index):
            known = listing((time.name for time in self._times), joiner="or")
            remedy = f"Write {known}." if index else "Add the times of day, or leave this blank."
            cause = f"There is no time of day {quoted(name)} in the times table."
            self._findings.error(table, number, "closed_at", cause, remedy)
        times = frozenset(index[name.lower()] for name in names or () if name.lower() in index)
        return times if 0 < len(times) < len(self._times) else None

    def _shares(self, arcs: Sequence[int]) -> tuple[Floats, float]:
        """Each arc's share of one drive through the zone, and that drive's miles."""
        network, own = self._network, np.array(arcs, dtype=np.int64)
        ends = np.sort([network.tail[own], network.head[own]], axis=0).astype(np.int64)
        _, road, sizes = np.unique(
            ends[0] * len(network.nodes) + ends[1], return_inverse=True, return_counts=True
        )
        minutes = self._roads.free_flow_minutes[own]
        total = (minutes / sizes[road]).sum()
        shares = minutes / total if total else np.full(len(own), 1 / max(len(sizes), 1))
        return shares, float((network.known_miles[own] / sizes[road]).sum())

    def _drive_minutes(
        self, table: str, number: int, row: Row, arcs: Sequence[int], mph: Floats
    ) -> Floats:
        network = self._network
        miles = network.length_miles[list(arcs)]
        unmeasured = [network.link[arc] for arc in np.array(arcs)[np.isnan(miles)].tolist()]
        if unmeasured and (np.isfinite(mph).any() or _closure(row) not in ("", "none", "full")):
            links = listing(dict.fromkeys(unmeasured))
            cause = f"The work zone's speed slows no one on {links}, whose length is missing."
            report = self._findings.error if row["speed_during_mph"] else self._findings.warn
            report(table, number, "speed_during_mph", cause, "Give the length in the links table.")
        drive: Floats = 60 * np.nan_to_num(miles) / mph
        return drive


def _closure(row: Row) -> str:
    closure: str = row["closure"] or ("lane" if row["lanes_closed"] else "")
    return closure


def _first(*values: float | None) -> float:
    return next(value for value in values if value is not None)
