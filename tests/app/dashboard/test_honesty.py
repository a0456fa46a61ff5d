"""The dashboard never shows one day's numbers for another's, and never loses what was typed."""

import contextlib
import json
import re

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError, expect

from tests.app.service import QUICK, small_day
from tests.positions.test_reading import workbook
from vdv_app.examples import examples
from vdv_client import Client

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.usefixtures("remembered")]

BOOK = f"Symbol,Qty\n{examples().symbol},-30\nVXQ5,7\n".encode()
SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll("main *:not(input, textarea, select)")]
    .filter((each) => each === document.documentElement || /auto|scroll/.test(getComputedStyle(each).overflowX))
    .filter((each) => each.scrollWidth > each.clientWidth + 1)
    .map((each) => each.textContent.slice(0, 60))"""


PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


def at(hour, **fields):
    return small_day(as_of=f"2025-06-04T{hour}:00-04:00", **fields)


@pytest.fixture
def client(empty):
    with Client(empty.url) as client:
        yield client


def test_a_synthetic_day_is_labelled_and_passed_over_and_a_link_keeps_its_calibration(empty, client, visitor):
    made_up, page = client.calibrate(at(15, synthetic=True), **QUICK), visitor.page
    visitor.open(empty.url)
    visitor.sees("These quotes are synthetic")
    expect(page).to_have_url(re.compile(made_up.id))
    for name in ("Calibrate", "History", "Pricer"):
        visitor.follow(name)
        expect(page).to_have_title(re.compile(name))
        expect(page.locator(".badge.synthetic").first).to_be_visible()
    shared = page.url

    real = client.calibrate(at(14), **QUICK)
    visitor.sees("The latest is 2025-06-04 14:00")
    page.reload()
    expect(visitor.field("Calibration")).to_have_value(made_up.id)
    assert made_up.id in shared == page.url
    visitor.follow("Fit")
    expect(page).to_have_url(re.compile(real.id))

    client.withdraw(real.id)
    client.calibrate(at(16), **QUICK)
    visitor.drop("book.csv", BOOK)
    visitor.follow("Profit explained")
    visitor.sees("no real, usable one comes before")
    visitor.field("From").select_option(made_up.id)
    visitor.sees("is of synthetic quotes")


def test_an_expiry_stays_as_the_calibration_changes_and_is_said_to_be_missing(stocked, visitor):
    page, [*_, spx], vix = visitor.page, stocked.spx_only.fit.expiries, stocked.report.fit.expiries[-1]
    visitor.open(stocked.url, "#/calibrations/latest/smiles")
    visitor.follow(f"{spx.root} {spx.expiry}")
    visitor.field("Calibration").select_option(stocked.spx_only.id)
    expect(page.locator("h1")).to_have_text("2025-06-03 16:00")
    expect(page.get_by_role("heading", name=f"{spx.root} {spx.expiry}")).to_be_visible()
    visitor.open(stocked.url, f"#/calibrations/{stocked.spx_only.id}/smiles?expiry={vix.root}-{vix.expiry}")
    visitor.sees(f"{vix.root} {vix.expiry} is missing from this calibration")


def test_history_has_the_markets_vix_and_a_stored_day_runs_with_the_other_model(empty, client, visitor):
    joint, page = client.calibrate(small_day()), visitor.page
    visitor.open(empty.url)
    visitor.press("Run with lv-vix")
    expect(page.get_by_role("link", name="Open fit")).to_have_count(2)
    client.calibrate(small_day(as_of="2025-06-04T16:10-04:00"), **QUICK)
    visitor.follow("History")
    expect(visitor.field("Model")).to_have_value("lv-vix-joint")
    expect(visitor.column("VIX")).to_have_text([f"{joint.market_vix_spot:.2f}", f"{joint.parameters.vix_spot:.2f}"])


def test_errors_sort_and_a_worst_quotes_link_marks_its_strike(empty, client, visitor):
    report, page = client.calibrate(small_day(), **QUICK), visitor.page
    fits = [each for each in report.fit.expiries if each.root.startswith("SPX")]
    visitor.open(empty.url, "#/calibrations/latest/smiles")
    errors = sorted((each.rmse_vol_points for each in fits), reverse=True)
    for order in (errors, errors[::-1], [each.rmse_vol_points for each in fits]):
        visitor.press("Error")
        expect(visitor.column("Error")).to_have_text([f"{each:.2f}" for each in order])
    visitor.follow("Errors")
    strike = visitor.column("Strike").first.inner_text()
    visitor.column("Expiry").first.get_by_role("link").click()
    visitor.sees(f"Strike {strike}: bid")
    expect(page.locator("vdv-chart .annotation")).to_have_text(strike)


def test_two_calibrations_stand_side_by_side(stocked, visitor):
    visitor.open(stocked.url, "#/calibrations/latest/changes")
    changes = stocked.client.changes()
    vols = [f"{100 * (each.atm_vol - each.atm_vol_change):.2f} → {100 * each.atm_vol:.2f}" for each in changes.expiries]
    expect(visitor.column("Vol")).to_have_text(vols)
    expect(visitor.page).to_have_url(re.compile(f"from={stocked.spx_only.id}"))


def test_cancel_takes_a_slow_click_while_progress_changes_and_stays_in_view(empty, client, visitor):
    empty.is_working, page = False, visitor.page
    page.set_viewport_size({"width": 1280, "height": 720})
    visitor.open(empty.url)
    visitor.drop_all({f"{'a_very_long_name_' * 8}.json": small_day()})
    visitor.press("Calibrate")
    cancel = page.get_by_role("button", name="Cancel")
    cancel.hover()
    page.mouse.down()
    claim = empty._queue.claim_next("test")
    for stage in ("reading", "a_stage_with_a_far_longer_name_than_any"):
        empty._queue.renew(claim, stage=stage, progress=0.5)
        visitor.sees(stage.replace("_", " "))
    expect(cancel).to_be_in_viewport(ratio=1)
    assert page.evaluate(SIDEWAYS) == []
    page.mouse.up()
    expect(visitor.column("Status")).to_have_text("cancelled")


def test_run_again_takes_the_form_and_the_jobs_own_settings_and_a_filter_loses_nothing(empty, client, visitor):
    empty.is_working, page = False, visitor.page
    first = client.job(client.submit(small_day(), history={"correlation": -0.8}, k=7).job_id)
    empty._queue.succeed(empty._queue.claim_next("test"), lambda _: None)
    visitor.open(empty.url, "#/jobs")
    page.get_by_text("Pins, events and method").click()
    visitor.fill_in({"Events": "2025-06-10 14:00 The Fed"})
    visitor.press("Run again")
    visitor.press("Cancel")
    again = client.jobs()[0].settings
    assert (again["history"], again["k"], again["events"][0]["name"]) == (first.settings["history"], 7, "The Fed")

    visitor.fill_in({"Model": "lv-vix", "Valuation time": "soon"})
    visitor.drop("day.json", small_day())
    visitor.press("Calibrate")
    expect(page.get_by_role("alert")).to_contain_text("Valuation time")
    visitor.field("Status").select_option("succeeded")
    expect(visitor.column("Status")).to_have_count(1)
    expect(page.get_by_role("alert")).not_to_contain_text("as_of")
    expect(visitor.field("Valuation time")).to_have_value("soon")
    visitor.press("Run again")
    expect(visitor.column("Model").first).to_have_text("lv-vix, k 7")


def test_each_snapshot_of_a_day_is_a_job_whatever_its_name_and_a_picture_blocks_nothing(empty, client, visitor):
    empty.is_working = False
    visitor.open(empty.url)
    files = [("day.json", at(10)), ("day.json", at(14)), ("a.png", b"\x89PNG\r\n"), ("b.pdf", b"%PDF-1.4")]
    visitor.drop_all(files)
    visitor.sees("a.png: is a picture")
    visitor.sees("b.pdf: is a PDF, not a table of quotes. Send")
    visitor.drop_all([("day.json", at(10)), ("day.json", at(12))])
    visitor.press("Calibrate 3 snapshots")
    expect(visitor.column("As of")).to_have_text([f"2025-06-04 {hour}:00" for hour in (14, 12, 10)])


def test_a_wrong_key_does_not_replace_one_that_works(empty, visitor):
    reader, page = empty.key("read"), visitor.page
    visitor.open(empty.url)
    visitor.give_key(reader)
    visitor.drop("day.json", small_day())
    visitor.press("Calibrate")
    visitor.give_key("a-guess")
    visitor.sees("unknown or revoked")
    page.keyboard.press("Escape")
    page.reload()
    visitor.sees("No jobs yet")


def test_a_book_with_no_price_shows_no_profit_and_pasted_scenarios_mean_what_they_say(stocked, visitor):
    page, pasted = visitor.page, "name,spx,spx_vol 1M,spx_vol 1Y\n2024-08-05,,,\nTwist,-1%,2%,0"
    visitor.open(stocked.url, "#/book")
    old, live = ([["Symbol", "Qty"], [symbol, -30]] for symbol in ("SPX200117C03000000", examples().symbol))
    visitor.drop("books.xlsx", workbook(Old=old, Live=live))
    visitor.field("Sheet").select_option("Old")
    visitor.follow("Scenarios")
    visitor.sees("No row has a price")
    assert visitor.column("Profit").count() == 0

    visitor.field("Sheet").select_option("Live")
    expect(visitor.column("Profit")).to_have_count(8)
    visitor.fill_in({"Scenarios": pasted, "Smile": "sticky_strike", "SPX spot": "5950"})
    page.keyboard.press("Enter")
    visitor.press("Run them")
    book, twist = {"symbol": examples().symbol, "quantity": -30}, {"spx": -0.01, "spx_vol": {"1M": 0.02, "1Y": 0}}
    [profit] = stocked.client.run_scenarios(book, [twist], smile="sticky_strike", spx_spot=5950).profits
    own = page.locator(".card", has_text="Profit in your scenarios").locator(".shaded")
    expect(own).to_have_text(["0", f"−{-profit:,.0f}"])

    visitor.follow("Risk")
    rows = visitor.downloads("Download risk by expiry")
    expect(visitor.column("SPX vega")).to_have_text(
        [f"−{-float(row['spx_vega']):,.0f}" if row["spx_vega"] else "–" for row in rows]
    )
    assert (rows[0]["spx_spot"], "vix_vega" in rows[0]) == ("5950", False)
    visitor.follow("Scenarios")
    expect(visitor.field("Scenarios")).to_have_value(pasted)


def test_the_pricer_keeps_its_work_and_never_shows_prices_of_other_levels(stocked, visitor):
    page = visitor.page
    visitor.open(stocked.url, "#/pricer")
    visitor.fill_in({"Symbols": visitor.field("Symbols").get_attribute("placeholder") + ", =cmd"})
    visitor.press("Price them")
    assert [price > 0 for price in visitor.prices(4)] == [True, True, True, False]
    visitor.fill_in({"Quantity of ES": "-4", "Expiry": "2", "Strike": "5111", "Paths": "7", "SPX spot": "5900"})
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Paths: ")
    expect(page.locator(".price")).to_have_text(["–"] * 4)
    visitor.fill_in({"Paths": "200"})
    page.keyboard.press("Enter")
    before = visitor.prices(4)[:3]

    visitor.follow("Book")
    visitor.sees("Drop a positions export")
    visitor.follow("Pricer")
    assert visitor.prices(4)[:3] == before
    rows = visitor.downloads("Download CSV")
    assert [(row["quantity"], row["spx_spot"]) for row in rows[1:3]] == [("1", "5900"), ("-4", "5900")]
    assert ([round(float(row["price"]), 4) for row in rows[:3]], rows[3]["symbol"]) == (before, "'=cmd")
    visitor.field("Calibration").select_option(stocked.spx_only.id)
    visitor.sees("as of 2025-06-03")
    expect(visitor.field("Expiry")).to_have_value("2")
    expect(visitor.field("Strike")).to_have_value("5111")


def test_the_pricer_quotes_as_a_desk_does(stocked, visitor):
    visitor.open(stocked.url, "#/pricer")
    visitor.page.get_by_text("Your marks").click()
    visitor.press("Add a mark")
    future, put = stocked.report.fit.futures[1], {"root": "SPX", "expiry": "3M", "strike": "25d", "type": "put"}
    visitor.fill_in(
        {"Vol, points": "1.5", f"VX {future.expiry}": "21", "Type": "put", "Expiry": "tenor", "Strike": "25d"}
    )
    visitor.press("Add as a leg")
    visitor.fill_in({"Market price": "90"})
    visitor.press("Price it")
    visitor.fill_in({"Market price": "", "Type": "call", "Strike": "solve", "Quantity$": "-1"})
    visitor.press("Add as a leg")
    visitor.fill_in({"Net target price": "10"})
    visitor.press("Price the structure")
    visitor.fill_in({"On(?!ly)": "VXX", "Share price": "41.2"})
    visitor.press("Price it")
    visitor.prices(3)
    visitor.page.reload()
    levels = {"marks": [{"root": "SPX", "atm": 0.015}], "vix_futures": [{"expiry": future.expiry, "price": 21}]}
    [expected] = stocked.client.price(put, **levels).results
    assert visitor.prices(3) == [round(expected.price, 4), 10, 41.2]
    expect(visitor.column("Edge").first).to_contain_text(f"{abs(expected.price - 90):.4f}")


def test_after_a_network_failure_each_page_offers_to_try_again(stocked, visitor):
    page = visitor.page
    visitor.open(stocked.url, "#/book")
    visitor.drop("book.csv", BOOK)
    visitor.sees("Risk by expiry")
    for place, route, then in [
        ("jobs", "jobs?*", "Open fit"),
        (f"pricer?book={json.dumps([{'symbol': 'VXQ5'}])}", "price", "VIX 2025-08-20 future"),
        ("book/scenarios", "scenarios", "2024-08-05"),
        ("history", "calibrations?*", "latest first"),
        ("calibrations/latest/errors", "calibrations/*/smiles", "SPX options"),
    ]:
        page.route(f"{stocked.url}/{route}", lambda request: request.abort())
        visitor.open(stocked.url, f"#/{place}")
        visitor.sees("The service does not answer")
        page.unroute_all()
        with contextlib.suppress(PlaywrightTimeoutError):  # The list of jobs may have tried again by itself.
            page.get_by_role("button", name="Try again").first.click(timeout=2000)
        visitor.sees(then)
    visitor.faults[:] = [each for each in visitor.faults if "ERR_FAILED" not in each]


def test_on_a_phone_nothing_scrolls_sideways_and_the_keyboard_reaches_every_control(stocked, visitor):
    page = visitor.page
    page.set_viewport_size({"width": 360, "height": 740})
    visitor.open(stocked.url, "#/book")
    visitor.drop("book.csv", BOOK)
    visitor.sees("Risk by expiry")
    fit = (f"calibrations/latest/{tab}" for tab in ("overview", "smiles", "errors", "changes", "model", "data"))
    pricer = f"pricer?risk=1&book={json.dumps([{'symbol': examples().symbol}])}"
    for place in ("book/scenarios", "book/risk", "book/explain", "jobs", "history", pricer, *fit):
        visitor.open(stocked.url, f"#/{place}")
        expect(page.locator("main .card").first).to_be_visible()
        expect(page.locator("[aria-busy], .state .spinner")).to_have_count(0)
        assert page.evaluate(SIDEWAYS) == [], place
        unreached = page.locator(
            "main :is(a, button, input, select, textarea)[tabindex='-1']:not(tbody a), main a:not([href])"
        )
        assert unreached.count() == 0, place


def test_the_keyboard_keeps_its_place_as_a_page_is_drawn_again(stocked, visitor):
    page = visitor.page
    visitor.open(stocked.url, "#/calibrations/latest/smiles")
    visitor.sees_charts(1)
    visitor.field("Calibration").focus()
    for key, day in (("ArrowDown", "2025-06-03"), ("ArrowUp", "2025-06-04")):
        page.keyboard.press(key)
        expect(page.locator("h1")).to_contain_text(day)
        visitor.sees_charts(1)
    heading = page.get_by_role("button", name="Inside")
    heading.focus()
    page.keyboard.press("Enter")
    expect(page.locator("th[aria-sort='ascending']")).to_contain_text("Inside")
    expect(heading).to_be_focused()


def test_a_quantity_is_typed_whole_while_prices_arrive_and_pasted_with_its_symbol(stocked, visitor):
    page = visitor.page
    visitor.open(stocked.url, "#/pricer")
    visitor.fill_in({"Symbols": "VXQ5, -7, ESU5"})
    visitor.press("Price them")
    visitor.prices(2)
    held = []
    page.route("**/price", lambda route: held.append(route))
    with page.expect_request("**/price"):
        visitor.fill_in({"SPX spot": "5900"})
        visitor.field("Quantity of ES").focus()
    page.keyboard.press("Control+a")
    page.keyboard.type("12")
    held.pop().continue_()
    page.unroute_all()
    visitor.prices(2)
    page.keyboard.type("50")
    page.keyboard.press("Enter")
    assert [row["quantity"] for row in visitor.downloads("Download CSV")] == ["-7", "1250"]
    page.reload()
    expect(visitor.field("Quantity of ES")).to_have_value("1250")
    visitor.field("Quantity of ES").press("End")
    for key in (*["Backspace"] * 4, "Tab"):
        page.keyboard.press(key)
    expect(visitor.field("Quantity of ES")).to_have_value("1250")

    visitor.press("Clear")
    visitor.field("Symbols").evaluate(PASTE, "(10)\tVXN5\nVXQ5\t1,500\nVXU5\t\t19.10\nESU5\n")
    visitor.press("Price them")
    assert [price > 0 for price in visitor.prices(4)] == [True, True, False, True]
    assert [row["quantity"] for row in visitor.downloads("Download CSV")] == ["-10", "1500", "1", "1"]


def test_a_field_that_was_left_invalid_can_still_be_mended(stocked, visitor):
    visitor.open(stocked.url, "#/book")
    visitor.drop("book.csv", BOOK)
    visitor.sees("Risk by expiry")
    for place, then in (("pricer?paths=7", "Nothing to price yet"), ("book/risk?paths=101", "Risk by expiry")):
        visitor.open(stocked.url, f"#/{place}")
        expect(visitor.page.get_by_role("alert")).to_contain_text("Paths: ")
        visitor.fill_in({"Paths": ""})
        visitor.page.keyboard.press("Enter")
        expect(visitor.page.get_by_role("alert")).to_have_count(0)
        visitor.sees(then)


def test_a_structure_keeps_its_target_and_takes_no_leg_sized_by_vega(stocked, visitor):
    visitor.open(stocked.url, "#/pricer")
    visitor.fill_in({"Type": "put", "Strike": "95%"})
    visitor.press("Add as a leg")
    visitor.fill_in({"Type": "call", "Strike": "solve", "Quantity$": "-1", "Target price": "5"})
    visitor.press("Add as a leg")
    visitor.follow("Book")
    visitor.sees("Drop a positions export")
    visitor.follow("Pricer")
    visitor.press("Price the structure")
    assert visitor.prices(1) == [5]
    visitor.fill_in({"Type": "variance_swap", "Vega notional": "-50000"})
    expect(visitor.page.get_by_role("button", name="Add as a leg")).to_be_disabled()


def test_a_page_says_when_its_figures_are_out_of_date_or_leave_out_what_was_set(empty, client, visitor):
    client.calibrate(at(15), **QUICK)
    shown = client.calibrate(at(16), **QUICK)
    visitor.open(empty.url, "#/book")
    visitor.drop("book.csv", BOOK)
    visitor.follow("Scenarios")
    visitor.fill_in({"SPX spot": "5950", "Scenarios": "spx\n-5%"})
    visitor.press("Run them")
    visitor.sees("Profit in your scenarios")
    visitor.fill_in({"Scenarios": "spx\n-20%"})
    visitor.sees("before you edited it")
    visitor.follow("Profit explained")
    visitor.sees("What you set under Market is not used here")
    client.withdraw(shown.id)
    expect(visitor.page.locator(".badge.withdrawn")).to_be_visible()


def test_events_are_read_as_people_write_them_and_folded_settings_stay_in_view(empty, client, visitor):
    empty.is_working = False
    visitor.open(empty.url)
    visitor.drop("day.json", small_day())
    visitor.page.get_by_text("Pins, events").click()
    visitor.fill_in({"Events": "2025-06-18 18:00 UTC FOMC"})
    visitor.press("Calibrate")
    visitor.sees("in New York unless it has an offset")
    visitor.fill_in({"Pin k": "5", "Events": "2025-06-18 02:00 pm FOMC, Payrolls 2025-06-06 8:30"})
    visitor.sees("with Pin k, Events set")
    visitor.press("Calibrate")
    expect(visitor.column("Status")).to_have_text("queued")
    [job] = client.jobs()
    events = [(each["time"][:16], each["name"]) for each in job.settings["events"]]
    assert events == [("2025-06-06T08:30", "Payrolls"), ("2025-06-18T14:00", "FOMC")]
