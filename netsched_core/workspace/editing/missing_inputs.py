"""What an incomplete study still needs, in a few lines where its problems may run to hundreds."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from netsched_core.formats.notation.labels import in_words
from netsched_core.study.problems import Problem
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Tables
from netsched_core.words import count, listing
from netsched_core.workspace.editing.edits import whole_table


class Need(NamedTuple):
    kind: Literal["table", "places", "corrections"]
    table: str
    text: str


def needs_of(problems: Sequence[Problem], tables: Tables) -> tuple[list[Need], list[Problem]]:
    """The needs, and the problems that they do not already spell out."""
    needs: list[Need] = []
    for name, schema in SCHEMA.items():
        if schema.required and not (name in tables and (tables[name].cells != "").any(axis=None)):
            columns = listing(column.name for column in schema.columns if column.required)
            needs.append(Need("table", name, f"The {name} table, with {columns}. {schema.help}"))
    missing = {need.table for need in needs}
    projects = whole_table(tables, "projects").cells
    unplaced = set(projects.index[(projects["links"] == "") & (projects != "").any(axis=1)])
    if unplaced:
        needs.append(
            Need("places", "projects", f"{count(len(unplaced), 'project')} not placed yet.")
        )
    others = [
        p
        for p in problems
        if p.table not in missing
        and not ((p.table, p.column) == ("projects", "links") and (not p.row or p.row in unplaced))
    ]
    errors = [problem for problem in others if problem.severity == "error"]
    for table, number in Counter(problem.table or "" for problem in errors).items():
        columns = listing(
            dict.fromkeys(in_words(p.column) for p in errors if p.table == table and p.column)
        )
        where = f"in the {table} table" + (f" ({columns})" if columns else "")
        needs.append(Need("corrections", table, f"{count(number, 'correction')} {where}."))
    return needs, others
