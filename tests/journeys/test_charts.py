"""The chart component, under the content security policy."""

from tests.support.visitor import Visitor

_CHART = "Chart.getChart(document.querySelector('#stack canvas'))"


def test_a_chart_is_read_by_keys_filtered_by_its_legend_and_redrawn_by_a_filter(
    chromium, served_demo
):
    visitor = Visitor(chromium, served_demo)
    page, figure = visitor.page, visitor.page.locator("#stack [data-drawn]")
    visitor.sign_in("Outage coordinator")
    visitor.follow("Fleet")

    def ticks():
        figure.wait_for()
        return page.evaluate(f"{_CHART}.scales.y.ticks.map(each => [each.value, each.label])")

    before = ticks()
    assert all(label == f"{value:,} MW" and value % 10 == 0 for value, label in before)

    figure.locator(".drawing").press("End")
    figure.get_by_text("The numbers").click()
    head, *cells = figure.locator("tbody tr").last.locator("th, td").all_inner_texts()
    figure.locator(".drawing").press("End")
    visitor.sees(head, "#stack .readout")
    visitor.sees(f"All RA out {cells[-1]} MW", "#stack .readout")

    figure.get_by_role("button", name="Gas").click()
    assert ticks()[-1] < before[-1]

    page.get_by_label("Stack by").select_option("cause")
    visitor.sees("Plant trouble", "#stack [data-drawn] .legend")
    figure.locator(".drawing").press("Home")
    figure.locator(".drawing").press("Enter")
    visitor.sees("00:00 to 01:00 PT", "#results h2")
    assert visitor.faults == []
