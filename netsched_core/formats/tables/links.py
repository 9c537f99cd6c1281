"""Works out what a links table lacks: its nodes from its lines, its capacity from its lanes."""

import re

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netsched_core.arrays import Floats
from netsched_core.formats.cells.draft import OWN, Draft, Drafts
from netsched_core.formats.notation.numbers import number_text
from netsched_core.formats.notation.wkt import line_ends, shapes_of
from netsched_core.formats.questions.account import Status
from netsched_core.study.cells import quoted
from netsched_core.study.distances import in_space, is_lon_lat
from netsched_core.study.schema import SCHEMA
from netsched_core.words import count

_JOINED_WITHIN_FEET = 3
_BPR_ALPHA = 0.15
_MOST_A_LANE = 2600
_BOTH_WAYS = re.compile(r"(?i)both|(two|2)[ _-]?way|bi-?dir")
_ONE_WAY = re.compile(r"(?i)(each|per|one|1)[ _-]?(dir|way)|directional|(?<![a-z])(ab|ba)|(ab|ba)$")
_EACH, _BOTH = "each direction", "both directions"


def add_nodes_from_lines(draft: Draft, drafts: Drafts) -> None:
    """Name the nodes at the lines' ends if the links do not; place them if no table does."""
    lacks_names = not draft.has("from") and not draft.has("to")
    if not draft.has("geometry") or (not lacks_names and "nodes" in drafts):
        return
    if draft.is_own_format and not lacks_names:
        return
    ends = np.concatenate(line_ends(shapes_of(draft.texts("geometry"))))
    drawn = np.isfinite(ends).all(axis=1)
    if not drawn.any():
        return
    names = np.concatenate([draft.texts("from"), draft.texts("to")])
    if lacks_names:
        names[drawn] = _names_at(ends[drawn], draft, drafts)
        draft.put("from", names[: len(draft.cells)])
        draft.put("to", names[len(draft.cells) :])
    points = pd.DataFrame(ends[drawn], names[drawn], ["longitude", "latitude"])
    points = points[~points.index.isin([*drafts.texts("nodes", "node"), ""])]
    if len(points):
        # The median is right even if a few lines were drawn backwards.
        rows = points.groupby(level=0, sort=False).median().map(number_text)
        nodes = drafts.extend_nodes(rows.rename_axis("node").reset_index(), draft.review)
        nodes.review.assume(f"{count(len(rows), 'node')} were placed at the ends of the lines.")


def _names_at(ends: Floats, draft: Draft, drafts: Drafts) -> list[str]:
    from scipy.spatial import KDTree

    places = drafts.places() if is_lon_lat(ends) else {}
    # Each spot once: the pairs among many copies of one point would not fit in memory.
    rounded = np.concatenate([np.reshape(list(places.values()), (-1, 2)), ends]).round(6)
    spots, spot = np.unique(rounded, axis=0, return_inverse=True)
    feet = in_space(spots) * 5280 if is_lon_lat(ends) else spots.clip(-1e12, 1e12)
    pairs = KDTree(feet).query_pairs(_JOINED_WITHIN_FEET, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(spots),) * 2)
    groups = connected_components(graph, directed=False)[1][spot.ravel()].tolist()
    names = dict(zip(groups, places, strict=False))
    used = set(drafts.texts("nodes", "node"))
    unnamed = [group for group in dict.fromkeys(groups[len(places) :]) if group not in names]
    # Not plain numbers, which demand could match by chance.
    fresh = (name for n in range(1, len(groups) + len(used) + 1) if (name := f"N{n}") not in used)
    names |= dict(zip(unnamed, fresh, strict=False))
    draft.review.assume(f"Lines meet where their ends are within {_JOINED_WITHIN_FEET} feet.")
    if unnamed:
        draft.review.warn(
            f"The links name no nodes, so {count(len(unnamed), 'junction')} became N1, N2...",
            "To use your own ids, as demand must, add the point layer of nodes or centroids.",
        )
    return [names[group] for group in groups[len(places) :]]


def use_time_terms(draft: Draft) -> None:
    """Section 5.4 of the report gives time = a + b × flow^4, with b = 0.15 a / capacity^4."""
    if not draft.has("time_term") and not draft.has("flow_term"):
        return
    if draft.has("capacity") or draft.has("free_flow_minutes") or not draft.has("flow_term"):
        draft.review.warn(
            "The columns a and b are not read, because their meaning is unclear here.",
            "If they are alpha and beta, say so in the review step or with --column.",
        )
        return
    a, b = draft.numbers("time_term"), draft.numbers("flow_term")
    with np.errstate(all="ignore"):
        capacity = np.where((a > 0) & (b > 0), (_BPR_ALPHA * a / b) ** 0.25, np.nan)
    # With b = 0 time does not depend on flow, so any open capacity will do.
    draft.put_numbers("capacity", np.where(b == 0, 99_999, capacity))
    draft.put("alpha", "0", b == 0)
    draft.put("free_flow_minutes", draft.texts("time_term"))
    draft.units["free_flow_minutes"] = "hours"
    draft.headings |= {"free_flow_minutes": draft.heading("time_term")}
    draft.headings |= {"capacity": draft.heading("flow_term")}
    draft.review.assume("Time is a + b × flow^4 in hours, so capacity is (0.15 a / b)^(1/4).")


def settle_capacity(draft: Draft) -> None:
    _settle_lanes(draft)
    lanes = draft.numbers("lanes")
    heading = draft.heading("capacity")
    says_per_lane = any(word in heading.lower() for word in ("lane", "/ln", "phpl"))
    has_choice = draft.has("capacity") and (says_per_lane or bool((lanes > 1).any()))
    if has_choice and _is_per_lane(draft, lanes, says_per_lane):
        per_lane = draft.texts("capacity")
        draft.put("capacity_per_lane", per_lane, per_lane != "")
        draft.put("capacity", "", ~np.isnan(draft.numbers("capacity")))
    if _BOTH_WAYS.search(heading) and draft.has("capacity"):
        _share_between_directions(draft)
    lacking = ~draft.given("capacity")
    if draft.has("capacity_per_lane") and lacking.any():
        draft.put_numbers("capacity", draft.numbers("capacity_per_lane") * lanes, lacking)
        draft.review.assume("Capacity is lanes × the capacity of a lane.")
        if (unknown := lacking & draft.given("capacity_per_lane") & np.isnan(lanes)).any():
            draft.review.error(
                f"Capacity is per lane, but {count(int(unknown.sum()), 'link')} give no lanes.",
                f'Fill them in, or use --fill "{draft.review.name}:lanes=1".',
                draft.cells.index[unknown][0],
                "capacity",
            )
    elif lacking.all() and (lanes > 0).any():
        draft.review.warn(
            "The links have lanes but no capacities.",
            "Give the capacity of one lane in the review step, or with "
            f'--fill "{draft.review.name}:capacity_per_lane=1800".',
            column="capacity",
        )
    is_timed = draft.given("free_flow_minutes") | draft.given("speed_mph")
    if len(is_timed) and not is_timed.any() and draft.has("length_miles"):
        draft.review.warn(
            "The links have lengths but neither travel times nor speeds.",
            "Add one of those columns, or give one speed for all in the review step or with "
            f'--fill "{draft.review.name}:speed_mph=35".',
            column="free_flow_minutes",
        )


def _defines_capacity(draft: Draft) -> bool:
    """The study format defines capacity, and its own name for the time shows that this is it."""
    is_named = "free_flow_minutes" in draft.headings and draft.is_as_template("free_flow_minutes")
    return draft.is_own_format or (is_named and draft.is_as_template("capacity"))


def _settle_lanes(draft: Draft) -> None:
    """A road inventory counts the lanes of both directions, and a study those of one."""
    lanes, heading = draft.numbers("lanes"), draft.heading("lanes")
    is_two_way = (draft.texts("two_way") == "yes") & (lanes > 0)
    if not is_two_way.any() or draft.is_as_template("lanes") or _ONE_WAY.search(heading):
        return
    says_both = bool(_BOTH_WAYS.search(heading) or re.search("(?i)tot", heading))
    counts = lanes[is_two_way]
    # Lanes of one direction would often be 1 or 3.
    if not says_both and (draft.stated.get("format") == "gmns" or np.mean(counts % 2 == 0) < 0.8):
        return
    answer = draft.review.ask(
        "lanes_count",
        f"On a two-way road, is {quoted(heading)} for each direction, or for both together?",
        (_EACH, _BOTH),
        best=_BOTH if says_both or len(set(counts)) > 1 else _EACH,
        status="read" if _BOTH_WAYS.search(heading) else "assumed",
    )
    if answer == _BOTH:
        # An odd lane is the center turn lane.
        draft.put_numbers("lanes", np.maximum(lanes // 2, 1), is_two_way)


def tidy_details(draft: Draft) -> None:
    """Lanes and mileposts only describe a link, so a cell that cannot be read stops nothing."""
    if draft.is_own_format:
        return
    for name in filter(draft.has, ("lanes", "begin_milepost", "end_milepost")):
        column, values = SCHEMA["links"].column(name), draft.numbers(name)
        odd = draft.given(name) & ~((values >= column.low) & (values <= column.high))
        if odd.any():
            texts = draft.texts(name)
            draft.put(OWN + draft.heading(name), texts)
            draft.put(name, "", odd)
            draft.review.warn(
                f"{quoted(texts[odd][0])} is not read, and is blank in "
                f"{count(int(odd.sum()), 'row')}.",
                "Write a plain number if it matters.",
                draft.cells.index[odd][0],
                name,
            )


def _share_between_directions(draft: Draft) -> None:
    question = f"Is {quoted(draft.heading('capacity'))} for both directions together, or for each?"
    options = ("together", "each")
    answer = draft.review.ask("directions", question, options, best=options[0], status="assumed")
    if answer == options[0]:
        draft.put_numbers(
            "capacity", draft.numbers("capacity") / 2, draft.texts("two_way") == "yes"
        )


def _is_per_lane(draft: Draft, lanes: Floats, says_per_lane: bool) -> bool:
    capacity = draft.numbers("capacity")
    wide, narrow = (capacity[rows & (capacity > 0)] for rows in (lanes > 1, lanes == 1))
    typical = float(np.median(wide)) if len(wide) else 0
    grows = len(narrow) > 0 and typical > 1.5 * np.median(narrow)
    looks_per_link = typical > _MOST_A_LANE or grows
    is_gmns = (
        draft.stated.get("format") == "gmns" and "vdf" not in draft.heading("capacity").lower()
    )
    best, why = "lane" if says_per_lane or is_gmns else "link", ""
    status: Status = "read"
    if is_gmns and looks_per_link:
        best, status = "link", "assumed"
        why = f" GMNS says per lane, but links with several lanes typically have {typical:,.0f}."
    elif best == "link" and len(wide) and not looks_per_link and not _defines_capacity(draft):
        status = "assumed"
        why = f" Links with several lanes typically have only {typical:,.0f}."
    text = f"Is {quoted(draft.heading('capacity'))} for the whole link or for one lane?{why}"
    return (
        draft.review.ask("capacity_per", text, ("link", "lane"), best=best, status=status) == "lane"
    )
