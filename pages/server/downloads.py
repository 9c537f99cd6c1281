"""Every file that the dashboard hands out."""

import re
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from urllib.parse import quote

from flask import Blueprint, Response, request

from netsched_core.analysis.kinds import Analysis
from netsched_core.errors import NetschedError
from netsched_core.formats.writing.workbook import blank_template, write_study
from netsched_core.impacts.priced import PricedPlan
from netsched_core.reports.briefing import briefing_html
from netsched_core.reports.excel import workbook_bytes
from netsched_core.reports.excel.worksheets import worksheets_bytes
from netsched_core.reports.gis import geojson_bytes, geopackage_bytes
from netsched_core.reports.wzdx import wzdx_bytes
from netsched_core.study.model import Plan
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.analyses import analyses_for_export
from netsched_core.workspace.store.database import NotFoundError

from ..shared import access

Writer = Callable[[OpenStudy, Sequence[PricedPlan]], bytes]
_RESULTS: dict[str, Writer] = {
    "results.xlsx": lambda opened, plans: workbook_bytes(
        opened.study_with_plans, plans, _analyses(opened)
    ),
    "briefing.html": lambda opened, plans: _briefing(opened, plans, appendix=False),
    "briefing-with-appendix.html": lambda opened, plans: _briefing(opened, plans, appendix=True),
    "layers.gpkg": lambda opened, plans: geopackage_bytes(opened.study, plans[0], day=_day()),
    "flows.geojson": lambda opened, plans: geojson_bytes(opened.study, plans[0], day=_day()),
    "work-zones.geojson": lambda opened, plans: geojson_bytes(
        opened.study, plans[0], "work_zones", day=_day()
    ),
}
# These need no plan's price, which takes a minute on a large study.
_OF_A_SCHEDULE: dict[str, Callable[[OpenStudy, Plan], bytes]] = {
    "user-cost-worksheets.xlsx": lambda opened, plan: worksheets_bytes(opened.study, plan),
    "wzdx.geojson": lambda opened, plan: wzdx_bytes(opened.study, plan, publisher=opened.name),
}
_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".html": "text/html",
    ".gpkg": "application/geopackage+sqlite3",
    ".geojson": "application/geo+json",
}
routes = Blueprint("downloads", __name__)


@routes.get("/downloads/template.xlsx")
def download_template() -> Response:
    return _attachment(blank_template(), "netsched template.xlsx")


@routes.get("/studies/<study>/downloads/<file>")
def download(study: str, file: str) -> Response:
    opened = access.open_study(study)
    if file == "study.xlsx":
        return _attachment(write_study(opened.tables), f"{opened.name} - {file}")
    if file not in _RESULTS | _OF_A_SCHEDULE:
        raise NotFoundError("There is no such download.")
    chosen = list(dict.fromkeys(request.args.getlist("plan")))
    if not chosen:
        raise NetschedError("Choose a plan to export.")
    if file in _OF_A_SCHEDULE:
        chosen, content = chosen[:1], _OF_A_SCHEDULE[file](opened, opened.plan(chosen[0]))
    else:
        content = _RESULTS[file](opened, [opened.price_saved(plan) for plan in chosen])
    plan = f" - {opened.saved_plan(chosen[0]).name}" if len(chosen) == 1 else ""
    return _attachment(content, f"{(opened.name + plan)[:120]} - {file}")


def _briefing(opened: OpenStudy, plans: Sequence[PricedPlan], *, appendix: bool) -> bytes:
    study, analyses = opened.study_with_plans, _analyses(opened)
    return briefing_html(study, plans, analyses, title=opened.name, appendix=appendix).encode()


def _day() -> str | None:
    return request.args.get("date", "")[:40] or None


def _analyses(opened: OpenStudy) -> list[Analysis]:
    return analyses_for_export(opened, list(dict.fromkeys(request.args.getlist("plan"))))


def _attachment(content: bytes, name: str) -> Response:
    """The name loses only what Windows forbids in one."""
    safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).lstrip(". ")
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(safe, safe='')}"}
    headers["Cache-Control"] = "no-store"
    return Response(content, mimetype=_TYPES[PurePosixPath(safe).suffix], headers=headers)
