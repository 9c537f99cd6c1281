"""Cuts links at the limits of projects, so that a work zone covers only its own stretch."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, pairwise

import numpy as np
import pandas as pd
import shapely

from netsched_core.building.locating.roadmap import Piece, RoadMap, Spot, link_ids
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables, texts

_SHORTEST_MILES = 0.01
_LEAST_SHARE = 0.5
_ADDITIVE = ("length_miles", "free_flow_minutes")


def whole_links(roads: RoadMap, pieces: Sequence[Piece], miles: float) -> list[str]:
    """Without cutting: the links that are mostly worked on, or hold much of the work."""
    longest = max(roads.length([piece]) for piece in pieces)
    return list(
        dict.fromkeys(
            roads.ids[piece.link]
            for piece in pieces
            if piece.end - piece.start >= _LEAST_SHARE
            or roads.length([piece]) >= min(miles / 4, 0.99 * longest)
        )
    )


class Cuts:
    """The places where links are cut, and the ids of the parts."""

    def __init__(self, roads: RoadMap, pieces: Sequence[Piece], tables: Tables) -> None:
        self._roads, self._tables = roads, tables
        wanted: dict[int, set[float]] = defaultdict(set)
        for link, start, end in pieces:
            wanted[link] |= {start, end}
        taken = set(link_ids(tables["links"]))
        self._bounds: dict[int, list[float]] = {}
        self.parts: dict[str, list[str]] = {}
        """The new ids of each link that is cut, in order."""
        for link, shares in sorted(wanted.items()):
            least, bounds = _SHORTEST_MILES / roads.miles[link], [0.0]
            for share in sorted(shares):
                bounds += [share] if bounds[-1] + least <= share <= 1 - least else []
            if len(bounds) > 1:
                self._bounds[link] = [*bounds, 1.0]
                names = _fresh(f"{roads.ids[link]}_", taken)
                self.parts[roads.ids[link]] = [next(names) for _ in bounds]

    def links_of(self, pieces: Sequence[Piece]) -> list[str]:
        """The links, once cut, that make up these pieces."""
        overlaps = [
            ((min(end, high) - max(start, low)) / (high - low), name)
            for link, start, end in pieces
            for name, (low, high) in zip(
                self.parts.get(self._roads.ids[link], [self._roads.ids[link]]),
                pairwise(self._bounds.get(link, [0.0, 1.0])),
                strict=True,
            )
        ]
        least = min(_LEAST_SHARE, max(overlaps)[0] - 1e-6)
        return list(dict.fromkeys(name for share, name in overlaps if share >= least))

    def tables(self) -> dict[str, Table]:
        """The links, nodes and counts, as far as the cuts change them."""
        if not self.parts:
            return {}
        links, nodes = self._tables["links"], self._tables.get("nodes")
        joints, added = self._joints(
            {*texts(links, "from"), *texts(links, "to"), *texts(nodes, "node")}
        )
        rows: list[dict[str, str]] = []
        records = links.cells.assign(link=link_ids(links)).to_dict("records")
        for record in records:
            row = {str(column): text for column, text in record.items()}
            link = self._roads.index.get(row["link"], -1)
            rows += self._cut(row, link, joints[link]) if link in self._bounds else [row]
        changed = {"links": _with_rows(links, rows)}
        if nodes is not None:
            changed["nodes"] = _with_rows(nodes, [*nodes.cells.to_dict("records"), *added])
        if (counts := self._tables.get("counts")) and "link" in counts.cells:
            longest = {
                self._roads.ids[link]: self.parts[self._roads.ids[link]][np.diff(bounds).argmax()]
                for link, bounds in self._bounds.items()
            }
            moved = [longest.get(link, link) for link in counts.cells["link"]]
            changed["counts"] = replace(counts, cells=counts.cells.assign(link=moved))
        return changed

    def _joints(self, taken: set[str]) -> tuple[dict[int, list[str]], list[dict[str, str]]]:
        """The nodes along each cut link, and rows for the new ones. Twin links share theirs."""
        roads, names = self._roads, _fresh("limit ", taken)
        made: dict[tuple[int, float], str] = {}
        joints, rows = {}, []
        for link, bounds in self._bounds.items():
            inner = []
            for at in bounds[1:-1]:
                shared = (made.get((twin, round(1 - at, 3))) for twin in roads.twins(link))
                node = next(filter(None, shared), "")
                if not node:
                    node = made[link, round(at, 3)] = next(names)
                    place = roads.position(Spot(link, at)) / roads.scale
                    x, y = ("" if np.isnan(value) else f"{value:.7f}" for value in place)
                    rows.append({"node": node, "longitude": x, "latitude": y})
                inner.append(node)
            joints[link] = [roads.tail[link], *inner, roads.head[link]]
        return joints, rows

    def _cut(self, row: dict[str, str], link: int, nodes: list[str]) -> Iterator[dict[str, str]]:
        spans = pairwise(self._bounds[link])
        for name, (low, high), ends in zip(
            self.parts[row["link"]], spans, pairwise(nodes), strict=True
        ):
            part = row | {"link": name, "from": ends[0], "to": ends[1]}
            for column in _ADDITIVE:
                whole = pd.to_numeric(row.get(column, ""), errors="coerce")
                if not pd.isna(whole):
                    part[column] = f"{whole * (high - low):.8g}"
            if not np.isnan(self._roads.mileposts[link]).any():
                begin, end = np.interp([low, high], [0, 1], self._roads.mileposts[link])
                part |= {"begin_milepost": f"{begin:.3f}", "end_milepost": f"{end:.3f}"}
            for column, is_cut in (("begin_post", low > 0), ("end_post", high < 1)):
                part |= {column: ""} if is_cut and column in row else {}
            if row.get("geometry"):
                line = self._roads.line(Piece(link, low, high))
                part["geometry"] = shapely.to_wkt(line, rounding_precision=7) or ""
            yield part


def _fresh(prefix: str, taken: Container[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def _with_rows(table: Table, rows: Sequence[Mapping[object, str] | Mapping[str, str]]) -> Table:
    """Rows have moved, so they no longer point into the file that they came from."""
    index = range(FIRST_DATA_ROW, FIRST_DATA_ROW + len(rows))
    cells = pd.DataFrame(list(rows), index=index, dtype=object).fillna("")
    return replace(table, cells=cells, file="", sheet="")
