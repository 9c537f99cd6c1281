"""What an import adds to a study once the planner accepts it."""

from dataclasses import replace

import pandas as pd

from netsched_core.formats.questions.account import Imported
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables
from netsched_core.workspace.editing.missing_inputs import needs_of
from netsched_core.workspace.inputs import Inputs


def needs_no_review(imported: Imported) -> bool:
    """Whether the files are in netsched's own format, with no bad cell."""
    sheets = imported.account.sheets
    return (
        not imported.problems
        and not any(sheet.file.lower().endswith("json") for sheet in sheets)
        and any(c.column for sheet in sheets for c in sheet.columns)
        and all(c.column in ("", c.heading) for sheet in sheets for c in sheet.columns)
        and all(question.status == "read" for sheet in sheets for question in sheet.questions)
        and not _has_bad_cells(imported.tables)
    )


def _has_bad_cells(tables: Tables) -> bool:
    """They may come from a misreading, which is only put right in the review."""
    needs, _ = needs_of(Inputs.check(tables).problems, tables)
    return any(need.kind == "corrections" for need in needs)


def tables_taken(imported: Imported, only_table: str | None) -> dict[str, Table]:
    return {name: t for name, t in imported.tables.items() if only_table in (None, name)}


def blocking_errors(imported: Imported, only_table: str | None) -> int:
    """Faults of reading in a table that is not taken do not matter."""
    errors = (problem for problem in imported.problems if problem.severity == "error")
    return sum(only_table is None or problem.table in (None, only_table) for problem in errors)


def keeping_other_plans(taken: Tables, existing: Tables) -> Tables:
    """A file's plans replace saved plans of the same name, and leave the others."""
    if "plans" not in taken or "plan" not in taken["plans"].cells:
        return {name: table for name, table in taken.items() if name != "plans"}
    new, old = taken["plans"].cells, existing["plans"].cells
    cells = pd.concat([old[~old["plan"].isin(new["plan"])], new]).fillna("")
    return {**taken, "plans": replace(taken["plans"], cells=cells)}


def keeping_other_feeds(taken: Tables, existing: Tables) -> Tables:
    """A feed replaces its own publisher's work zones, whose ids begin alike, and no others."""
    feed, old = taken.get("fixed_zones"), existing.get("fixed_zones")
    if not feed or not old or not feed.file.lower().endswith("json") or "zone" not in old.cells:
        return taken
    new_publishers, old_publishers = (
        t.cells["zone"].map(lambda z: z.rpartition("-")[0]) for t in (feed, old)
    )
    cells = pd.concat([old.cells[~old_publishers.isin(new_publishers)], feed.cells]).fillna("")
    cells = cells.set_axis(range(FIRST_DATA_ROW, FIRST_DATA_ROW + len(cells))).astype(object)
    return {**taken, "fixed_zones": replace(feed, cells=cells)}


def with_zones_placed(taken: Tables, existing: Tables) -> tuple[Tables, tuple[str, ...]]:
    """The tables with their fixed work zones on the network, and what to say of that."""
    whole = {**existing, **taken}
    has_zones = "fixed_zones" in whole and len(whole["fixed_zones"].cells)
    if not has_zones or taken.keys().isdisjoint(("fixed_zones", "links")):
        return taken, ()
    from netsched_core.building.fixed_zones import place_fixed_zones

    step = place_fixed_zones(whole)
    return {**taken, **step.tables}, step.notes
