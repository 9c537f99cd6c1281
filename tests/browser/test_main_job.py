"""The whole path. Set NETSCHED_COMMAND to run it against an installed netsched."""

import io

import openpyxl
from playwright.sync_api import expect

from netsched_core import evaluate, optimize
from netsched_core.formats.writing.workbook import write_study
from netsched_core.reports import palette
from netsched_core.reports.comparison import headline
from netsched_core.study.build import build_study
from tests.browser.planner import TOWN
from tests.support import table


def test_upload_optimize_compare_download(planner, tmp_path):
    tables = {name: table(text) for name, text in TOWN.items()}
    study = build_study(tables)
    current, best = evaluate(study, "Current"), optimize(study)
    (tmp_path / "Town.xlsx").write_bytes(write_study(tables))

    planner.page.goto(planner.url)
    planner.send(tmp_path / "Town.xlsx")
    planner.works_in("007", "2027 May-Aug")
    planner.press("Optimize")
    planner.sees("Proven best")
    planner.page.get_by_role("link", name="See the comparison").click()
    expect(planner.page.locator(".headline")).to_contain_text(
        headline(best, current).split(" by ")[0].removeprefix(best.name)
    )
    expect(planner.page.locator("#schedules .moved").first).to_contain_text("CurrentOptimized")
    planner.page.get_by_role("link", name="Export these").click()
    download = planner.download("Download the workbook")

    assert download.suggested_filename == "Town - results.xlsx"
    workbook = openpyxl.load_workbook(io.BytesIO(download.path().read_bytes()), data_only=True)
    rows = [[cell for cell in row if cell is not None] for row in workbook["Summary"].values]
    costs = next(row for row in rows if row and str(row[0]).startswith("Disruption"))
    rounded = [round(cell) for cell in costs if isinstance(cell, int | float)]
    assert round(current.disruption) in rounded
    assert round(best.disruption) in rounded
    gantt = next(sheet for sheet in workbook if "Optimized" in sheet.title)
    assert {"007", "=1+1"} <= {cell for row in gantt.values for cell in row}
    assert palette.REHABILITATION[1:] in {c.fill.fgColor.rgb[2:] for row in gantt for c in row}


def test_the_example_opens_on_every_page(planner):
    page = planner.page
    page.goto(planner.url)
    planner.press("Open example")
    expect(page.locator("#gantt tbody tr")).to_have_count(32)
    for mark in ("Full closure", "Blackout"):
        expect(page.locator("#gantt .legend")).to_contain_text(mark)
    planner.go("Map")
    expect(page.locator("#map .legend")).to_contain_text("Work zones")
    planner.go("Compare")
    planner.sees("Current costs road users and businesses")
    planner.go("Inputs")
    expect(planner.grid_cell(0, 1)).to_contain_text("Ring Freeway")


def test_a_slow_part_says_what_it_is_doing(planner):
    page = planner.page
    planner.open_town()
    expect(page.locator(".tiles")).to_be_visible()
    label = """() => {
        const { content, visibility } = getComputedStyle(
            document.getElementById("figures").parentNode, "::after");
        return `${content} ${visibility}`;
    }"""
    page.wait_for_function(f"() => ({label})() === '\"Pricing…\" hidden'")
    page.locator("#figures-wait").evaluate("wait => wait.append(' ')")
    page.wait_for_function(f"() => ({label})() === '\"Pricing…\" visible'")
