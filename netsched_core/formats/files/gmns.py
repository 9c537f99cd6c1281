"""GMNS networks: what their config and geometry files say about their links and nodes."""

import json
import re
from pathlib import PurePosixPath

import numpy as np
import shapely

from netsched_core.arrays import Texts
from netsched_core.formats.notation.wkt import as_wkt, shapes_of
from netsched_core.formats.sheet import Sheet
from netsched_core.words import listing

USE_GROUPS = "use groups"
"""In `Sheet.stated`: the modes in each named group, as JSON."""
_OTHER_FILES = re.compile(
    r"(input_|output_)?(lane|segment(_lane)?|location|zone|poi|use_group|use_definition|curb_seg"
    r"|time_set_definitions|signal_\w+|timing|agent(_type)?|(link|mode|node)_type|measurement"
    r"|demand_(period|file_list)|departure_time_profile|route_assignment|trajectory|path_flow"
    r"|\w+_(performance|tod|summary|log)\w*|movement)"
)
_UNCOUNTED = {
    "link_tod": "changes to links by time of day",
    "lane_tod": "changes to lanes by time of day",
    "segment_tod": "changes to segments by time of day",
    "movement": "turn bans and penalties",
    "movement_tod": "turn bans by time of day",
    "segment": "changes along a link",
}


def _column(sheet: Sheet, heading: str) -> Texts | None:
    """A view of the cells under a heading."""
    headings = [text.lower() for text in sheet.cells[0]] if len(sheet.cells) else []
    # A shapefile cuts names to 10 letters, and older GMNS says road_link_id.
    found = [name for name in (heading, heading[:10], f"road_{heading}") if name in headings]
    return sheet.cells[1:, headings.index(found[0])] if found else None


def _having(sheets: list[Sheet], *headings: str) -> list[Sheet]:
    return [s for s in sheets if all(_column(s, name) is not None for name in headings)]


def apply_gmns(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets without GMNS's side files, whose content is put where it belongs."""
    links = _having(sheets, "link_id", "from_node_id", "to_node_id")
    # Other tables use these three headings too, without GMNS's capacity per lane.
    marks = ("free_speed", "directed", "dir_flag", "geometry_id")
    links = [s for s in links if not s.table and any(_having([s], mark) for mark in marks)]
    links = [sheet for sheet in links if not _OTHER_FILES.fullmatch(_name(sheet))]
    if not links:
        return sheets
    configs = _having(sheets, "long_length") + _having(sheets, "dataset_name")
    shapes = [s for s in _having(sheets, "geometry_id", "geometry") if not _having([s], "link_id")]
    stated = {"format": "gmns"}
    for key, heading in (("length_miles", "long_length"), ("speed_mph", "speed"), ("crs", "crs")):
        if configs and (cells := _column(configs[0], heading)) is not None and len(cells):
            stated[key] = cells[0]
    for sheet in (*links, *_having(sheets, "node_id", "x_coord")):
        sheet.stated |= stated
    for sheet in links:
        if shapes:
            _join_shapes(sheet, shapes[0])
        sheet.stated[USE_GROUPS] = json.dumps(_use_groups(sheets))
        directed = _column(sheet, "directed")
        if directed is None or (directed == "").any():
            sheet.review.assume("A link that does not say whether it is directed is one-way.")
    side = {id(sheet) for sheet in (*configs, *shapes)}
    side |= {id(sheet) for sheet in _side_files(sheets, links[0])}
    if used := dict.fromkeys(sheet.review.name for sheet in (*configs, *shapes)):
        links[0].review.notes.append(f"Read as GMNS, with {' and '.join(used)}.")
    return [sheet for sheet in sheets if id(sheet) not in side]


def _join_shapes(links: Sheet, shapes: Sheet) -> None:
    ids, texts, wanted = (
        _column(shapes, "geometry_id"),
        _column(shapes, "geometry"),
        _column(links, "geometry_id"),
    )
    if ids is None or texts is None or wanted is None:
        return
    by_id = dict(zip(ids, texts, strict=True))
    joined = np.array([by_id.get(key, "") for key in wanted], dtype=object)
    # Two directions share one shape, and dir_flag -1 says that it was drawn the other way.
    if (flags := _column(links, "dir_flag")) is not None:
        joined[flags == "-1"] = as_wkt(shapely.reverse(shapes_of(joined[flags == "-1"])))
    if (own := _column(links, "geometry")) is not None:
        own[own == ""] = joined[own == ""]
    else:
        links.cells = np.column_stack([links.cells, np.array(["geometry", *joined], dtype=object)])
        links.numeric, links.widths = None, ()


def _use_groups(sheets: list[Sheet]) -> dict[str, str]:
    groups: dict[str, str] = {}
    for sheet in _having(sheets, "use_group", "uses"):
        names, uses = _column(sheet, "use_group"), _column(sheet, "uses")
        if names is not None and uses is not None:
            groups |= {
                re.sub("[_-]+", " ", n.casefold()): u for n, u in zip(names, uses, strict=True)
            }
    return groups


def _name(sheet: Sheet) -> str:
    return (sheet.review.sheet or PurePosixPath(sheet.review.file).stem).lower()


def _side_files(sheets: list[Sheet], links: Sheet) -> list[Sheet]:
    """Those of GMNS and of the programs that read it, less any that the planner asks for."""
    side = [
        s for s in sheets if _OTHER_FILES.fullmatch(_name(s)) and not s.review.corrections("table")
    ]
    for sheet in side:
        if _name(sheet) in _UNCOUNTED and (sheet.cells[1:] != "").any():
            sheet.review.warn(
                f"Not used: netsched does not count {_UNCOUNTED[_name(sheet)]}.",
                "Where one matters, change that link's own capacity or time.",
            )
    if side:
        links.review.notes.append(f"Not used: {listing(s.review.name for s in side)}.")
    return side
