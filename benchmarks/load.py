"""Twenty planners browse a shared server on loopback while two runs go on.

python -m benchmarks.load

Each is signed in and has a copy of the example under their own name and value of time, so an
answer that was meant for another shows. It exits with 1 on any error or mix-up.
"""

import json
import random
import re
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.common import print_table
from netsched_core.formats.read import import_files
from netsched_core.formats.sources import load_files
from netsched_core.study.tables import Tables
from netsched_core.workspace.editing.edits import setting_values, settings_table
from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.workspace import Workspace
from pages.schedule.draft import saved_state
from tests.browser.driver import Server, free_port
from tests.server.caller import Caller, notice_in

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "example.xlsx"
PLANNERS, RUNS, IDLE_ROUNDS, BUSY_SECONDS = 20, 2, 5, 35
PAUSE_SECONDS = (1.0, 4.0)
Timings = dict[str, list[float]]


class Planner:
    def __init__(self, number: int, workspace: Workspace, url: str, example: Tables) -> None:
        self.mark, self.random = f"planner-{number:02}", random.Random(number)
        self.caller, self.faults = Caller(url), list[str]()
        token = workspace.people.sign_in(Person(self.mark, f"{self.mark}@example.org"))
        self.caller.session.cookies.set("netsched", token)
        self.study = workspace.studies.create(self.mark, self._own(example, number), self.mark)
        opened = workspace.open(self.study)
        self.draft = saved_state(opened, opened.saved.plans[0].id)
        self.figures: str | None = None
        self.steps: dict[str, Callable[[], Any]] = {
            "List the studies": lambda: self._page("/"),
            "Open the schedule": lambda: self._page(f"/studies/{self.study}/schedule"),
            "Price the plan": self._price,
            "Draw the map": self._map,
            "Read a table": self._rows,
            "Save the plan": self._save,
            "Compare": self._compare,
        }

    def take(self, step: str, timings: Timings) -> None:
        began = time.perf_counter()
        try:
            answer = self.steps[step]()
        except Exception as fault:
            self.faults.append(f"{self.mark}, {step}: {fault!r}")
            return
        timings[step].append(time.perf_counter() - began)
        marks = set(re.findall(r"planner-\d\d", json.dumps(answer)))
        if marks != {self.mark}:
            self.faults.append(f"{self.mark}, {step}: got {marks or notice_in(answer)}")

    def browse(self, until: float, timings: Timings) -> None:
        while time.monotonic() < until:
            time.sleep(self.random.uniform(*PAUSE_SECONDS))
            self.take(self.random.choice(list(self.steps)), timings)

    def _own(self, example: Tables, number: int) -> Tables:
        projects, plans = example["projects"], example["plans"]
        first = plans.cells[plans.cells["plan"] == plans.cells["plan"].iloc[0]]
        return {
            **example,
            "projects": replace(projects, cells=projects.cells.assign(name=self.mark)),
            "plans": replace(plans, cells=first.assign(plan=self.mark)),
            "settings": settings_table(
                setting_values(example) | {"value_of_time": str(10 + number)}
            ),
        }

    def _call(self, values: dict[str, Any], output: str = "") -> Any:
        """A slow answer is asked for again, as its page would."""
        while True:
            answer = self.caller.call(values, output)
            if not any(part.endswith("-again") for part in answer.get("sideUpdate", ())):
                return answer

    def _page(self, path: str) -> Any:
        answer = self._call({"url.pathname": path})
        if "cannot be shown" in json.dumps(answer):
            raise ValueError("the page failed")
        return answer

    def _price(self) -> Any:
        answer = self._call({"draft.data": self.draft}, output="figures")
        figures = json.dumps(answer["response"]["figures"])
        if self.figures not in (None, figures):
            raise ValueError("the figures changed")
        self.figures = figures
        # The figures name no one, so the selected project's panel says whose they are.
        selected = {"selected-project.data": self.draft["starts"][0][0], "draft.data": self.draft}
        return self._call(selected, output="project-panel")

    def _map(self) -> Any:
        period = {"map-period.value": "1", "map-time.value": 0, "map-measure.value": "change"}
        return self._call(period | {"map-source.data": self.draft})

    def _rows(self) -> Any:
        asked = {"sortModel": [], "startRow": 0, "endRow": 100}
        source = {"study": self.study, "table": "projects"}
        return self._call({"grid.getRowsRequest": asked, "grid-source.data": source})

    def _save(self) -> Any:
        answer = self._call({"plan-command.data": {"value": "save"}, "draft.data": self.draft})
        self.draft["revision"] += 1
        return answer

    def _compare(self) -> Any:
        compared = {"study": self.study, "plans": [self.draft["plan"]]}
        return self._call({"compared.data": compared})


def keep_running(workspace: Workspace, starters: Sequence[Planner], done: threading.Event) -> None:
    """A run that proves its plan early is started again."""
    while not done.wait(0.3):
        for starter in starters:
            job = workspace.open(starter.study).latest_job(OPTIMIZE)
            if job and job.state in ("failed", "interrupted"):
                starter.faults.append(f"A run {job.state}: {job.error}")
            if job is None or not job.active:
                starter.caller.optimize(starter.study)


def measure(server: Server, workspace: Workspace) -> tuple[Timings, Timings, list[str]]:
    example = import_files(load_files([EXAMPLE])).tables
    everyone = [Planner(n, workspace, server.url, example) for n in range(PLANNERS + RUNS)]
    planners, starters = everyone[:PLANNERS], everyone[PLANNERS:]
    idle: Timings = defaultdict(list)
    busy: Timings = defaultdict(list)
    # Each study's figures, from a server that is doing nothing else.
    for planner in planners:
        planner.take("Price the plan", defaultdict(list))
    for repeat in range(1 + IDLE_ROUNDS):
        for step in planners[-1].steps:
            planners[-1].take(step, idle if repeat else defaultdict(list))
    done = threading.Event()
    with ThreadPoolExecutor(PLANNERS + 1) as pool:
        runs = pool.submit(keep_running, workspace, starters, done)
        until = time.monotonic() + BUSY_SECONDS
        try:
            list(pool.map(lambda planner: planner.browse(until, busy), planners))
        finally:
            done.set()
        runs.result()
    faults = [fault for planner in everyone for fault in planner.faults]
    if len({planner.figures for planner in planners}) < PLANNERS:
        faults.append("Two planners were given the same figures.")
    for starter in starters:
        opened = workspace.open(starter.study)
        job = opened.latest_job(OPTIMIZE)
        if not (job and job.progress) and len(opened.saved.plans) < 2:
            faults.append("A run never got under way.")
    return idle, busy, faults


def main() -> int:
    with TemporaryDirectory() as name:
        workspace, port = Workspace(Path(name, "data")), free_port()
        # Sessions are put straight into the store, so no provider is called.
        url = f"http://127.0.0.1:{port}"
        settings = f'public_url="{url}"\nissuer="{url}"\nclient_id="-"\nclient_secret="-"'
        (workspace.folder / "sign-in.toml").write_text(settings, "utf-8")
        server = Server(Path(name), port)
        try:
            idle, busy, faults = measure(server, workspace)
        finally:
            server.kill()
        faults += server.log.read_text("utf-8", "replace").splitlines()
    for timings in (idle, busy):
        timings["All"] = [seconds for each in timings.values() for seconds in each]
    print_table(
        ("step", "idle p95, ms", "busy median, ms", "busy p95, ms", "busy requests"),
        (
            (step, _ms(idle[step], 95), _ms(busy[step], 50), _ms(busy[step], 95), len(busy[step]))
            for step in idle
        ),
    )
    print("", *faults[:20], f"{len(faults)} errors or mix-ups", sep="\n")
    return int(bool(faults))


def _ms(seconds: Sequence[float], percentile: int) -> str:
    return f"{1000 * np.percentile(seconds, percentile):,.0f}" if seconds else "-"


if __name__ == "__main__":
    sys.exit(main())
