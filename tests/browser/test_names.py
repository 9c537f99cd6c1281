from playwright.sync_api import expect

from tests.browser.planner import named_throughout

NAME = "<b>x</b>"


def hover_labels(page):
    """What each trace of each chart shows for its first point, as drawn by plotly."""
    return page.locator(".js-plotly-plot").evaluate_all(
        """async (plots) => (await Promise.all(plots.map(async (plot) => {
            const labels = [];
            for (const [curveNumber, { xaxis, yaxis }] of plot._fullData.entries()) {
                Plotly.Fx.hover(plot, [{ curveNumber, pointNumber: 0 }], xaxis + yaxis);
                await new Promise((drawn) => setTimeout(drawn, 70));
                labels.push(plot.querySelector(".hoverlayer").textContent);
            }
            return labels;
        }))).flat()"""
    )


def test_markup_stays_text_on_pages_and_in_hover_labels(planner):
    page = planner.page
    planner.open_town(**named_throughout(NAME))
    for name in ("Map", "Compare", "Businesses", "Inputs", "Export", "Schedule"):
        if name == "Businesses":
            planner.go("Analyses")
        planner.go(name)
        expect(page.locator("main")).to_contain_text(NAME)
        if name in ("Map", "Compare"):
            expect(page.locator(".js-plotly-plot .trace").first).to_be_attached()
            labels = hover_labels(page)
            assert any(NAME in label for label in labels), labels
        expect(page.locator("b, tspan[style*=bold]").get_by_text("x", exact=True)).to_have_count(0)
