"""Names that look like formulas or markup, through the server and into every download."""

import io
import json
import warnings
from urllib.parse import unquote

import openpyxl
import pyogrio
import pytest

from app import create_app
from netsched_core import Plan
from netsched_core.workspace.workspace import Workspace
from pages.server import downloads
from tests.browser.planner import named_throughout
from tests.support import table


def texts_in_workbook(data):
    """Our own formulas may count and add, but none may hold a planner's text."""
    cells = [c for page in openpyxl.load_workbook(io.BytesIO(data)) for row in page for c in row]
    formulas = [str(cell.value) for cell in cells if cell.data_type == "f"]
    assert [text for text in formulas if text.startswith("=1+1")] == []
    return [cell.value for cell in cells if cell.data_type == "s"]


def texts_in_geojson(data):
    return [v for feature in json.loads(data)["features"] for v in feature["properties"].values()]


def texts_in_geopackage(data):
    with warnings.catch_warnings(action="ignore"):
        layers = [pyogrio.read_dataframe(data, layer=n) for n, _ in pyogrio.list_layers(data)]
    return [value for frame in layers for value in frame.to_numpy().flat if isinstance(value, str)]


READERS = {"xlsx": texts_in_workbook, "geojson": texts_in_geojson, "gpkg": texts_in_geopackage}


@pytest.mark.parametrize(("name", "in_file_name"), [("=1+1", "=1+1"), ("<b>x</b>", "_b_x__b_")])
def test_every_download_keeps_a_name_as_typed(tmp_path, name, in_file_name):
    workspace = Workspace(tmp_path)
    tables = {key: table(text) for key, text in named_throughout(name).items()}
    opened = workspace.open(workspace.studies.create(name, tables))
    starts = {"007": "2027 May-Aug", "12": "2027 Sep-Dec", "3": "2028 Jan-Apr"}
    plans = [opened.saved.plans[0].id, opened.plan_store.add(Plan(name, starts))]
    client = create_app(workspace).server.test_client()
    for file in ("study.xlsx", *downloads._RESULTS):
        answer = client.get(f"/studies/{opened.id}/downloads/{file}", query_string={"plan": plans})
        disposition = unquote(answer.headers["Content-Disposition"])
        assert disposition == f"attachment; filename*=UTF-8''{in_file_name} - {file}"
        if file.endswith(".html"):
            assert "<b>x</b>" not in answer.text
            assert name.replace("<", "&lt;").replace(">", "&gt;") in answer.text
        else:
            assert name in READERS[file.rpartition(".")[2]](answer.data), file
