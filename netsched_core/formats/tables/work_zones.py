"""Turns a project's MOT text into its closure, its lanes closed and its times of day."""

import re

import numpy as np
import pandas as pd

from netsched_core.formats.cells.draft import OWN, Draft, Drafts
from netsched_core.formats.notation.traffic_control import (
    control_of,
    is_some_days_only,
    time_of_work,
)
from netsched_core.formats.notation.values import NOT_GIVEN
from netsched_core.study.cells import quoted
from netsched_core.study.defaults import times_table
from netsched_core.study.schema import SCHEMA
from netsched_core.study.timeline import is_night
from netsched_core.words import count, listing

_CLOSURES = SCHEMA["projects"].column("closure").choices
_LATER = "decide later"
_MOST_QUESTIONS = 15
_ADD_TIMES, _ALL_DAY = "add times of day", "count all day"
_ALL_LANES = re.compile(r"(?i)all|both|full|all lanes")


def read_traffic_control(draft: Draft, drafts: Drafts) -> None:
    texts = draft.texts("closure")
    if not draft.is_as_template("lanes_closed"):
        _count_lanes(draft)
    if any(text.casefold() not in ("", *_CLOSURES) for text in texts):
        draft.put(OWN + draft.heading("closure"), texts)
        _read_closures(draft)
    if draft.has("lanes_closed") and not draft.is_as_template("lanes_closed"):
        closures, lanes = draft.texts("closure"), draft.numbers("lanes_closed")
        is_open = (lanes == 0) & (closures == "") & ~draft.given("capacity_during")
        draft.put("closure", "none", is_open)
        draft.put("lanes_closed", "", (lanes == 0) | ~np.isin(closures, ["", "lane", "crossover"]))
    if draft.table != "link_closures":
        _read_times(draft, drafts, texts)


def _count_lanes(draft: Draft) -> None:
    """Cells such as `1 of 2`, `1 lane` and `All`."""
    texts = draft.texts("lanes_closed")
    if not draft.has("lanes_closed"):
        return
    is_all = np.array([bool(_ALL_LANES.fullmatch(text)) for text in texts], dtype=bool)
    if is_all.any():
        draft.put("closure", "full", is_all & ~draft.given("closure"))
    plain = [re.sub(r"(?i)^(\d+) *(of *\d+)? *(lanes?)?$", r"\1", text) for text in texts]
    draft.put("lanes_closed", np.where(is_all, "", plain).tolist())


def _read_closures(draft: Draft) -> None:
    texts, closures, lanes = (draft.texts(name) for name in ("closure", "closure", "lanes_closed"))
    has_numbers, doubts = draft.given("capacity_during") | draft.given("capacity_lost"), 0
    for text, uses in pd.Series(texts).value_counts().items():
        rows, control = texts == text, control_of(str(text))
        if str(text).casefold() in ("", "tbd", *NOT_GIVEN):
            closures[rows] = ""
            continue
        closure = next(iter(control.closures), "")
        if len(control.closures) != 1 and not has_numbers[rows].all():
            closure = closure or ("lane" if control.is_vague else "")
            doubts += 1
            if doubts <= _MOST_QUESTIONS:
                closure = _ask(draft, str(text), int(uses), closure)
            else:
                closure = ""
        closures[rows] = closure
        if control.lanes and closure == "lane":
            lanes[rows & (lanes == "")] = str(control.lanes)
    draft.put("closure", closures)
    if lanes.any():
        draft.put("lanes_closed", lanes)
    if doubts > _MOST_QUESTIONS:
        draft.review.warn(
            f"{doubts - _MOST_QUESTIONS:,} more descriptions under "
            f"{quoted(draft.heading('closure'))} are unclear, and were left blank.",
            "Choose those projects' closures in the projects table.",
        )
    if some := [text for text in dict.fromkeys(texts) if is_some_days_only(text)]:
        draft.review.warn(
            f"{listing(map(quoted, some), most=3)} will count on every day of the work.",
            "If the zone stands on fewer days, give that number as the project's days.",
        )


def _ask(draft: Draft, text: str, uses: int, best: str) -> str:
    answer = draft.review.ask(
        "closure of " + " ".join(re.findall(r"\w+", text.casefold()))[:60],
        f"Which closure is {quoted(text)} under {quoted(draft.heading('closure'))} "
        f"({count(uses, 'project')})?",
        (*_CLOSURES, _LATER),
        best=best or _LATER,
        status="assumed",
    )
    return "" if answer == _LATER else answer


def _read_times(draft: Draft, drafts: Drafts, described: np.ndarray) -> None:
    """Bring `night` or `daytime only` to the names of the study's times of day."""
    known = {name.casefold() for name in drafts.texts("times", "time")}
    given, meant = draft.texts("closed_at"), []
    for text, mot in zip(given, described, strict=True):
        is_named = set(re.split(" *; *", text.casefold())) <= known
        is_literal = bool(text) and (is_named or draft.is_as_template("closed_at"))
        meant.append(None if is_literal else time_of_work(text or mot))
    wanted = {time for time in meant if time}
    names = _time_names(draft, drafts, sum(map(bool, meant))) if wanted else []
    cells = {time: "; ".join(_times_for(time, names)) for time in wanted} | {"": ""}
    if unmet := [time for time in wanted if names and not cells[time]]:
        draft.review.warn(
            f"None of the study's times of day is {listing(unmet, joiner='or')}, so such work "
            "zones stand all day.",
            "Choose their times in the projects table.",
        )
    if any(time is not None for time in meant):
        pairs = zip(given, meant, strict=True)
        draft.put("closed_at", [text if time is None else cells[time] for text, time in pairs])


def _times_for(time: str, names: list[str]) -> list[str]:
    nights = list(filter(is_night, names))
    peaks = [name for name in names if re.search(r"(?i)(?<!off.)(?<!off)peak|^[ap]m$|rush", name)]
    if time == "night":
        return nights
    excluded = peaks if time == "off-peak" else nights
    return [name for name in names if excluded and name not in excluded]


def _time_names(draft: Draft, drafts: Drafts, projects: int) -> list[str]:
    if "times" not in drafts:
        has_hours = drafts.texts("periods", "hours").any()
        answer = draft.review.ask(
            "times",
            f"Some work zones stand only part of the day ({count(projects, 'project')}), and the "
            "study has no times of day. Add peak, day and night? They count all 24 hours of "
            "traffic, in place of the periods' own hours.",
            (_ADD_TIMES, _ALL_DAY),
            best=_ALL_DAY if has_hours else _ADD_TIMES,
            status="assumed",
        )
        if answer == _ADD_TIMES:
            drafts.adopt("times", times_table(), draft.review)
    return list(drafts.texts("times", "time"))
