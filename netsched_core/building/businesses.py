"""Businesses from OpenStreetMap's shops or a planner's list, at the zones where trips end."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from netsched_core.arrays import Floats
from netsched_core.building.business_kinds import kind_of, kind_of_tag
from netsched_core.building.demand.day import day_of
from netsched_core.building.locating.roadmap import positions_by_node
from netsched_core.building.step import Step
from netsched_core.formats.sheet import Sheet
from netsched_core.study.distances import in_space, is_lon_lat
from netsched_core.study.problems import Findings
from netsched_core.study.tables import Table, Tables, numbers, texts
from netsched_core.words import count, listing

MOST_SHARE = 0.6
"""Of the trips that end in a zone, since people also go home and to work."""
_FAR_MILES = 3.0
_TWIN_MILES = 0.05
_HEADING_ROWS = 12
_OWN_NAME = r"business|store|shop|company|establishment|merchant|retailer"
_HEADINGS = {
    "business": rf"(?:{_OWN_NAME})(?: name)?|name|dba",
    "category": r"(?:business |store |shop )?(?:category|type|kind)|sector|industry|naics.*",
    "longitude": r"longitude|lon|long|lng|x|point x",
    "latitude": r"latitude|lat|y|point y",
    "spend": r"(?:average |avg )?(?:spend(?:ing)?|ticket|sale|purchase)(?: (?:per|a) \w+)?",
    "visits": r"(?:daily (?:customers|visits))|(?:customers|visits) (?:per|a) day",
    "sales": r"(?:annual|yearly) (?:sales|revenue)|(?:sales|revenue) (?:per|a) year",
    "for the importer": r"node|zone|taz|(?:customer )?share.*",
}


@dataclass(frozen=True)
class BusinessCorrections:
    spend: Mapping[str, float] = field(default_factory=dict)
    """Dollars a visit, by kind of business."""
    visits: Mapping[str, float] = field(default_factory=dict)
    """Cars a day at each business, by kind. 0 leaves the kind out."""


@dataclass(frozen=True, kw_only=True)
class PlacedBusinesses(Step):
    kinds: Mapping[str, int] = field(default_factory=dict)
    """How many of each kind were found."""


def read_businesses(sheet: Sheet) -> Table | None:
    """A list of businesses by position, or None if the sheet is anything else."""
    title = f"{sheet.review.file} {sheet.review.sheet}"
    for top, headings in enumerate(sheet.cells[:_HEADING_ROWS].tolist()):
        plain = [
            " ".join(re.findall("[a-z]+", re.sub(r"\(.*", "", h[:80].lower()))) for h in headings
        ]
        found = {
            name: position
            for name, form in _HEADINGS.items()
            for position, heading in reversed(list(enumerate(plain)))
            if re.fullmatch(form, heading)
        }
        says_so = re.search(rf"(?i){_OWN_NAME}|naics", f"{title} {' '.join(plain)}")
        if says_so and {"business", "longitude", "latitude"} <= set(found):
            if "for the importer" in found:
                return None
            body = sheet.cells[top + 1 :]
            cells = pd.DataFrame(
                {n: body[:, k] for n, k in found.items()}, sheet.rows[top + 1 :], dtype=object
            )
            own = {name: headings[position] for name, position in found.items()}
            return Table(
                cells[(cells != "").any(axis=1)], sheet.review.file, sheet.review.sheet, own
            )
    return None


def place_businesses(
    tables: Tables, shops: pd.DataFrame | None, corrections: BusinessCorrections | None = None
) -> PlacedBusinesses:
    """Give each business its zone, its spend, and its share of the trips that end there.

    `shops` has name, longitude, latitude, key and value. A planner's own list is used instead.
    """
    corrections, listed = corrections or BusinessCorrections(), tables.get("businesses")
    if listed is not None and "longitude" not in listed.cells:
        return PlacedBusinesses(tables={}, notes=("Your businesses are kept as they are.",))
    table = listed or _from_shops(shops)
    if table is None:
        note = "The files have no businesses, so only road users' costs are counted."
        return PlacedBusinesses(tables={}, notes=(note,))
    findings = Findings({"businesses": table})
    kinds = [kind_of(category) for category in texts(table, "category")]
    spend = _given(
        table, "spend", [corrections.spend.get(k.name, k.spend) for k in kinds], findings
    )
    usual = [corrections.visits.get(kind.name, kind.visits) for kind in kinds]
    sales = _given(table, "sales", np.full(len(kinds), np.nan), findings)
    usual_or_sold = np.where(np.isnan(sales), usual, sales / 365 / np.maximum(spend, 0.01))
    visits = _given(table, "visits", usual_or_sold, findings)

    arrivals = _daily_arrivals(tables)
    zones = _nearest_zones(table, tables, arrivals, findings)
    wanted = pd.Series(visits).groupby(zones).transform("sum").to_numpy()
    ending = np.array([arrivals.get(zone, 1.0) for zone in zones])
    shares = visits / np.maximum(ending, wanted / MOST_SHARE)
    kept = (zones != "") & (visits > 0)
    cells = pd.DataFrame(
        {
            "business": _distinct(texts(table, "business"), [kind.name for kind in kinds]),
            "node": zones,
            "customer_share": [f"{share:.4g}" for share in shares],
            "spend": [f"{dollars:g}" for dollars in spend],
            "category": [
                own or k.name for own, k in zip(texts(table, "category"), kinds, strict=True)
            ],
            "longitude": texts(table, "longitude"),
            "latitude": texts(table, "latitude"),
        },
        index=table.cells.index,
        dtype=object,
    )[kept]
    crowded = len(set(zones[kept & (wanted > MOST_SHARE * ending)]))
    assumed = [
        "Each business is at the nearest zone where trips end. Where its list does not say, its "
        "spend and its customers a day are typical of its kind: our own estimates, not a survey."
    ]
    if crowded:
        assumed.append(
            f"In {count(crowded, 'zone')}, customers were scaled down to {MOST_SHARE:.0%} of the "
            "trips that end there."
        )
    source = "your list" if listed else "OpenStreetMap"
    note = (
        f"Put {count(len(cells), 'business', 'businesses')} from {source} "
        f"in {count(cells['node'].nunique(), 'zone')}."
    )
    return PlacedBusinesses(
        tables={"businesses": replace(table, cells=cells, assumptions=tuple(assumed))},
        notes=(note,),
        problems=tuple(findings.problems),
        kinds=Counter(kind.name for kind, zone in zip(kinds, zones, strict=True) if zone),
    )


def _from_shops(shops: pd.DataFrame | None) -> Table | None:
    rows: list[dict[str, object]] = []
    seen: dict[tuple[str, str], list[Floats]] = {}
    for shop in [] if shops is None else shops.fillna("").to_dict("records"):
        if kind := kind_of_tag(shop["key"], shop["value"]):
            # A shop is often mapped twice, as a point and as its outline.
            point = in_space(np.array([shop["longitude"], shop["latitude"]]))[0]
            twins = seen.setdefault((shop["name"], kind.name), [])
            if not shop["name"] or all(np.linalg.norm(point - t) > _TWIN_MILES for t in twins):
                twins.append(point)
                place = {name: round(shop[name], 6) for name in ("longitude", "latitude")}
                rows.append({"business": shop["name"], "category": kind.name, **place})
    return Table.from_rows(rows) if rows else None


def _given(
    table: Table, column: str, defaults: Sequence[float] | Floats, findings: Findings
) -> Floats:
    written = pd.Series(texts(table, column), table.cells.index, dtype=object)
    plain = written.str.replace(r"[$ ]|,(?=\d{3}\b)", "", regex=True)
    values = pd.to_numeric(plain, errors="coerce")
    is_sound = values.between(0, 1e12)
    for row, text in written[~is_sound & (written != "")].items():
        remedy = "The usual figure for its kind is used. Write a number, or leave it blank."
        findings.warn("businesses", int(str(row)), column, f'"{text}" is not an amount.', remedy)
    return np.where(is_sound, values, defaults).astype(float)


def _daily_arrivals(tables: Tables) -> dict[str, float]:
    """Trips a day into each zone. A gateway is not one: its trips end beyond the map."""
    demand, nodes, hours = tables.get("demand"), tables.get("nodes"), day_of(tables).factor
    is_general = np.array([not period for period in texts(demand, "period")], dtype=bool)
    ends = pd.Series(texts(demand, "destination"), dtype=object)
    trips = pd.Series(numbers(demand, "trips") * is_general).groupby(ends).sum()
    marked = zip(texts(nodes, "node"), texts(nodes, "gateway"), strict=True)
    gateways = {node for node, mark in marked if mark == "yes"}
    return {str(z): hours * t for z, t in trips.items() if t > 0 and z not in gateways}


def _nearest_zones(
    table: Table, tables: Tables, arrivals: Mapping[str, float], findings: Findings
) -> np.ndarray:
    """By business: its zone, or "" with a warning."""
    places = {n: xy for n, xy in positions_by_node(tables.get("nodes")).items() if n in arrivals}
    points = np.column_stack([numbers(table, "longitude"), numbers(table, "latitude")])
    zones = np.full(len(points), "", dtype=object)
    known = np.array([is_lon_lat(point) for point in points], bool) & ~np.isnan(points).any(axis=1)
    if places and known.any():
        centers = in_space(np.array(list(places.values())))
        miles, nearest = KDTree(centers).query(in_space(points[known]))
        # Rural zones are large, so "far" goes by the distance between zones too.
        spacing = KDTree(centers).query(centers, k=2)[0][:, 1] if len(places) > 1 else np.zeros(1)
        is_near = miles <= np.maximum(_FAR_MILES, spacing[nearest])
        zones[known] = np.where(is_near, np.array(list(places), dtype=object)[nearest], "")
    lost = np.flatnonzero(zones == "").tolist()
    if lost:
        names = listing(name or "unnamed" for name in table.cells["business"].iloc[lost])
        cause = (
            "have no longitude and latitude near a zone"
            if places
            else "cannot be placed, since the zones have no coordinates"
        )
        findings.warn(
            "businesses",
            table.cells.index[lost[0]] if table.file else None,
            None,
            f"{len(lost):,} of the businesses {cause}: {names}.",
            "They are left out. Check their coordinates if they are inside the area.",
        )
    return zones


def _distinct(names: Iterable[str], kinds: Sequence[str]) -> list[str]:
    """A chain's branches are Subway, Subway (2) and so on."""
    taken: set[str] = set()
    uses: Counter[str] = Counter()
    distinct = []
    for name, kind in zip(names, kinds, strict=True):
        own = base = " ".join(name.split()) or f"Unnamed {kind}"
        while own in taken:
            uses[base] += 1
            own = f"{base} ({uses[base] + 1})"
        taken.add(own)
        distinct.append(own)
    return distinct
