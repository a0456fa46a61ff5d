"""The dashboard in Chromium, against services on real ports."""

import re

import httpx2
import pytest
from playwright.sync_api import expect

from tests.app.service import day_of, small_day
from vdv_app.examples import examples
from vdv_client import Client

pytestmark = pytest.mark.xdist_group("browser")

MARKUP = '<img src="x" onerror="alert(1)"><b>bold</b>'
CHART_OF_A_NAME = """async (name) => {
    const { axis, chart, label } = await import("/dashboard/kit/chart.js");
    document.body.append(chart("", [{ y: [1] }], { xaxis: axis(label(name)) }));
}"""


def from_a_drop_to_a_price(visitor, client):
    visitor.sees("Open fit")
    expect(visitor.page.get_by_role("row", name="day.json")).to_contain_text(client.calibration().quality.verdict)
    visitor.follow("Pricer")
    visitor.field("Symbols").fill(examples().symbol)
    visitor.press("Price them")
    assert visitor.prices(1) == [round(client.price(examples().symbol).results[0].price, 4)]


def test_from_dropping_a_file_to_reading_a_price(serve, visitor):
    url = str(serve().http.base_url)
    visitor.open(url)
    visitor.sees("No jobs yet")
    visitor.drop("day.json", small_day())
    visitor.press("Calibrate")
    with Client(url) as client:
        from_a_drop_to_a_price(visitor, client)
    assert visitor.refusals == []


def test_under_a_prefix_from_an_address_with_no_last_slash(serve, visitor):
    url = str(serve(VDV_ROOT_PATH="/desk/vdv").http.base_url).rstrip("/")
    assert url.endswith("/desk/vdv")
    visitor.url = url  # A request that leaves the prefix is a fault, as a proxy would not pass it on.
    visitor.page.goto(url)
    assert visitor.faults == [f"A request to {url}"]
    visitor.faults.clear()
    visitor.sees("No jobs yet")
    visitor.follow("History")
    expect(visitor.page).to_have_url(f"{url}/#/history")
    visitor.follow("API")
    visitor.sees("/snapshots/backfill")
    assert visitor.refusals == []


def test_from_dropping_a_file_to_reading_a_price_with_a_key(empty, visitor):
    reader, writer = empty.key("read"), empty.key("write")
    visitor.open(empty.url)
    visitor.give_key("a-guess")
    visitor.sees("unknown or revoked")
    visitor.give_key(reader)
    visitor.drop("day.json", small_day())
    visitor.press("Calibrate")
    visitor.sees("needs a write key")
    visitor.give_key(writer)
    with Client(empty.url, reader) as client:
        from_a_drop_to_a_price(visitor, client)
    assert visitor.refusals == [401, 401, 403]
    assert writer not in visitor.page.url + visitor.page.content() + visitor.page.evaluate(
        "JSON.stringify(localStorage)"
    )
    visitor.press("Forget key")
    visitor.sees("Enter an API key")


def test_a_refused_file_stays_to_be_sent_again_and_its_name_stays_text(empty, visitor):
    empty.is_working = False
    rows = [row for row in examples().snapshot["options"] if row["root"] == "VIX"]
    columns = ["expiry", "strike", "type", "bid", "ask"]
    table = "\n".join([",".join(columns), *(",".join(str(row.get(name) or "") for name in columns) for row in rows)])
    name = MARKUP.replace('"', "'").replace("</b>", "") + ".csv"
    visitor.open(empty.url)
    visitor.drop(name, table.encode())
    visitor.field("Underlying").select_option("VIX")
    visitor.press("Calibrate")
    expect(visitor.page.get_by_role("alert")).to_contain_text(name)
    expect(visitor.field("Valuation time")).to_be_focused()
    visitor.page.keyboard.type("2025-06-04 16:00")
    visitor.page.keyboard.press("Enter")

    visitor.press("Cancel")
    expect(visitor.page.get_by_role("row", name=name)).to_contain_text("cancelled")
    empty.is_working = True
    visitor.press("Run again")
    visitor.sees("no SPX options")
    visitor.follow(name)
    visitor.sees("Arbitrage in the quotes")
    expect(visitor.page.get_by_role("row", name=name)).to_contain_text(str(len(rows)))
    assert visitor.page.locator("main img, main b").count() == 0
    assert visitor.refusals == [422]


def test_files_dropped_together_make_a_job_of_each_day(empty, visitor):
    empty.is_working = False
    before = small_day(as_of="2025-06-03T16:00:00-04:00")
    visitor.open(empty.url)
    visitor.sees("No jobs yet")
    visitor.drop_all({"a": day_of("SPX"), "b": before, "c": day_of("VIX"), "undated": small_day(as_of=None)})
    visitor.sees("needs a valuation time")
    visitor.press("Calibrate 2 days")
    expect(visitor.page.get_by_role("alert")).to_contain_text(re.compile("^undated: .*send its day alone"))
    visitor.press("Remove undated")
    visitor.press("Calibrate 2 days")
    newest_first = [re.compile("2025-06-04 16:00a, c"), re.compile("2025-06-03 16:00b")]
    expect(visitor.page.locator("tbody tr")).to_have_text(newest_first)
    assert visitor.refusals == []


def test_every_page_draws_and_its_link_opens_it_again(stocked, visitor):
    visitor.open(stocked.url)
    expect(visitor.figure("SPX inside bid-ask")).to_contain_text(f"{stocked.report.fit.spx.inside_percent:.1f}%")
    visitor.sees_charts(4)
    visitor.follow("Smiles")
    page, last = visitor.page, stocked.report.fit.expiries[2]
    visitor.sees_charts(1)
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    visitor.follow("Calibrate")
    visitor.sees("newest first")
    page.go_back()
    expect(page.get_by_role("heading", name=f"{last.root} {last.expiry}")).to_be_visible()

    for tab, charts in {"Errors": 2, "Model": 5, "Consistency": 1}.items():
        visitor.follow(re.compile(f"^{tab}$"))
        visitor.sees_charts(charts)
        for text in ("VIX calls, when VIX moves", "days worse than −20%", "VIX smile slope") * (tab == "Model"):
            visitor.sees(text)
    visitor.press("Run the test")
    visitor.sees("Consistent: no bin")
    visitor.follow("Data and warnings")
    expect(visitor.figure("Option rows")).to_contain_text(str(len(examples().snapshot["options"])))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_bytes() == small_day()

    visitor.follow("History")
    visitor.sees("25-delta put less call")
    visitor.sees_charts(7)
    visitor.follow("Fit and parameters")
    visitor.sees("jumps included")
    visitor.sees_charts(6)
    visitor.follow("2025-06-03 16:00")
    visitor.sees("No VIX options in this snapshot")
    visitor.sees_charts(3)
    assert visitor.refusals == []

    visitor.press("Withdraw")
    visitor.sees("Restore")
    assert stocked.client.calibration(stocked.spx_only.id).withdrawn_at is not None
    visitor.press("Restore")
    visitor.sees("Withdraw")

    page.goto(f"{stocked.url}/#/calibrations/nothing")
    visitor.sees("There is no calibration with the id 'nothing'")

    page.evaluate(CHART_OF_A_NAME, name := f'{MARKUP}<a href="/x">&amp; %{{y}}</a>')
    expect(page.locator("body > vdv-chart .xtitle")).to_have_text(name)
    page.locator("body > vdv-chart").evaluate("(chart) => chart.remove()")


def test_a_portfolio_shows_its_totals_and_none_while_a_position_has_no_price(stocked, visitor):
    visitor.open(stocked.url, "#/pricer")
    visitor.fill_in({"Symbols": f"{examples().symbol}, SPX200117C03000000"})
    visitor.press("Price them")
    visitor.page.get_by_label("Portfolio risk").check()
    visitor.sees("has expired")
    visitor.sees("No totals")
    visitor.field(f"Quantity of {examples().symbol}").fill("-30")
    visitor.field("Remove SPX200117").click()
    totals = stocked.client.portfolio({"symbol": examples().symbol, "quantity": -30}).totals
    expect(visitor.figure("SPX vega")).to_contain_text(f"−{-totals.spx.vega:,.0f}")
    visitor.sees("SPX and VIX grid")
    visitor.sees_charts(2)
    assert visitor.refusals == []


def test_the_ticket_prices_every_kind_and_a_link_keeps_the_book(stocked, visitor):
    visitor.open(stocked.url, "#/pricer")
    visitor.field("Paths").fill("2000")
    visitor.page.get_by_label("Greeks").uncheck()
    first, future = stocked.report.fit.expiries[0], stocked.report.fit.futures[0]
    spx, vix = {"root": first.root, "expiry": first.expiry}, {"root": "VIX", "expiry": future.expiry}
    tickets = [
        ({"Type": "put", "Expiry": "0", "Strike": "5900"}, spx | {"type": "put", "strike": 5900}),
        ({"Only if VIX above": "20"}, spx | {"type": "put", "strike": 5900, "vix_above": 20}),
        (
            {"Only if VIX above": "", "Barrier(?! level)": "down-and-out", "Barrier level": "5500"},
            spx | {"type": "put", "strike": 5900, "barrier": 5500, "barrier_type": "down-and-out"},
        ),
        (
            {"Touched": "Yes"},
            spx | {"type": "put", "strike": 5900, "barrier": 5500, "barrier_type": "down-and-out", "touched": True},
        ),
        ({"Type": "digital_call"}, spx | {"type": "digital_call", "strike": 5900}),
        ({"Type": "variance_swap"}, spx | {"type": "variance_swap"}),
        (
            {"Type": "forward_start_put", "Start(?!s)": "2025-06-11"},
            spx | {"type": "forward_start_put", "strike": 1, "start": "2025-06-11"},
        ),
        (
            {"Type": "cliquet", "Start(?!s)": "", "Period months": "1", "Cap": "0.02", "Floor": "-0.01"},
            spx | {"type": "cliquet", "period_months": 1, "cap": 0.02, "floor": -0.01},
        ),
        ({"Type": "volatility_swap"}, spx | {"type": "volatility_swap"}),
        ({"Type": "spot"}, {"root": "SPX", "type": "spot"}),
        ({"On(?!ly)": "VIX", "Type": "future", "Expiry": "0"}, vix | {"type": "future"}),
    ]
    for count, (entries, _) in enumerate(tickets, 1):
        visitor.fill_in(entries)
        visitor.press("Price it")
        visitor.prices(count)

    visitor.fill_in({"SPX spot": "5800", "VIX spot": "21"})
    visitor.page.keyboard.press("Enter")
    expect(visitor.page).to_have_url(re.compile("vix_spot=21"))
    visitor.page.reload()
    live = stocked.client.price([terms for _, terms in tickets], spx_spot=5800, vix_spot=21, paths=2000)
    assert visitor.prices(len(tickets)) == [round(result.price, 4) for result in live.results]


def test_a_dropped_book_shows_its_risk_scenarios_and_profit_until_it_is_forgotten(stocked, visitor):
    held = {examples().symbol: -30, "VXQ5": 7, "ESU5": -2, "SPY": 500}
    rows = ["SPX200117C03000000,1", *(f"{symbol},{size}" for symbol, size in held.items()), "<b>bold</b>,1", "Total,9"]
    positions = [{"symbol": symbol, "quantity": size} for symbol, size in held.items()]
    page = visitor.page

    def answer(route, **fields):
        return httpx2.post(f"{stocked.url}/{route}", json={"positions": positions, **fields}, trust_env=False).json()

    def shows(name, amount, style=",.0f"):
        expect(visitor.figure(name)).to_contain_text(format(amount, style).replace("-", "−"))

    visitor.open(stocked.url, "#/pricer")
    visitor.drop("book.csv", "\n".join(["Symbol,Qty", *rows]).encode())
    shows("SPX vega", answer("portfolio")["totals"]["spx"]["vega"])
    for text in ("2 rows are left out", "Line 2, SPX200117C03000000:", "<b>bold</b>"):
        visitor.sees(text)
    expect(page.locator(".notice.fair")).to_have_text(re.compile("^Line 6: SPY is taken as[^:]*$"))
    page.get_by_text("1 row of the file is not a position").click()
    visitor.sees("Line 8: a total")
    assert page.locator("main b").count() == 0
    visitor.sees("it settled at 2020-01-17 09:30,")

    visitor.follow("Scenarios")
    falls = [each / 10 for each in range(-60, 40)]
    visitor.field("Scenarios").fill("spx\tvix\n-5%\t1\n\n-5\t1")
    visitor.press("Run them")
    expect(page.get_by_role("alert")).to_contain_text("line 4, spx is a share")
    visitor.field("Scenarios").fill("\n".join(["spx\tvix", *(f"{each}%\t1" for each in falls)]))
    visitor.press("Run them")
    own = [{"spx": each / 100, "vix": 1} for each in falls]
    shows("Value at risk", answer("scenarios", scenarios=own, confidence=0.99)["value_at_risk"])

    visitor.follow("Profit explained")
    page.reload()
    explained = answer("explain", from_calibration_id=stocked.spx_only.id, to_calibration_id=stocked.report.id)
    shows("Profit", explained["profit"], "+,.0f")
    expect(page.locator("tbody tr")).to_have_count(len(held))
    visitor.sees(f"→ {answer('portfolio')['spx_spot']:,.2f} (")

    visitor.press("Forget book")
    visitor.sees("Drop a positions export")
    assert page.evaluate("localStorage.length") == 0
    assert visitor.refusals == [422]
