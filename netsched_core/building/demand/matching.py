"""Puts each station's latest count on its link, by id or by position."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely

from netsched_core.arrays import Floats, Texts
from netsched_core.building.demand.day import USUAL_DAY_FACTOR
from netsched_core.building.demand.ground import Ground
from netsched_core.building.demand.roads import RoadNetwork, read_roads
from netsched_core.building.step import Step
from netsched_core.study.cells import is_no
from netsched_core.study.link_names import LinkNames
from netsched_core.study.problems import Findings
from netsched_core.study.tables import Table, Tables, numbers, texts
from netsched_core.words import count

_COMPASS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}
_NAME_METERS = 15.0
"""What a road's name in the record is worth, beside its distance."""
_TIE_METERS = 1.5
_FULL_STREET = 0.75
_FREEWAY_REACH = 2.0
"""A freeway's station is often drawn in its median."""
_COMMON_WORDS = re.compile(
    r"[nesw]|north|east|south|west|st|street|ave?|avenue|rd|road|dr|drive|ln|lane|ct|court|blvd"
    r"|boulevard|pike|pkwy|parkway|pl|place|way|cir|circle|sr|state|us|hwy|highway"
)

NO_FIGURE = "no figure"
NO_POSITION = "no position"
NO_SUCH_LINK = "a link that the network lacks"
NO_ROAD = "no road nearby"
AT_JUNCTION = "a position on a junction, which could be either road"
TOO_BUSY = "more traffic than its side street could carry, near a main road"
SET_ASIDE = "been set aside by you"
_REMEDIES = {
    NO_FIGURE: "Fill in the count, or delete the row.",
    NO_POSITION: "Give a link, or a longitude and a latitude.",
    NO_SUCH_LINK: "Use the network's own link ids.",
    NO_ROAD: "They may lie outside the area, or on roads that the network leaves out.",
    TOO_BUSY: "If it is the main road's, move its position there, or name the link.",
    AT_JUNCTION: "Move the position along the counted road, or name the link.",
}


@dataclass(frozen=True)
class CountCorrections:
    """Counts are named by their row in the file."""

    links: Mapping[str, str] = field(default_factory=dict)
    """The link of a row's count. A blank one sets the count aside."""
    reach_meters: float = 30.0
    """How far from its road a count may lie."""
    earliest_year: int = 0


@dataclass(frozen=True, kw_only=True)
class MatchedCounts(Step):
    left_out: Mapping[int, str] = field(default_factory=dict)
    """Why each row that could not be used was not, by its number in the file."""


@dataclass(frozen=True)
class _Match:
    link: str = ""
    both_ways: str = ""
    fault: str = ""


def match_counts(tables: Tables, corrections: CountCorrections | None = None) -> MatchedCounts:
    """The `counts` table with every row by link, one for each station and direction."""
    table, corrections = tables.get("counts"), corrections or CountCorrections()
    if table is None or table.cells.empty:
        return MatchedCounts(tables={})
    matches = _Matcher(read_roads(tables), table, corrections).all()
    # An earlier year must not take the place of a count that the planner set aside.
    station = _station_keys(table)
    aside = {key for key, match in zip(station, matches, strict=True) if match.fault == SET_ASIDE}
    matches = [
        _Match(fault=SET_ASIDE) if key in aside else match
        for key, match in zip(station, matches, strict=True)
    ]
    left_out = {
        int(row): match.fault
        for row, match in zip(table.cells.index, matches, strict=True)
        if match.fault
    }
    cells = table.cells.assign(
        link=[match.link for match in matches], both_ways=[match.both_ways for match in matches]
    ).astype(object)
    usable = replace(table, cells=cells[[not match.fault for match in matches]])
    latest = _latest(usable, corrections.earliest_year)
    findings = Findings(tables)
    notes = [f"{len(latest):,} of {count(len(cells), 'count')} are on the network and in use."]
    if earlier := len(usable.cells) - len(latest):
        notes.append(f"{earlier:,} more are from earlier years, or a station's other direction.")
    for fault, rows in Counter(left_out.values()).items():
        cause = f"{count(rows, 'count is', 'counts are')} left out for having {fault}."
        if fault in _REMEDIES:
            first = next(row for row, own in left_out.items() if own == fault)
            findings.warn("counts", first, None, cause, _REMEDIES[fault])
        else:
            notes.append(cause)
    return MatchedCounts(
        tables={"counts": replace(table, cells=latest)},
        notes=tuple(notes),
        problems=tuple(findings.problems),
        left_out=left_out,
    )


class _Matcher:
    def __init__(self, roads: RoadNetwork, table: Table, corrections: CountCorrections) -> None:
        self._roads, self._corrections, self._rows = roads, corrections, table.cells.index
        self._names = LinkNames(roads.network)
        self._text = {
            name: texts(table, name)
            for name in ("link", "both_ways", "direction", "road", "cross_streets")
        }
        daily = numbers(table, "daily")
        self._daily = np.where(daily >= 0, daily, numbers(table, "hourly") * USUAL_DAY_FACTOR)
        self._degrees = np.column_stack([numbers(table, c) for c in ("longitude", "latitude")])
        drawn = roads.is_open & ~roads.is_connector & ~shapely.is_missing(roads.lines)
        self._ground = Ground(roads, np.flatnonzero(drawn)) if drawn.any() else None

    def all(self) -> list[_Match]:
        return [self._match(index) for index in range(len(self._rows))]

    def _match(self, index: int) -> _Match:
        told = self._corrections.links.get(str(self._rows[index]))
        link, both_ways = told or self._text["link"][index], self._text["both_ways"][index].lower()
        if told == "":
            return _Match(fault=SET_ASIDE)
        if not self._daily[index] >= 0:
            return _Match(fault=NO_FIGURE)
        steps = self._names.steps(link) if link else []
        is_placed = np.isfinite(self._degrees[index]).all()
        if steps and len(steps[0]) == 1:
            # A model's link whose directions differ is imported as two: `12 AB` and `12 BA`.
            is_split = steps[0][0] == f"{link} AB" and len(steps) == 2
            by_nodes = link not in self._roads.network.arcs_of_link and not is_split
            usual = "yes" if is_split or (told and is_placed) else "no" if by_nodes else ""
            return _Match(steps[0][0], both_ways or usual)
        if not is_placed:
            return _Match(fault=NO_SUCH_LINK if link else NO_POSITION)
        return self._by_position(index, not is_no(both_ways))

    def _by_position(self, index: int, both_ways: bool) -> _Match:
        roads, ground, reach = self._roads, self._ground, self._corrections.reach_meters
        if ground is None:
            return _Match(fault=NO_ROAD)
        point = shapely.Point(ground.flat(self._degrees[index : index + 1])[0])
        arcs, meters = ground.near(point, _FREEWAY_REACH * reach)
        near_main_road = (roads.road_class[arcs] != "local").any()
        within = meters <= np.where(roads.road_class[arcs] == "freeway", _FREEWAY_REACH, 1) * reach
        arcs, meters = arcs[within], meters[within]
        if not len(arcs):
            return _Match(fault=NO_ROAD)
        doubt = meters + [self._doubt(index, arc, both_ways) for arc in arcs]
        headings = np.array([ground.heading(arc, point) for arc in arcs])
        if not both_ways and (way := _COMPASS.get(self._text["direction"][index])):
            doubt += np.where(headings @ way < -0.2, 3 * reach, 0.0)
        best = int(doubt.argmin())
        arc = int(arcs[best])
        crossing = np.abs(headings @ headings[best]) < 0.7
        crossing &= (roads.label[arcs] != roads.label[arc]) | (roads.label[arc] == "")
        if (crossing & (doubt < doubt[best] + _TIE_METERS)).any():
            return _Match(fault=AT_JUNCTION)
        peak = self._daily[index] / USUAL_DAY_FACTOR / (2 if both_ways else 1)
        is_full = peak > _FULL_STREET * roads.terms.capacity[arc]
        if is_full and near_main_road and roads.road_class[arc] == "local":
            return _Match(fault=TOO_BUSY)
        has_two = roads.opposite[arc] >= 0 or ground.across(arc, point) >= 0
        return _Match(roads.network.link[arc], "yes" if both_ways and has_two else "no")

    def _doubt(self, index: int, arc: int, both_ways: bool) -> float:
        """Meters to add to a road's distance, for what the record says against it."""
        roads, doubt = self._roads, 0.0
        if name := _words(roads.label[arc]):
            doubt += _NAME_METERS * (name <= _words(self._text["cross_streets"][index]))
            doubt -= _NAME_METERS * (name <= _words(self._text["road"][index]))
        if not both_ways and not self._text["direction"][index] and roads.opposite[arc] >= 0:
            doubt += _NAME_METERS / 3
        if both_ways and roads.road_class[arc] == "ramp":
            doubt += _NAME_METERS / 3
        if roads.road_class[arc] == "freeway" and self._daily[index] < roads.terms.capacity[arc]:
            doubt += 2 * _NAME_METERS
        return doubt


def _station_keys(table: Table) -> Texts:
    """Its name; else its position; else its link."""
    position = texts(table, "longitude") + " " + texts(table, "latitude")
    place = np.where(position == " ", texts(table, "link"), position)
    return np.where(texts(table, "station") == "", place, texts(table, "station"))


def _latest(table: Table, earliest_year: int) -> pd.DataFrame:
    """Each station's latest year, with counts of its two directions on one row added up."""
    station = _station_keys(table)
    keys = pd.DataFrame(
        {"station": station, "link": texts(table, "link"), "both": texts(table, "both_ways")}
        | {"way": texts(table, "direction"), "year": np.nan_to_num(numbers(table, "year"))}
    )
    newest = keys.groupby(["station", "link"])["year"].transform("max")
    is_latest = (keys["year"] == newest) & ((keys["year"] == 0) | (keys["year"] >= earliest_year))
    cells, kept = table.cells.copy(), []
    figures: dict[str, Floats] = {name: numbers(table, name) for name in ("daily", "hourly")}
    for _, own in keys[is_latest].groupby(["station", "link"], sort=False):
        whole = own[own["both"] != "no"]
        parts = [whole] if len(whole) else [rows for _, rows in own.groupby("way")]
        first = int(parts[0].index[0])
        kept.append(first)
        if len(own) == 1:
            continue
        for name, values in figures.items():
            if name in cells:
                total = sum(pd.Series(values[part.index]).mean() for part in parts)
                cells.loc[cells.index[first], name] = "" if np.isnan(total) else f"{total:.0f}"
        if len(parts) > 1:
            cells.loc[cells.index[first], ["both_ways", "direction"]] = ["yes", ""]
    return cells.iloc[sorted(kept)]


def _words(text: str) -> set[str]:
    """The words that tell one street from another."""
    words = re.findall("[a-z0-9]+", text[:200].lower())
    return {word for word in words if not _COMMON_WORDS.fullmatch(word)}
