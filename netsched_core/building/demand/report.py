"""How well estimated trips reproduce the counts. The study's `counts` table holds all it needs."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from netsched_core.arrays import Floats
from netsched_core.building.demand.roads import read_roads
from netsched_core.building.demand.stations import Counts, is_hourly
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table, Tables, numbers, texts
from netsched_core.words import count

NO_COUNTS = (
    "No traffic count supports this study's trips: they are a guess from the roads and from any "
    "Census figures, and a road's traffic may be off by a factor of two or more."
)
_RESULTS = ("counted", "modeled", "held_out", "class_average")
_DAILY, _HOURLY = "vehicles a day", "vehicles an hour"
_SIZE_EDGES = {_DAILY: (2500, 10_000), _HOURLY: (250, 1000)}
_WORST = 10
_POOR_PERCENT = 60


@dataclass(frozen=True, eq=False)
class Fit:
    rows: pd.DataFrame
    """A row a count: `link`, `road`, `year`, `longitude` and `latitude`; `counted` and `modeled`;
    and, where its station was held out, `held_out` and `class_average`, else NaN."""
    unit: str
    """`vehicles a day` or `vehicles an hour`."""

    @property
    def counts(self) -> int:
        return len(self.rows)

    @property
    def held_out_counts(self) -> int:
        return int(self.rows["held_out"].notna().sum())

    @property
    def rmse_percent(self) -> float | None:
        """100 × the root mean square error over the mean count."""
        return self._error("modeled")

    @property
    def held_out_rmse_percent(self) -> float | None:
        """The same, at stations that a second fit never saw. None with too few stations."""
        return self._error("held_out")

    @property
    def class_average_rmse_percent(self) -> float | None:
        """The same stations, predicted from road class and lanes alone."""
        return self._error("class_average")

    def _error(self, column: str) -> float | None:
        rows = self.rows[self.rows[column].notna()]
        return rmse_percent(rows["counted"].to_numpy(), rows[column].to_numpy())

    def to_dict(self) -> dict[str, float | None]:
        """As `netsched build --json` prints it."""
        errors = ("rmse_percent", "held_out_rmse_percent", "class_average_rmse_percent")
        return {name: getattr(self, name) for name in ("counts", *errors)}

    @property
    def worst_misses(self) -> pd.DataFrame:
        """The rows farthest from their counts, for their size; one for each road and figure."""
        rows = self.rows.assign(miss=self.rows["modeled"] - self.rows["counted"])
        size = rows["miss"].abs() / np.sqrt(rows["modeled"] + rows["counted"] + 1)
        worst: pd.DataFrame = rows.loc[size.sort_values(ascending=False, kind="stable").index]
        return worst.drop_duplicates(["road", "counted"]).head(_WORST)

    @property
    def by_size(self) -> list[tuple[str, "Fit"]]:
        """The fit on quiet, middling and busy roads, as far as there are counts on such."""
        low, high = _SIZE_EDGES[self.unit]
        names = f"Under {low:,}", f"{low:,} to {high:,}", f"Over {high:,}"
        size = np.digitize(self.rows["counted"], (low, high))
        parts = ((name, self.rows[size == index]) for index, name in enumerate(names))
        return [(name, Fit(rows, self.unit)) for name, rows in parts if len(rows)]

    @property
    def headline(self) -> str:
        if (held_out := self.held_out_rmse_percent) is None:
            return "There are too few counts to test the traffic."
        return f"On a road without a count, traffic is off by about {held_out:.0f}%."

    @property
    def summary(self) -> tuple[str, ...]:
        """The fit in plain words, a sentence or two at a time."""
        fitted, held_out = self.rmse_percent, self.held_out_rmse_percent
        average, mean = self.class_average_rmse_percent, self.rows["counted"].mean()
        if fitted is None:
            return ()
        said = [
            f"At the {count(self.counts, 'count')} that it was fitted to, the model is off by "
            f"about {fitted:.0f}% of the average count of {mean:,.0f} {self.unit} (%RMSE)."
        ]
        if held_out is None or average is None:
            return (*said, "There are too few stations to test it on roads that it has not seen.")
        verdict = "better than" if held_out < average else "no better than"
        return (
            *said,
            f"On a road without a count, expect it to be off by about {held_out:.0f}%: that is its "
            f"error at {count(self.held_out_counts, 'count')} that were hidden from a second fit.",
            f"That is {verdict} the average for a road's class and lanes, which is off by "
            f"{average:.0f}% there.",
        )

    @property
    def problems(self) -> tuple[Problem, ...]:
        held_out, average = self.held_out_rmse_percent, self.class_average_rmse_percent
        if held_out is None or average is None:
            cause = f"The trips rest on {count(self.counts, 'count')}, too few to test them."
        elif held_out >= average or held_out > _POOR_PERCENT:
            cause = f"Traffic on roads without a count is off by about {held_out:.0f}%."
        else:
            return ()
        remedy = "Add counts on the roads with projects, and on their detours."
        return (Problem("warning", "demand", None, None, cause, remedy),)

    def source(self, *, adjusted: bool) -> str:
        """The sentence that goes with every result."""
        held_out = self.held_out_rmse_percent
        how = "a trip table adjusted to" if adjusted else "estimated from"
        tested = (
            "too few to test the estimate"
            if held_out is None
            else f"and are off by about {held_out:.0f}% on roads without one"
        )
        return (
            f"Trips are {how} {count(self.counts, 'traffic count')}, {tested}. "
            "Trust the ranking of plans more than their dollar totals."
        )


def rmse_percent(counted: Floats, modeled: Floats) -> float | None:
    if not counted.any():
        return None
    return float(100 * np.sqrt(np.mean((modeled - counted) ** 2)) / counted.mean())


def with_results(
    table: Table, counts: Counts, modeled: Floats, held_out: Floats, class_average: Floats
) -> Table:
    """The counts table with the fit's figures beside each count."""
    results = np.full((len(_RESULTS), len(table.cells)), np.nan)
    results[:, counts.row] = counts.vehicles, modeled, held_out, class_average
    columns = {
        f"fit_{name}": ["" if np.isnan(value) else f"{value:.1f}" for value in values]
        for name, values in zip(_RESULTS, results, strict=True)
    }
    return replace(table, cells=table.cells.assign(**columns).astype(object))


def fit_of(tables: Tables) -> Fit | None:
    """The fit as it was when these tables' trips were estimated, or None if they were not."""
    table = tables.get("counts")
    if table is None or np.isnan(numbers(table, "fit_modeled")).all():
        return None
    roads, link = read_roads(tables), texts(table, "link")
    arc = np.array([roads.network.arcs_of_link.get(name, (-1,))[0] for name in link])
    middles = shapely.line_interpolate_point(roads.lines[arc], 0.5, normalized=True)
    place = np.column_stack([numbers(table, "longitude"), numbers(table, "latitude")])
    place = np.where(np.isnan(place), shapely.bounds(middles)[:, :2], place)
    rows = pd.DataFrame(
        {"link": link, "road": roads.label[arc], "year": numbers(table, "year")}
        | {"longitude": place[:, 0], "latitude": place[:, 1]}
        | {name: numbers(table, f"fit_{name}") for name in _RESULTS},
        index=table.cells.index,
    )
    rows = rows[(arc >= 0) & rows["modeled"].notna() & rows["counted"].notna()]
    return Fit(rows, _HOURLY if is_hourly(table) else _DAILY)
