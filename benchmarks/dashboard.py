"""Times the dashboard in a real browser, from a click until the result is on screen.

    python -m benchmarks.dashboard [STUDY_FOLDER ...]

The example is always measured. Each figure is the median, then the slowest, of five tries.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from tests.browser.driver import Server, launch_browser

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "example.xlsx"
TRIES = 5
_DRAWN = {
    "Map": "#map .js-line",
    "Compare": "#revenue-loss-by-period .point",
    "Inputs": "#grid [row-index='0'] [col-id='0']:not(:empty)",
    "Schedule": "#gantt tbody",
}
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_MAP_STATE = "JSON.stringify(document.querySelector('#map .js-plotly-plot').{})"


def measure(page: Page, url: str, files: list[Path]) -> dict[str, list[float]]:
    seconds: dict[str, list[float]] = {}

    def timed(name: str, act: Callable[[], object], shown: str) -> None:
        """`shown` is JavaScript whose value changes once the action has had its effect."""
        page.wait_for_function("!document.querySelector('[data-dash-is-loading=true]')")
        before, began = page.evaluate(shown), time.perf_counter()
        act()
        page.wait_for_function(f"(before) => ({shown}) !== before", arg=before)
        page.evaluate(_PAINTED)
        seconds.setdefault(name, []).append(time.perf_counter() - began)

    def visit(name: str) -> None:
        link = page.locator("header").get_by_role("link", name=name)
        timed(f"Open {name}", link.click, f'!!document.querySelector("{_DRAWN[name]}")')

    page.goto(url)
    with page.expect_file_chooser() as chooser:
        page.locator(".drop-zone").click()
    shown = "!!document.querySelector('#gantt tbody')"
    timed("Upload, check and price (once)", lambda: chooser.value.set_files(files), shown)
    for row in range(TRIES):
        cell = (
            page.locator("#gantt tbody tr").nth(row).locator("td:not(.off) [data-period][class='']")
        )
        timed("Move a project", cell.first.click, "document.querySelector('.tiles').textContent")
    for _ in range(TRIES):
        for name in _DRAWN:
            visit(name)
    visit("Map")
    page.locator("#map").hover()
    for _ in range(TRIES):
        timed(
            "Zoom the map",
            lambda: page.mouse.wheel(0, -200),
            _MAP_STATE.format("layout.xaxis.range"),
        )
    for _ in range(TRIES):
        step = page.get_by_role("button", name="Next period").click
        timed("Step the map a period", step, _MAP_STATE.format("data.at(-1).hovertext"))
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="studies as folders of CSV files")
    studies = {"example": [EXAMPLE]}
    studies |= {folder.name: sorted(folder.glob("*.csv")) for folder in parser.parse_args().folders}
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = launch_browser(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        server = Server(Path(folder))
        try:
            results = {name: measure(page, server.url, files) for name, files in studies.items()}
        finally:
            server.kill()
    print(f"| Seconds | {' | '.join(results)} |\n|{' --- |' * (len(results) + 1)}")
    for action in results["example"]:
        tries = (result[action] for result in results.values())
        cells = (f"{statistics.median(each):.2f} ({max(each):.2f})" for each in tries)
        print(f"| {action} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
