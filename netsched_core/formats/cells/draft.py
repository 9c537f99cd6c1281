"""A table on its way from a sheet to the study's own columns and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags, Floats, Texts
from netsched_core.formats.notation.numbers import as_numbers, number_text
from netsched_core.formats.notation.vocabulary import PLACING_COLUMNS, columns_of
from netsched_core.formats.questions.record import Review
from netsched_core.study.cells import quoted
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables
from netsched_core.words import count, listing

OWN = "own: "
"""Starts the name of a column of the planner's own, which may be called anything."""
PASSING = "passing: "
"""Starts the name of a column that one step leaves for a later one, and that is not kept."""


@dataclass
class Draft:
    table: str
    review: Review
    cells: pd.DataFrame
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    stated: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_own_format(self) -> bool:
        """Whether it comes from a workbook that netsched wrote."""
        return self.stated.get("format") == "netsched"

    def texts(self, column: str) -> Texts:
        """A copy of the column; all blank if there is none."""
        if column not in self.cells:
            return np.full(len(self.cells), "", dtype=object)
        return np.array(self.cells[column], dtype=object)

    def given(self, column: str) -> Flags:
        filled: Flags = self.texts(column) != ""
        return filled

    def has(self, column: str) -> bool:
        return bool(self.given(column).any())

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is not a finite number."""
        return as_numbers(self.texts(column))

    def put(self, column: str, texts: Texts | list[str] | str, where: Flags | None = None) -> None:
        new = np.broadcast_to(np.array(texts, dtype=object), len(self.cells))
        merged = new.copy() if where is None else np.where(where, new, self.texts(column))
        self.cells[column] = pd.Series(merged, self.cells.index, object)

    def put_numbers(self, column: str, values: Floats, where: Flags | None = None) -> None:
        """Cells whose value is NaN stay as they are, for the checks to name."""
        known = ~np.isnan(values) if where is None else where & ~np.isnan(values)
        self.put(column, [number_text(value) for value in values.tolist()], known)

    def put_opposite(self, column: str, source: str) -> None:
        """Fill a yes-or-no column's blanks from one that asks the opposite."""
        if self.has(source):
            opposite = {"yes": "no", "no": "yes"}
            self.put(column, [opposite.get(t, t) for t in self.texts(source)], ~self.given(column))
            self.headings.setdefault(column, self.heading(source))

    def append(self, rows: pd.DataFrame) -> None:
        """Add rows that no file has, numbered on from the last."""
        first = int(max(self.cells.index, default=1)) + 1
        added = rows.set_axis(range(first, first + len(rows)))
        self.cells = pd.concat([self.cells, added]).astype(object).fillna("")

    def heading(self, column: str) -> str:
        return self.headings.get(column, column)

    def is_as_template(self, column: str) -> bool:
        """Whether the heading is the schema's own, so that its meaning is the schema's too."""
        return (
            self.heading(column) == column and self.stated.get("format", "netsched") == "netsched"
        )

    def apply_fills(self) -> None:
        for correction in self.review.corrections("fill"):
            column = correction.subject.strip().lower()
            if column not in columns_of(self.table):
                allowed = listing(columns_of(self.table), most=40, joiner="or")
                cause = f"The {self.table} table has no column {quoted(column)} to fill."
                self.review.use(correction)
                self.review.error(cause, f"Choose {allowed}.")
            elif (value := self.review.told("fill", column)) and not self.given(column).all():
                rows = count(int((~self.given(column)).sum()), "row")
                self.put(column, value, ~self.given(column))
                self.review.assume(f"{column} was filled in as {value} in {rows}.")

    def finished(self) -> Table:
        """The schema's columns first, then all others under the file's headings."""
        schema = [c.name for c in SCHEMA[self.table].columns]
        names = {name: name for name in schema if name in self.cells}
        for name in map(str, self.cells):
            if name in PLACING_COLUMNS.get(self.table, ()):
                names[name] = name
            elif name not in names and not name.startswith(PASSING):
                heading = name.removeprefix(OWN) if name.startswith(OWN) else self.heading(name)
                reserved = (*schema, *PLACING_COLUMNS.get(self.table, ()), *names.values())
                while heading in reserved:
                    heading += " (as given)"
                names[name] = heading
        prefix = f"{self.table}: "
        return Table(
            self.cells[list(names)].rename(columns=names),
            self.review.file,
            self.review.sheet,
            {name: text for name, text in self.headings.items() if name in schema and text != name},
            tuple(dict.fromkeys(prefix + t.removeprefix(prefix) for t in self.review.assumptions)),
        )


class Drafts:
    """The tables of one import, and behind them those of the study that it adds to."""

    def __init__(self, existing: Tables) -> None:
        self.new: dict[str, Draft] = {}
        self.budgets: Draft | None = None
        """Money by year, until it is put on the calendar."""
        self.named_links: set[str] = set()
        """Those that projects list, which are never left out of the network."""
        self.unbuilt_links: set[str] = set()
        self._existing = existing

    def __contains__(self, table: str) -> bool:
        return len(self._cells(table)) > 0

    def texts(self, table: str, column: str) -> Texts:
        cells = self._cells(table)
        if column not in cells:
            return np.full(len(cells), "", dtype=object)
        return cells[column].to_numpy(dtype=object)

    def add(self, table: str, cells: pd.DataFrame, source: Review) -> Draft:
        """A table that was worked out from the sheet that `source` reviews."""
        self.new[table] = Draft(table, source.derived(table), cells)
        return self.new[table]

    def adopt(self, name: str, table: Table, source: Review) -> Draft:
        """A finished table, to be worked on again."""
        known = {c.name for c in SCHEMA[name].columns} | {*PLACING_COLUMNS.get(name, ())}
        draft = self.add(
            name, table.cells.rename(columns=lambda c: c if c in known else OWN + c), source
        )
        draft.review.assumptions += table.assumptions
        return draft

    def opened(self, name: str, source: Review) -> Draft:
        """The table to add rows to: this import's, else the study's, else an empty one."""
        if name not in self.new:
            self.adopt(name, self._existing.get(name) or Table(pd.DataFrame()), source)
        return self.new[name]

    def extend_nodes(self, rows: pd.DataFrame, source: Review) -> Draft:
        """The nodes table, with those of these rows that it lacks."""
        nodes = self.opened("nodes", source)
        nodes.append(rows[~rows["node"].isin(nodes.texts("node"))])
        return nodes

    def places(self) -> dict[str, tuple[float, float]]:
        """The longitude and latitude of each node that has them."""
        x, y = (as_numbers(self.texts("nodes", name)) for name in ("longitude", "latitude"))
        known = (np.abs(x) <= 180) & (np.abs(y) <= 90)
        points = zip(x[known].tolist(), y[known].tolist(), strict=True)
        return dict(zip(self.texts("nodes", "node")[known], points, strict=True))

    def link_ids(self) -> list[str]:
        rows = zip(*(self.texts("links", name) for name in ("link", "from", "to")), strict=True)
        return [link or f"{tail}-{head}" for link, tail, head in rows]

    def _cells(self, table: str) -> pd.DataFrame:
        if table in self.new:
            return self.new[table].cells
        return self._existing[table].cells if table in self._existing else pd.DataFrame()
