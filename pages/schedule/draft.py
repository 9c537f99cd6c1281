"""The plan on screen, as it passes between the browser and the server."""

from collections.abc import Collection

from netsched_core.errors import NetschedError
from netsched_core.schedule.starts import base_plan, step_of
from netsched_core.study.model import Plan
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import ConflictError

from ..shared.callbacks import Data

NEW_PLAN = "new"


def saved_state(opened: OpenStudy, plan: str) -> Data:
    """What a draft starts from. A draft has the same keys."""
    saved = None if plan == NEW_PLAN else opened.saved_plan(plan)
    chosen = opened.plan(plan) if saved else base_plan(opened.study)
    starts = chosen.starts
    return {
        "study": opened.id,
        "plan": plan,
        "revision": saved.revision if saved else 0,
        # Pairs, because JavaScript reorders an object's keys where they look like numbers.
        "starts": list(starts.items()),
        "options": list(chosen.options.items()),
        "locked": [project for project in saved.locked if project in starts] if saved else [],
    }


def plan_on_screen(opened: OpenStudy, draft: Data, name: str | None = None) -> Plan:
    """A draft may be older than the inputs, so what they no longer have is dropped."""
    study, starts = opened.study, dict(draft["starts"])
    if name is None:
        name = "New plan" if draft["plan"] == NEW_PLAN else opened.saved_plan(draft["plan"]).name
    valid = {text for text in set(starts.values()) if text and step_of(study, text) is not None}
    known = {p: starts[p] if starts.get(p) in valid else None for p in study.project_index}
    offered = {(p.id, way.option) for p in study.projects for way in p.alternatives if known[p.id]}
    return Plan(
        name, known, {p: option for p, option in draft["options"] if (p, option) in offered}
    )


def save_draft(opened: OpenStudy, draft: Data, plan: Plan, locked: Collection[str]) -> None:
    try:
        opened.plan_store.overwrite(draft["plan"], draft["revision"], plan, locked)
    except ConflictError as fault:
        raise NetschedError(f"{fault} Use Save as to keep yours, or Discard.") from None
