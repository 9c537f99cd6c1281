"""Tells which of a district's files is what, and reads them all."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from netsched_core.building.businesses import read_businesses
from netsched_core.building.demand import read_counts, read_places
from netsched_core.building.roads.area import county_names
from netsched_core.building.roads.fields import FIELDS, RoadSheet, corrected, road_sheet
from netsched_core.building.roads.osm import Extract, joined_extracts, read_osm
from netsched_core.building.roads.osm_file import SUFFIXES, extracts_among, is_osm
from netsched_core.building.roads.points import read_posts
from netsched_core.building.roads.source import RoadKind, RoadSource, Role, role_of, source_of
from netsched_core.building.step import Step, stacked
from netsched_core.errors import NetschedError
from netsched_core.formats.files.dispatch import read_sheets
from netsched_core.formats.questions.account import Account, ColumnAccount, SheetAccount
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.questions.record import Review, Reviews
from netsched_core.formats.read import import_files
from netsched_core.formats.sheet import Sheet
from netsched_core.formats.sources import Allowance, FileError, SourceFile, check_upload_size
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table
from netsched_core.words import count

__all__ = ["SUFFIXES", "District", "needs_building", "read_district"]

_READERS: dict[str, Callable[[Sheet], Table | None]] = {
    "businesses": read_businesses,
    "counts": read_counts,
    "places": read_places,
}
_SAMPLES = 5


@dataclass(frozen=True, kw_only=True)
class District(Step):
    """What the files hold. After an error among its problems it must not be used."""

    source: RoadSource | None = None
    """None where the roads came as a table of links, or not at all."""
    posts: pd.DataFrame | None = None
    """Reference posts: route, post and offset, with the true milepost or a position."""
    shops: pd.DataFrame | None = None
    """OpenStreetMap's shops and amenities: name, longitude, latitude, key and value."""
    account: Account = field(default_factory=lambda: Account(()))

    @property
    def kind(self) -> RoadKind:
        return self.source.kind if self.source else "links"

    @property
    def counties(self) -> tuple[str, ...]:
        """Known before the roads are made, since a whole state's are too many to make."""
        return county_names(self.source.roads, self.source.outlines) if self.source else ()


def needs_building(files: Sequence[SourceFile]) -> bool:
    """Whether these are a district's own roads or counts, which importing cannot make a study."""
    sorter, allowance = _Sorter(), Allowance()
    with suppress(NetschedError):
        if any(extracts_among(file, allowance) for file in files):
            return True
        rest = sorter.sort(read_sheets(files, Reviews(Corrections()))[0])
        if sorter.roads.keys() & {"layer", "junctions"} or "counts" in sorter.tables:
            return "demand" not in import_files(files, claim=_only(rest)).tables
    return False


def _only(sheets: Sequence[Sheet]) -> Callable[[list[Sheet]], list[Sheet]]:
    labels = {sheet.review.label for sheet in sheets}
    return lambda found: [sheet for sheet in found if sheet.review.label in labels]


def read_district(files: Sequence[SourceFile], corrections: Corrections | None = None) -> District:
    """Bad input gives problems, never an exception. `corrections` are the importer's."""
    try:
        check_upload_size([len(file.data) for file in files])
    except FileError as fault:
        return District(tables={}, problems=(fault.problem(""),))
    extracts, problems, allowance = [], [], Allowance()
    for file in files:
        try:
            extracts += [read_osm(found) for found in extracts_among(file, allowance)]
        except FileError as fault:
            problems.append(fault.problem(file.name))
    sorter = _Sorter(joined_extracts(extracts))
    others = [file for file in files if not is_osm(file)]
    imported = import_files(others, corrections, claim=sorter.claim, monthly=True)
    tables = dict(imported.tables)
    if sorter.source and sorter.source.counts:
        sorter.tables.setdefault("counts", []).append(sorter.source.counts)
    for name, found in sorter.tables.items():
        tables[name] = stacked([*found, *([tables[name]] if name in tables else [])])
    problems += imported.problems
    if not any(problem.severity == "error" for problem in problems):
        problems += _faults_of_roads(sorter.source, tables.get("links"))
    sheets = (*map(_account_of, extracts), *sorter.accounts(), *imported.account.sheets)
    posts = [*sorter.posts, sorter.source.posts if sorter.source else None]
    known = [frame for frame in posts if frame is not None and len(frame)]
    return District(
        tables=tables,
        notes=tuple(f"{s.label}: {s.table}, {count(s.rows, 'row')}." for s in sheets if s.table),
        problems=tuple(sorted(dict.fromkeys(problems), key=lambda problem: problem.severity)),
        source=sorter.source,
        posts=pd.concat(known, ignore_index=True) if known else None,
        shops=sorter.extract.shops if sorter.extract else None,
        account=Account(sheets),
    )


def _faults_of_roads(source: RoadSource | None, links: Table | None) -> list[Problem]:
    if source and links:
        cause = f"There are two road networks: this one, and that of {links.file}."
        remedy = 'Leave one out, or set it aside with --table "NAME=ignore".'
    elif source and source.roads.empty:
        cause, remedy = "None of its lines is a road in use.", "Check its classes and its shapes."
    elif not source and not links:
        cause = "None of the files holds roads."
        remedy = (
            "Add an OpenStreetMap extract, a GIS layer of road lines, or a table of route, from, "
            'to and length. If one is there already, name it with --table "NAME=roads".'
        )
    else:
        return []
    return [FileError(cause, remedy).problem(source.file if source else "")]


@dataclass
class _Sorter:
    """Takes out the sheets that a step of building reads, and leaves the rest to the importer."""

    extract: Extract | None = None
    roads: dict[Role, list[RoadSheet]] = field(default_factory=dict)
    tables: dict[str, list[Table]] = field(default_factory=dict)
    posts: list[pd.DataFrame] = field(default_factory=list)
    source: RoadSource | None = None
    _taken: list[tuple[RoadSheet, str, dict[str, str]]] = field(default_factory=list)

    def claim(self, sheets: list[Sheet]) -> list[Sheet]:
        rest = self.sort(sheets)
        layers = self.roads.get("layer", [])
        is_told = any(_told(layer.review) == "roads" for layer in layers)
        self.source = source_of(self.extract, self.roads, prefers_layer=is_told)
        return rest

    def sort(self, sheets: list[Sheet]) -> list[Sheet]:
        # A format that names its tables, as a study's workbook does, needs no telling apart.
        loose = [sheet for sheet in sheets if not sheet.table]
        read = {id(sheet): road_sheet(sheet) for sheet in loose}
        taken = {id(s) for s in loose if self._take_roads(read[id(s)], ("layer", "junctions"))}
        roles: tuple[Role, ...] = ("side table",) if "layer" in self.roads else ()
        for sheet in (sheet for sheet in loose if id(sheet) not in taken):
            as_roads = read[id(sheet)]
            if self._take_roads(as_roads, roles) or self._take_table(sheet, as_roads):
                taken.add(id(sheet))
        return [sheet for sheet in sheets if id(sheet) not in taken]

    def _take_roads(self, sheet: RoadSheet, roles: Sequence[Role]) -> bool:
        told = _told(sheet.review)
        if told not in ("", "roads") or (sheet.is_hidden and not told):
            return False
        if told or role_of(sheet) in roles:
            sheet.review.identify(sheet.cells.columns)
            sheet = corrected(sheet)
        role = role_of(sheet, is_told=bool(told))
        if told and role is None and "junctions" in roles:
            sheet.review.error(
                "It has neither lines, nor a route or name with from and to.",
                "Say which columns those are, in the review step or with --column.",
            )
            return True
        if role is None or role not in roles:
            return False
        self.roads.setdefault(role, []).append(sheet)
        self._taken.append((sheet, "roads", sheet.columns_read))
        return True

    def _take_table(self, sheet: Sheet, as_roads: RoadSheet) -> bool:
        told = _told(sheet.review)
        if told in ("", "posts") and (posts := read_posts(as_roads)) is not None:
            self.posts.append(posts)
            self._taken.append((as_roads, "posts", {}))
            return True
        # A model's links may carry counts, which are taken from them later.
        is_links = any(map(as_roads.has, ("length_miles", "capacity"))) and as_roads.has_nodes
        is_free = not (told or is_links or sheet.hidden or as_roads.is_of_another_table)
        for name, read in _READERS.items():
            if (is_free or told == name) and (table := read(sheet)) is not None:
                self.tables.setdefault(name, []).append(table)
                headings = {
                    table.headings.get(column, column): column for column in table.cells.columns
                }
                self._taken.append((as_roads, name, headings))
                return True
        return False

    def accounts(self) -> list[SheetAccount]:
        accounts = []
        for sheet, table, read in self._taken:
            review, head = sheet.review, sheet.cells.head(_SAMPLES)
            columns = tuple(
                ColumnAccount(
                    h,
                    read.get(h, ""),
                    "",
                    "name" if h in read else "",
                    tuple(text[:80] for text in head[h]),
                )
                for h in head.columns
            )
            accounts.append(
                SheetAccount(
                    key=review.key,
                    file=review.file,
                    sheet=review.sheet,
                    table=table,
                    rows=len(sheet.cells),
                    columns=columns,
                    column_options=FIELDS if table == "roads" else (),
                    questions=tuple(review.questions),
                    notes=tuple(review.notes),
                )
            )
        return accounts


def _told(review: Review) -> str:
    return (review.told("table") or "").lower()


def _account_of(extract: Extract) -> SheetAccount:
    return SheetAccount(
        key=extract.file,
        file=extract.file,
        sheet="",
        table="roads",
        rows=len(extract.roads),
        columns=(),
        column_options=(),
        questions=(),
        notes=("Read as an OpenStreetMap extract.",),
    )
