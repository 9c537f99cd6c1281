"""Restates a study of version 1 so that it means what it meant, and its results stay current.

Two things would change its figures: `user_cost` defaulted to `travel time`, and a planner's own
column may have a name that the model has since come to read. Stored forms are spelled out here,
and not borrowed from the stores, because those follow the latest version.
"""

import hashlib
import json
import re
import sqlite3
import zlib
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

import pandas as pd

from netsched_core.study.fingerprint import fingerprint
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables
from netsched_core.workspace.inputs import Inputs

Columns = dict[str, list[str]]
# The columns that the model read.
_NAMED = {
    "links": "link from to free_flow_minutes capacity alpha beta length_miles speed_mph name "
    "two_way geometry period",
    "nodes": "node through longitude latitude",
    "demand": "origin destination trips period",
    "businesses": "business node customer_share spend category origin period",
    "periods": "period start end working budget max_active demand_factor hours",
    "projects": "project name type links duration capacity_before capacity_during capacity_after "
    "cost earliest_start latest_finish off_season required",
    "closure_options": "project option duration capacity_during cost",
    "rules": "rule project other",
    "settings": "setting value",
}
# The importer's, to place rows by. The model did not read them.
_PLACING = {"projects": ("geometry",), "businesses": ("longitude", "latitude")}


def restate_study(connection: sqlite3.Connection, study: str) -> None:
    rows = connection.execute("SELECT name, content FROM study_tables WHERE study = ?", (study,))
    stored = {name: json.loads(zlib.decompress(content)) for name, content in rows}
    before = {name: content["columns"] for name, content in stored.items()}
    after = {name: _with_own_columns_apart(name, columns) for name, columns in before.items()}
    after["settings"] = _with_measure_stated(after.get("settings", {}))
    for name, columns in after.items():
        if columns != before.get(name):
            content = stored.get(name, {"assumptions": []}) | {"columns": columns}
            connection.execute(
                "INSERT OR REPLACE INTO study_tables VALUES (?, ?, ?, ?)",
                (study, name, _length(columns), zlib.compress(json.dumps(content).encode(), 1)),
            )
    were_read = {
        name: {column: columns[column] for column in _NAMED[name].split() if column in columns}
        for name, columns in before.items()
    }
    _keep_current(connection, study, _tables(were_read), _tables(after))


def _with_own_columns_apart(table: str, columns: Columns) -> Columns:
    new = {column.name for column in SCHEMA[table].columns}
    new -= {*_NAMED[table].split(), *_PLACING.get(table, ())}

    def unread(name: str) -> str:
        while name in new or name in columns:
            name += " (as given)"
        return name

    return {unread(name) if name in new else name: texts for name, texts in columns.items()}


def _with_measure_stated(settings: Columns) -> Columns:
    rows = _length(settings)
    stated = {n: list(settings.get(n, [""] * rows)) for n in ("setting", "value", *settings)}
    names = [re.sub(r"[\s_-]+", "_", name.strip().lower()) for name in stated["setting"]]
    if "user_cost" not in names:
        added = {"setting": "user_cost", "value": "travel time"}
        return {name: [*texts, added.get(name, "")] for name, texts in stated.items()}
    row = names.index("user_cost")
    if not stated["value"][row].strip():
        stated["value"][row] = "travel time"
    return stated


def _keep_current(connection: sqlite3.Connection, study: str, old: Tables, new: Tables) -> None:
    """Whatever was worked out for the old tables takes the new ones' hash. The rest stays stale."""
    hashes = fingerprint(old), fingerprint(new)
    if hashes[0] == hashes[1]:
        return
    plans = connection.execute("SELECT * FROM plans WHERE study = ?", (study,)).fetchall()
    for plan in plans:
        origin = json.loads(plan["origin"] or "{}")
        if origin.get("inputs_hash") == hashes[0]:
            record = json.dumps(origin | {"inputs_hash": hashes[1]})
            connection.execute("UPDATE plans SET origin = ? WHERE id = ?", (record, plan["id"]))
    connection.execute(
        "UPDATE jobs SET inputs_hash = ? WHERE study = ? AND inputs_hash = ?",
        (hashes[1], study, hashes[0]),
    )

    inputs, by_id = cache(partial(Inputs.check, new)), {plan["id"]: plan for plan in plans}
    latest = connection.execute(
        "SELECT * FROM jobs WHERE position IN "
        "(SELECT max(position) FROM jobs WHERE study = ? GROUP BY kind)",
        (study,),
    )
    for job in latest.fetchall():
        result = json.loads(job["result"] or "{}")
        if "basis" not in result:
            continue
        was, now = hashes
        if job["kind"] == "conflicts":
            was, now = (fingerprint(_without_rules(tables)) for tables in (old, new))
        asked = [_as_hashed(inputs(), by_id[plan]) for plan in json.loads(job["options"])["plans"]]
        if result["basis"] == _basis(was, asked):
            record = json.dumps(result | {"basis": _basis(now, asked)})
            connection.execute("UPDATE jobs SET result = ? WHERE id = ?", (record, job["id"]))


def _as_hashed(inputs: Inputs, saved: sqlite3.Row) -> dict[str, Any]:
    names = ("plan", "project", "start", "option")
    rows = (zip(names, (saved["name"], *row), strict=True) for row in json.loads(saved["starts"]))
    for plan in inputs.read_plans(Table.from_rows(map(dict, rows), names))[0]:
        return {"name": plan.name, "starts": plan.starts, "options": plan.options}
    projects = inputs.study.project_index if inputs.study else ()
    return {"name": saved["name"], "starts": dict.fromkeys(projects), "options": {}}


def _basis(inputs_hash: str, plans: Sequence[object]) -> str:
    return hashlib.sha256(json.dumps([inputs_hash, plans], sort_keys=True).encode()).hexdigest()


def _without_rules(tables: Tables) -> Tables:
    return {name: table for name, table in tables.items() if name != "rules"}


def _tables(stored: Mapping[str, Columns]) -> Tables:
    return {name: Table(pd.DataFrame(columns, dtype=object)) for name, columns in stored.items()}


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))
