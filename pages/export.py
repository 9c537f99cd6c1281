"""The Export page: the chosen plans as files."""

from dash import dcc, html

from netsched_core.reports.gis import has_coordinates
from netsched_core.workspace.opened import OpenStudy

from .shared.addresses import Address, study_url
from .shared.plans import chosen_plans, out_of_date_note, plan_chips
from .shared.widgets import PLAIN, PRIMARY, QUIET, Node, card, download_link, hint, note

MOST_PLANS = 8
_LAYERS = {
    "layers.gpkg": "GeoPackage",
    "flows.geojson": "Flows GeoJSON",
    "work-zones.geojson": "Zones GeoJSON",
}


def layout(opened: OpenStudy, address: Address) -> Node:
    chosen = chosen_plans(opened, address, MOST_PLANS)

    def link(label: str, file: str, look: str = PLAIN) -> Node:
        return download_link(label, study_url(opened.id, "downloads", file, plan=chosen), look)

    inputs = card(
        "The study itself",
        html.P("Every input table and saved plan, to edit in Excel or send to a colleague."),
        link("Download the study", "study.xlsx"),
    )
    if opened.inputs.study is None or not chosen:
        lacking = "a plan" if opened.inputs.study else "complete inputs and a plan"
        url = study_url(opened.id)
        advice = [f"Results need {lacking}. ", dcc.Link("Go back to the study.", href=url)]
        return html.Div([note(advice), inputs], className="narrow")
    workbook = card(
        "Excel workbook",
        html.P(
            "A Gantt sheet for each plan, ready to print, with the summary, spending, businesses, "
            "analyses and assumptions. Change its plans in Excel and upload it again to price them."
        ),
        link("Download the workbook", "results.xlsx", PRIMARY),
    )
    briefing = card(
        "Briefing for a manager",
        html.P("One file that opens in any browser, without netsched or the internet."),
        link("Download the briefing", "briefing.html"),
    )
    layers: Node = [
        html.Div(
            [
                html.Strong(opened.saved_plan(plan).name),
                *(
                    download_link(label, study_url(opened.id, "downloads", file, plan=plan), QUIET)
                    for file, label in _LAYERS.items()
                ),
            ]
        )
        for plan in chosen
    ]
    if not has_coordinates(opened.study):
        layers = hint("This needs longitude and latitude in the nodes table.")
    gis = card(
        "Map layers",
        html.P("Flows and work zones in each period, for ArcGIS or QGIS."),
        html.Div(layers, className="layers"),
    )
    compare = dcc.Link("Compare", href=study_url(opened.id, "compare", plan=chosen))
    return html.Div(
        [
            card(
                "Plans to export",
                plan_chips(opened, "export", chosen, MOST_PLANS),
                hint(
                    "The others are measured against the first. Save a plan's moves to export them."
                ),
            ),
            out_of_date_note(opened, [opened.saved_plan(plan) for plan in chosen]),
            html.Div([workbook, briefing, gis, inputs], className="pairs"),
            hint(
                [
                    "For slides, every chart and map has a Save picture button. Most are on ",
                    compare,
                    ".",
                ]
            ),
        ],
        className="narrow",
    )
