import re

from playwright.sync_api import expect

CAPACITY = 4


def test_a_bad_cell_is_marked_listed_and_linked(planner):
    page = planner.page
    planner.open_town("/inputs/links")
    planner.type_in(3, CAPACITY, "lots")
    expect(planner.grid_cell(3, CAPACITY)).to_have_class(re.compile("cell-error"))
    planner.go("Schedule")
    planner.sees("1 correction in the links table (capacity)")
    planner.go("Inputs")
    planner.sees("links: alpha is 0.15 in every row.")
    page.get_by_role("link", name="Links, row 5, capacity").click()
    expect(planner.grid_cell(3, CAPACITY)).to_be_focused()
    planner.type_in(3, CAPACITY, "1,200")
    planner.type_in(2, CAPACITY, "800")
    expect(page.locator("#grid-problems")).to_be_empty()
    planner.go("Nodes")
    planner.go("Links")
    expect(planner.grid_cell(3, CAPACITY)).to_have_text("1200")
    expect(planner.grid_cell(2, CAPACITY)).to_have_text("800")


def test_add_paste_find_sort_and_delete_rows(planner):
    page = planner.page
    planner.open_town("/inputs/demand")
    expect(planner.grid_cell(1, 2)).to_have_text("400")
    planner.press("Add row")
    expect(planner.grid_cell(2, "row")).to_have_text("4")
    planner.grid_cell(2, 0).click()
    page.evaluate(
        """(text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
        }""",
        "B\tD\t90\r\nD\tB\t25\r\n",
    )
    expect(planner.grid_cell(3, 2)).to_have_text("25")
    page.get_by_role("columnheader", name="trips").click()
    expect(planner.grid_cell(0, 2)).to_have_text("25")
    page.get_by_placeholder("Find…").fill("90")
    expect(planner.grid_cell(0, 2)).to_have_text("90")
    page.locator('#grid [row-index="0"] input[type=checkbox]').check()
    planner.press("Delete ticked rows")
    planner.answer("Delete")
    expect(page.get_by_role("link", name="Demand")).to_have_text("Demand3")
    page.get_by_placeholder("Find…").fill("")
    expect(planner.grid_cell(1, 2)).to_have_text("400")


def test_a_second_editor_is_not_overwritten(new_tab, faults):
    one, other = new_tab(), new_tab()
    other.page.goto(one.open_town("/inputs/demand") + "/inputs/demand")
    expect(other.grid_cell(0, 2)).to_have_text("1000")
    with one.page.expect_response("**/tables/demand"):
        one.type_in(0, 2, "1111")
    other.type_in(0, 2, "2222")
    other.sees("changed in another tab or by someone else")
    expect(other.grid_cell(0, 2)).to_have_text("1111")
    assert "409" in faults.pop()


def test_settings_refuse_a_bad_value_and_the_calendar_builds(planner):
    page = planner.page
    planner.open_town("/inputs/settings")
    page.get_by_label("Elasticity").fill("-1")
    planner.press("Save settings")
    planner.sees('Elasticity: "-1" is too small.')

    planner.go("Calendar builder")
    page.get_by_label("Years").fill("1")
    expect(page.get_by_label("Budget for 2028")).to_have_count(0)
    page.get_by_label("Period length").select_option("3")
    page.get_by_label("Budget for 2027").fill("$3,000,000")
    planner.press("Build the calendar")
    planner.answer("Build the calendar")
    expect(planner.grid_cell(1, 0)).to_have_text("2027 Apr-Jun")
    expect(planner.grid_cell(1, 4)).to_have_text("3000000")
    planner.go("Schedule")
    planner.sees("Nothing is scheduled yet")


def test_a_project_list_is_filtered_and_placed_on_the_map(planner):
    page = planner.page
    study = planner.open_town(
        plans=None,
        projects="""project,links,duration,capacity_during,County
                    P1,,1,0.5,Allen
                    P2,,1,0.5,"Allen, Wells"
                    P3,,1,0.5,Wells""",
    )
    planner.sees("3 projects not placed yet.")
    page.get_by_role("link", name="Place them").click()
    page.get_by_label("County").select_option("Allen")
    planner.sees("2 of 3")
    planner.press("Remove the others…")
    planner.answer("Remove")
    planner.sees("2 of 2")

    planner.click_map("place-map", -86.05, 40.10, "North Road")
    planner.sees("1 link: ab.")
    planner.press("Save project")
    planner.sees("Saved P1.")
    page.get_by_role("radio", name="P2").check()
    planner.sees("No links yet.")
    page.get_by_text("Click two ends").click()
    planner.click_map("place-map", -86.10, 40.00, "Node D")
    planner.sees("Now click the other end.")
    planner.click_map("place-map", -86.00, 40.00, "Node C")
    planner.sees("1 link: dc.")
    planner.press("Save project")
    planner.sees("Saved P2.")
    page.goto(study)
    expect(page.locator("#gantt tbody tr")).to_have_count(2)


def test_editing_the_plans_table_changes_the_saved_plan(planner):
    planner.open_town("/inputs/plans")
    planner.type_in(2, 2, "2028-02-15")
    planner.go("Schedule")
    planner.works_in("3", "2028 Jan-Apr")
