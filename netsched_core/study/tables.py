"""A study as text: what every reader produces, the grids edit and the store keeps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats, Texts

FIRST_DATA_ROW = 2


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a study, not yet checked.

    Every cell of `cells` is text, and a blank one is "". Columns have the schema's names; any
    others are the planner's own, carried along unread. The index holds each row's number in the
    file it came from, so that a problem can point there.
    """

    cells: pd.DataFrame
    file: str = ""
    sheet: str = ""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The file's own heading for a column, where it differs from the schema's name."""
    assumptions: tuple[str, ...] = ()
    """What its importer assumed. The cells no longer show it, so it travels with them."""

    @classmethod
    def from_rows(
        cls, rows: Iterable[Mapping[str, object]], columns: Sequence[str] | None = None
    ) -> "Table":
        """Build a table from records, numbered as under a heading row."""
        records = list(rows)
        names = columns or list(dict.fromkeys(name for record in records for name in record))
        return cls(
            pd.DataFrame(
                [[_as_text(record.get(name)) for name in names] for record in records],
                columns=list(names),
                index=range(FIRST_DATA_ROW, FIRST_DATA_ROW + len(records)),
                dtype=object,
            )
        )


Tables = Mapping[str, Table]


def texts(table: Table | None, column: str) -> Texts:
    """A column's cells, trimmed. All are blank if the table lacks it."""
    cells = table.cells if table else pd.DataFrame()
    if column not in cells:
        return np.full(len(cells), "", dtype=object)
    return np.array([text.strip() for text in cells[column]], dtype=object)


def numbers(table: Table | None, column: str) -> Floats:
    """A column's values, with NaN for whatever is not a finite number."""
    values = pd.to_numeric(pd.Series(texts(table, column)), errors="coerce").to_numpy(dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
