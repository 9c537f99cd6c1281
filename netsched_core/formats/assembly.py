"""From sheets to a study's tables: the steps of an import, in order."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netsched_core.formats.cells import conventions
from netsched_core.formats.cells.conversion import Reading, convert
from netsched_core.formats.cells.draft import Draft, Drafts
from netsched_core.formats.guards.hidden_rows import settle_hidden_rows
from netsched_core.formats.guards.magnitudes import doubt_units
from netsched_core.formats.guards.stacked import holds_times_of_day, one_alternative
from netsched_core.formats.guards.unread import warn_of_unread
from netsched_core.formats.guards.withdrawn import settle_withdrawn
from netsched_core.formats.notation.units import WORK_LENGTH
from netsched_core.formats.notation.values import clean_id
from netsched_core.formats.notation.vocabulary import columns_of
from netsched_core.formats.questions.account import ColumnAccount, SheetAccount
from netsched_core.formats.recognition.column_doubts import corrected_columns, match_columns
from netsched_core.formats.recognition.data_rows import data_rows
from netsched_core.formats.recognition.gantt import GAPS
from netsched_core.formats.recognition.layout import Block
from netsched_core.formats.recognition.other_layouts import warn_of_stray_settings
from netsched_core.formats.recognition.rival_sheets import sheets_to_use
from netsched_core.formats.recognition.which_column import Match
from netsched_core.formats.recognition.which_table import Recognized, recognize_all
from netsched_core.formats.sheet import Sheet
from netsched_core.formats.tables import shorthand, steps
from netsched_core.formats.tables.calendars import holds_yearly_budgets
from netsched_core.formats.tables.dating import settle_dates
from netsched_core.formats.tables.settings import keep_released_measure
from netsched_core.formats.tables.yearly_costs import add_up_years
from netsched_core.study.cells import quoted
from netsched_core.study.limits import MOST_ROWS, too_many_rows
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables

# Each table is read after those that it refers to. The rest follow in the schema's order.
_FIRST = (
    "periods",
    "times",
    "blackouts",
    "crews",
    "nodes",
    "links",
    "demand",
    "plans",
    "rules",
    "link_closures",
)
_ORDER = tuple(dict.fromkeys((*_FIRST, *SCHEMA)))
_PREVIEW_ROWS = 5


@dataclass
class _Source:
    """A sheet, as far as it is understood."""

    block: Block
    table: str = ""
    matches: dict[str, Match] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    @property
    def positions(self) -> dict[str, int]:
        return {name: match.position for name, match in self.matches.items()}


def assemble(
    sheets: Sequence[Sheet], existing: Tables, *, monthly: bool = False
) -> tuple[Tables, list[SheetAccount]]:
    sources = _chosen(recognize_all(sheets))
    used = [source for source in sources if source.table]
    drafts = Drafts(existing)
    nodes = _ids(used, drafts, "links", "from", "to")
    periods = _ids(used, drafts, "periods", "period", "period")
    for source in used:
        _trim(source, nodes, periods)
        if source.table == "plans":
            _settle_option(source, _ids(used, drafts, "closure_options", "option", "project"))
    for text in _ids(used, drafts, "projects", "links", "links"):
        drafts.named_links |= {text, *map(clean_id, re.split(r" *[;,\n] *", text))}
    exact_ids = _exact_ids(used)
    evidence = [conventions.gather(s.block, s.table, s.positions) for s in used]
    for table in _ORDER:
        parts = []
        for source, own in zip(used, evidence, strict=True):
            if source.table == table and len(source.block.cells):
                reading = Reading(
                    conventions.decimal_mark(own, evidence),
                    conventions.date_order(own, evidence),
                    frozenset(drafts.texts("periods", "period")),
                    exact_ids,
                )
                parts.append(convert(source.block, table, source.positions, reading))
                source.units = parts[-1].units
                if table == "projects" and not source.block.sheet.is_own_format:
                    add_up_years(parts[-1], reading.mark, source.block.title)
                steps.complete_sheet(parts[-1], drafts)
                doubt_units(parts[-1])
        if table == "periods":
            parts = _without_budgets(parts, used, drafts)
        if parts:
            drafts.new[table] = _joined(parts)
            steps.complete_table(drafts.new[table], drafts)
    settle_dates(drafts, monthly=monthly)
    keep_released_measure(drafts, is_new_study=not existing)
    tables = {name: drafts.new[name].finished() for name in SCHEMA if name in drafts.new}
    for source in used:
        # An empty sheet replaces nothing, but "has no rows" is a truer error than "is missing".
        if SCHEMA[source.table].required and source.table not in {*tables, *existing}:
            review = source.block.sheet.review
            tables[source.table] = Table(pd.DataFrame(), review.file, review.sheet)
    return tables, [_account(source) for source in sources]


def _chosen(found: list[Recognized]) -> list[_Source]:
    for item in found:
        item.block.sheet.review.table = item.table
        if not item.table:
            _set_aside(item)
    chosen = {id(item) for item in sheets_to_use(found)}
    sources = []
    for item in found:
        source, review = _Source(item.block), item.block.sheet.review
        if id(item) not in chosen:
            if item.table:
                review.problems.clear()
            review.table = ""
        elif len(item.block.cells) > MOST_ROWS[item.table]:
            review.error(*too_many_rows(item.table, len(item.block.cells)))
        else:
            fixed = corrected_columns(item.block, item.table)
            source.table, source.matches = item.table, match_columns(item.block, item.table, fixed)
            warn_of_unread(item.block, item.table, source.matches, set(fixed))
        if item.table != "settings" and not item.is_corrected:
            warn_of_stray_settings(item.block.sheet)
        sources.append(source)
    return sources


def _ids(used: list[_Source], drafts: Drafts, table: str, name: str, other: str) -> set[str]:
    """The ids in two columns of a table, new or existing, in the rows that fill both."""
    pairs = [
        source.block.cells[:, [source.positions[name], source.positions[other]]]
        for source in used
        if source.table == table and {name, other} <= source.matches.keys()
    ] or [np.column_stack([drafts.texts(table, name), drafts.texts(table, other)])]
    return {text for cells in pairs for text in cells[(cells != "").all(axis=1)].ravel()}


def _exact_ids(used: list[_Source]) -> frozenset[str]:
    """12.0 is taken for 12, unless one list has both."""
    exact: set[str] = set()
    for source in used:
        name = SCHEMA[source.table].columns[0].name
        if name in ("link", "node", "project", "period") and name in source.matches:
            ids = set(source.block.cells[:, source.positions[name]])
            exact |= {text for text in ids if text != clean_id(text) in ids}
    return frozenset(exact)


def _trim(source: _Source, nodes: set[str], periods: set[str]) -> None:
    """Leave a row for each entry, with all that the entry says in it."""
    if source.table in ("demand", "links") and holds_times_of_day(
        source.block, source.positions, periods
    ):
        del source.matches["period"]
    block, positions = settle_hidden_rows(source.block, source.table), source.positions
    if source.table == "projects" and "links" in positions:
        block = shorthand.gather_links(block, source.matches["links"])
    block = data_rows(block, source.table, positions, nodes)
    group = {"plans": "plan", "demand": "origin"}.get(source.table, "")
    if group in positions:
        block = shorthand.repeat_down(block, positions[group])
    if source.table == "projects":
        block = settle_withdrawn(shorthand.name_phases(block, positions))
    block = one_alternative(block, source.table, positions)
    source.block = shorthand.with_fallback_dates(block, source.matches)


def _settle_option(source: _Source, closure_ids: set[str]) -> None:
    """Planners call a whole plan an option too."""
    block, match = source.block, source.matches.get("option")
    if match is None or match.basis == "correction":
        return
    heading, samples = block.headings[match.position], block.samples(match.position)
    if not samples or "closure" in heading.lower() or not closure_ids.isdisjoint(samples):
        return
    if "plan" not in source.matches:
        source.matches["plan"] = source.matches.pop("option")
    elif not closure_ids and heading != "option":
        del source.matches["option"]
        block.sheet.review.warn(
            f"Kept but not read: {quoted(heading)}. The study has no closure options.",
            "If it names some, add a table of closure_options.",
        )


def _set_aside(item: Recognized) -> None:
    """Doubts about a sheet that is not used do not matter, but that it is not used may."""
    block, review = item.block, item.block.sheet.review
    if item.is_corrected or not review.corrections("table"):
        review.problems.clear()
    is_prose = review.file.lower().endswith(".txt") and "/" in review.file
    is_table = len(block.headings) > 1 and block.cells.size > 2 and not is_prose
    if is_table and not item.is_corrected and not block.sheet.hidden:
        review.warn(
            "Not used, because its name and headings fit none of a study's tables.",
            f'If it is one, say which in the review step or with --table "{review.name}=...".',
        )


def _without_budgets(parts: list[Draft], used: list[_Source], drafts: Drafts) -> list[Draft]:
    """Budgets by year wait for the projects' dates, which the calendar must cover."""
    counts_periods = any(map(_counts_periods, used))
    calendars = []
    for part in parts:
        if holds_yearly_budgets(part, counts_periods=counts_periods, has_calendar=len(parts) > 1):
            drafts.budgets = _joined([drafts.budgets, part]) if drafts.budgets else part
        else:
            calendars.append(part)
    return calendars


def _counts_periods(source: _Source) -> bool:
    """Whether it is a project list that gives durations in periods, and no dates."""
    match = source.matches.get("duration")
    if source.table != "projects" or match is None or "finish_date" in source.matches:
        return False
    texts = [source.block.headings[match.position], *source.block.samples(match.position)]
    return len(texts) > 1 and {WORK_LENGTH.named_in(text) for text in texts} <= {"", "periods"}


def _joined(parts: list[Draft]) -> Draft:
    first = parts[0]
    if len(parts) > 1:
        first.cells = pd.concat([part.cells for part in parts]).fillna("").astype(object)
        for part in parts[1:]:
            first.review.assumptions += part.review.assumptions
            first.review.assume(f"The rows of {part.review.label} were added to this table.")
    return first


def _account(source: _Source) -> SheetAccount:
    block, review = source.block, source.block.sheet.review
    names = {match.position: name for name, match in source.matches.items()}
    columns = []
    for position, heading in enumerate(block.headings):
        if heading == GAPS:
            continue
        name = names.get(position, "")
        unit = source.units.get(name.removesuffix("_ab").removesuffix("_ba"), "")
        basis = source.matches[name].basis if name else ""
        samples = tuple(text[:80] for text in block.cells[:_PREVIEW_ROWS, position])
        columns.append(ColumnAccount(heading, name, unit, basis, samples))
    return SheetAccount(
        key=review.key,
        file=review.file,
        sheet=review.sheet,
        table=source.table,
        rows=len(block.cells),
        columns=tuple(columns),
        column_options=tuple(columns_of(source.table)) if source.table else (),
        questions=tuple(
            q for q in review.questions if source.table or q.status in ("read", "answered")
        ),
        notes=tuple(review.notes),
    )
