"""How well trips estimated from counts predict stations that the build never saw.

python -m benchmarks.demand [CASE ...] [--fold N ...] [--time-limit S]

The hidden stations are deleted from the input files. The study is built, written, and read again,
and its daily flows are set beside them. Folds 0 to 2 share out all stations; 3 to 5 do so afresh.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

from benchmarks.common import SHARED, print_table, shared_study
from netsched_core import evaluate, optimize, read_study
from netsched_core.building.demand import match_counts
from netsched_core.building.demand.flows import link_flows
from netsched_core.building.demand.report import rmse_percent
from netsched_core.building.demand.roads import find_stretches, read_roads
from netsched_core.building.demand.stations import class_average, counts_on_links
from netsched_core.building.district import SUFFIXES, read_district
from netsched_core.building.pipeline import build
from netsched_core.building.stages import build_roads
from netsched_core.formats.sources import load_files
from netsched_core.formats.writing.workbook import write_study
from netsched_core.study.tables import texts
from netsched_core.words import dollars

DISTRICTS = SHARED / "districts"
FILES = {
    "roanoke": ["roanoke/" + name for name in ("counts.csv", "link.csv", "node.csv", "zones.csv")],
    "bloomington": [
        "bloomington/" + name
        for name in ("traffic_counts.csv", "roads.osm.bz2", "block_groups.csv", "programme.xlsx")
    ],
    "cache_county": ["utah/cache_county.gpkg", "utah/block_groups.csv", "utah/programme.xlsx"],
}
"""The file with the counts comes first."""
ANAHEIM = "anaheim-60-counts"


def built_study(paths, folder):
    """The study as its workbook reads, the build's own result, and the CPU seconds it took."""
    started = time.process_time()
    built = build(load_files(paths, also=SUFFIXES))
    seconds = time.process_time() - started
    (folder / "study.xlsx").write_bytes(write_study(built.tables))
    return read_study(folder / "study.xlsx"), built, seconds


def counts_of(tables):
    roads = read_roads(tables)
    return roads, counts_on_links(tables["counts"], roads, find_stretches(roads), 1.0)


def held_out_row(case, fold):
    paths = [DISTRICTS / name for name in FILES[case]]
    district = read_district(load_files(paths, also=SUFFIXES))
    whole = {**district.tables, **build_roads(district).tables}
    whole |= match_counts(whole).tables
    roads, counts = counts_of(whole)
    order = np.random.default_rng([1, fold // 3]).permutation(counts.station.max() + 1)
    is_hidden = order[counts.station] % 3 == fold % 3
    hidden = replace(whole["counts"], cells=whole["counts"].cells.iloc[counts.row[is_hidden]])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths[0] = without(hidden.cells, paths[0], folder)
        study, built, seconds = built_study(paths, folder)

    averages = counts.modeled(class_average(roads, counts.only(~is_hidden)))
    averages = pd.Series(averages, whole["counts"].cells.index[counts.row])
    if case == "bloomington":
        hidden = on_kept_streets(hidden, roads, built.tables)
    _, tested = counts_of({**study.tables, "counts": hidden})
    rows = hidden.cells.index[tested.row]
    by_class = averages.groupby(level=0).first()[rows].to_numpy()
    errors = [
        rmse_percent(tested.vehicles, tested.modeled(link_flows(study).daily)),
        rmse_percent(tested.vehicles, by_class),
        built.traffic.fit.rmse_percent,
        built.traffic.fit.held_out_rmse_percent,
    ]
    return [case, fold, len(tested), *(f"{error:.1f}" for error in errors), f"{seconds:.0f}"]


def without(hidden, path, folder):
    """A copy of the file with no trace of the hidden stations' counts, in any year."""
    if path.suffix == ".gpkg":
        layer = geopandas.read_file(path)
        segments = hidden["link"].str.replace(r"_\d$", "", regex=True)
        layer.loc[layer["SEGID"].isin(segments), layer.columns.str.startswith("AADT")] = 0
        layer.to_file(folder / path.name)
    else:
        rows = pd.read_csv(path, dtype=str)
        key = "station" if "station" in hidden else "link"
        rows[~rows.iloc[:, 0].isin(hidden[key])].to_csv(folder / path.name, index=False)
    return folder / path.name


def on_kept_streets(hidden, whole_roads, tables):
    """The built network leaves out most local streets, and the counts on those go untested."""
    label = dict(zip(whole_roads.network.link, whole_roads.label, strict=True))
    street = pd.Series([label[link] for link in texts(hidden, "link")], hidden.cells.index)
    by_position = replace(hidden, cells=hidden.cells.assign(link=""))
    matched = match_counts({**tables, "counts": by_position}).tables["counts"]
    roads = read_roads(tables)
    label = dict(zip(roads.network.link, roads.label, strict=True))
    is_same = matched.cells["link"].map(label) == street[matched.cells.index]
    return replace(matched, cells=matched.cells[is_same])


def saving_row(time_limit):
    """The plan made from counts, priced under the true trips, against the plan made from those."""
    truth = shared_study("anaheim-60")
    truth = replace(truth, settings=replace(truth.settings, user_cost="surplus"))
    with tempfile.TemporaryDirectory() as name:
        study, built, _ = built_study([SHARED / "studies" / ANAHEIM], Path(name))
    found = optimize(study, time_limit=time_limit)
    best = optimize(truth, time_limit=time_limit, start_from=[found.plan])
    before = evaluate(truth, "Earliest").disruption
    kept, possible = before - evaluate(truth, found.plan).disruption, before - best.disruption
    claimed = evaluate(study, "Earliest").disruption - found.disruption
    error = f"{built.traffic.fit.held_out_rmse_percent:.1f}"
    return [ANAHEIM, error, *map(dollars, (claimed, kept, possible)), f"{kept / possible:.0%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*FILES, ANAHEIM])
    parser.add_argument("--fold", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--time-limit", type=float, default=120)
    options = parser.parse_args()
    if cases := [case for case in options.cases if case != ANAHEIM]:
        errors = ["Hidden, %RMSE", "Class average", "Fitted", "Its own held-out figure"]
        print_table(
            ["Case", "Fold", "Hidden counts", *errors, "Build, CPU s"],
            (held_out_row(case, fold) for case in cases for fold in options.fold),
        )
    if ANAHEIM in options.cases:
        savings = ["Saving claimed", "True saving", "Best true saving found", "Kept"]
        print_table(["Study", "Held-out %RMSE", *savings], [saving_row(options.time_limit)])
