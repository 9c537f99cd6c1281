"""What a planner does from week to week: a slip, a few moves, and runs that need more time."""

import re

from playwright.sync_api import expect

from netsched_core.workspace.running import tasks
from netsched_core.workspace.store.jobs import Job
from netsched_core.workspace.workspace import Workspace
from tests.browser.planner import DATED, TOWN


def test_a_slip_shows_its_collisions_and_is_saved(planner):
    page, slip = planner.page, planner.page.locator("#slip")
    planner.open_town(**DATED, rules="rule,project,other\napart,007,12")
    planner.select("007")
    page.get_by_text("This project slipped").click()
    planner.press("Show what it collides with")
    expect(slip).to_contain_text("Give a finish later than the planned one, May 23, 2027.")
    page.get_by_label("New finish").fill("2027-06-11")
    planner.press("Show what it collides with")
    expect(slip).to_contain_text("It would collide with 1 project12 (South culvert)")
    expect(slip).to_contain_text("from Jun 7, 2027 to Jun 8, 2027, on")
    expect(slip).to_contain_text("must be kept apart")
    planner.press("Save the slip")
    planner.sees("Saved the slip")
    planner.works_in("007", "May 3 to Jun 11, 2027")
    expect(page.get_by_role("button", name="Lock 007")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_text("Not saved yet")).to_be_hidden()
    planner.sees("Not feasible: 1 violation")


def test_a_search_that_was_cut_short_says_so_and_goes_on(planner, server):
    # Written as the run would leave it, since no search of so small a town runs out of time.
    study = planner.open_town("/export")
    workspace = Workspace(server.folder / "data")
    opened = workspace.open(study.rpartition("/")[2])
    result = {"starts": opened.plan(opened.saved.plans[0].id).starts, "closure_options": {}}
    result |= {"status": "best found", "seconds": 10.0, "equilibria": 9, "settings": {}}
    result |= {"ending": "out of time", "suggested_time_limit": 300.0}
    options = {"method": "exact", "time_limit": 10.0, "seed": 0}
    job = Job(
        "cut",
        opened.id,
        tasks.OPTIMIZE,
        options,
        "done",
        None,
        {},
        result,
        "",
        "",
        opened.inputs.hash,
        {},
        "",
    )
    tasks.save_optimized(workspace.database, job)

    planner.go("Compare")
    planner.sees("The search was cut short before it found anything better than Current.")
    planner.sees("Cut short. The search ran out of its 10 s")
    planner.press("Go on for 5 minutes")
    planner.sees("Optimized 2 saves")
    expect(planner.page.get_by_text("Cut short.")).to_have_count(0)


def test_a_false_gain_offers_the_switch_to_surplus(planner):
    page = planner.page
    planner.open_town(
        links=TOWN["links"].replace("30,900", "90,900"),
        settings="setting,value\nuser_cost,travel time",
    )
    expect(page.locator("#figure-user_cost")).to_contain_text("-$")
    for name in ("Map", "Compare", "Schedule"):
        planner.go(name)
        planner.sees("look like a gain for road users")
    planner.press("Count surplus instead")
    planner.sees("Hours lost")
    expect(page.locator("#figure-user_cost")).not_to_contain_text("-$")
    expect(page.locator("#cautions")).to_be_empty()


def test_the_few_best_moves_repair_a_plan_and_become_one(planner):
    page = planner.page
    clashing = DATED["plans"].replace("06-07", "05-10")
    planner.open_town(**DATED | {"plans": clashing}, rules="rule,project,other\napart,007,12")
    planner.sees("Not feasible")
    planner.press("Lock 007")
    page.get_by_role("link", name="find the few moves that matter").click()
    planner.sees("with your unsaved moves")
    page.get_by_label("Shift a project by at most").select_option(label="2 weeks")
    planner.press("Find the best moves")
    expect(page.locator(".headline")).to_contain_text(
        "Moving this project makes the plan feasible, and saves $"
    )
    move = page.locator(".move-list tbody tr")
    expect(move.locator("th")).to_contain_text("12 (South culvert)")
    expect(move.locator("th small")).to_contain_text("North bridge")
    # Within two weeks, the bridge is open on these start days alone.
    clear = re.compile("Apr 26|May 1,|May 24")
    expect(move.locator("td")).to_contain_text(["May 10, 2027", clear, "$"])
    expect(page.locator("#moves-curve .point").first).to_be_visible()
    clear_day = move.locator("td").nth(1).inner_text().partition(",")[0]
    planner.press("Save as a plan…")
    planner.answer("Save", "Repaired")
    planner.sees("Repaired saves")
    planner.works_in("12", clear_day)
    expect(page.get_by_role("button", name="Lock 007")).to_have_attribute("aria-pressed", "true")


def test_a_project_and_a_fair_week_are_added_from_the_schedule(planner):
    page = planner.page
    planner.open_town(**DATED)
    planner.drag("12", "2027-06-14")
    for link, typed in (
        (
            "Add a project",
            {"Project": "008", "Days of work": "5", "Start in Current": "2027-08-02"},
        ),
        ("Add a blackout", {"Blackout": "Fair", "Start": "2027-08-04", "End": "2027-08-08"}),
    ):
        page.locator(".toolbar summary", has_text="Add").click()
        page.get_by_role("link", name=link).click()
        expect(page.locator(".gantt-box")).to_have_count(0)
        for label, text in typed.items():
            page.get_by_label(re.compile(f"^{label}(Its .*)?$")).fill(text)
        if link == "Add a project":
            page.get_by_label("Closure or MOT").select_option("flagged")
            planner.click_map("place-map", -86.05, 40.10, "North Road")
            planner.sees("On North Road.")
        planner.press("Save project" if link == "Add a project" else "Add")
        planner.works_in("008", "Aug 2 to Aug 6, 2027")
    planner.works_in("12", "Jun 14")
    expect(page.locator("#violations")).to_contain_text("Fair")
    planner.select("008")
    page.get_by_role("link", name="Change this project").click()
    expect(page.get_by_label("Days of work")).to_have_value("5")
