from datetime import date, timedelta
from decimal import Decimal

import httpx2
import numpy as np
import pandas as pd
import pytest

import vdv
from scripts import make_client_records
from vdv_app.examples import examples
from vdv_app.positions import schemas as positions
from vdv_app.pricing import schemas as pricing
from vdv_app.snapshots.schemas import SubmitQuery
from vdv_client import InputError, InvalidError, instruments, options

pytestmark = pytest.mark.xdist_group("client")


@pytest.fixture
def book():
    frame = pd.DataFrame(examples().batch["instruments"], index=["hedge", "call", "future"])
    return frame.assign(expiry=pd.to_datetime(frame.expiry), quantity=[-3, 20, 1], price=[1.0, 2.0, 3.0])


def test_the_records_are_those_of_the_services_schemas():
    """If not, run scripts.make_client_records."""
    assert make_client_records.TARGET.read_text("utf-8") == make_client_records.source()


def test_the_client_names_every_field_that_the_service_has():
    assert {*instruments.TERMS, *instruments.HOLDING, "ratio"} == set(positions.Position.model_fields)
    assert {*options.Valuation.__annotations__, "instruments", "greeks", "smile"} == set(
        pricing.PriceRequest.model_fields
    )
    assert set(options.Settings.__annotations__) == set(SubmitQuery.model_fields)


def test_a_frame_goes_in_and_comes_out_on_its_index(stocked, client, book):
    direct = httpx2.post(f"{stocked.url}/price", json=examples().batch | {"greeks": True}, trust_env=False).json()
    frame = client.price(book, greeks=True).to_frame()
    assert frame.index.equals(book.index)
    for name in ("price", "delta", "minimum_variance_delta"):
        assert frame[name].tolist() == [result[name] for result in direct["results"]]
    assert (frame.price_given.tolist(), frame.quantity.tolist()) == ([1, 2, 3], [-3, 20, 1])
    assert np.isnan(frame.implied_vol["future"])


def test_every_way_to_write_an_instrument_gives_one_price_and_a_bad_one_fails_alone(client):
    put, symbol = examples().batch["instruments"][0], examples().symbol
    odd_types = put | {"expiry": np.datetime64(put["expiry"], "ns"), "strike": Decimal(put["strike"]), "start": pd.NaT}
    written = [
        symbol,
        "SPX",
        put,
        put | {"type": "swap"},
        vdv.Instrument(**put),
        {"symbol": symbol, "strike": 1},
        odd_types,
    ]
    results = client.price(written).results
    assert {result.price for result in results[::2]} == {results[0].price} != {None}
    for result, said in zip(results[1::2], ["OSI symbol", "type", "strike is 1"], strict=True):
        assert said in result.error
    assert client.price([]).to_frame().empty


def test_the_market_and_the_calibration_can_be_chosen(stocked, client):
    stored, later = client.price(examples().symbol), stocked.report.as_of + timedelta(days=1)
    live = client.price(examples().symbol, spx_spot=np.float32(5900), valuation_time=pd.Timestamp(later))
    assert (live.spx_spot, live.valuation_time, live.vix_spot) == (5900, later, stored.vix_spot)
    assert client.price(examples().symbol, calibration_id=stocked.quick.id).model == "lv-vix"
    with pytest.raises(InputError, match="vix_spot is nan"):
        client.price(examples().symbol, vix_spot=np.nan)
    with pytest.raises(InvalidError, match="spot"):
        client.price(examples().symbol, spot=5900)


def test_a_portfolio_adds_up_and_its_grid_is_labelled(client, book):
    portfolio = client.portfolio(book, spx_shifts=np.array([-0.02, 0]), vix_shifts=[0, 1, 2], buckets=True)
    frame, prices = portfolio.to_frame(), client.price(book).to_frame().price
    assert frame.value.tolist() == pytest.approx((book.quantity * [100, 100, 1000] * prices).tolist())
    assert portfolio.totals.value == pytest.approx(frame.value.sum())
    moved = client.portfolio(book, spx_spot=0.98 * portfolio.spx_spot, vix_spot=portfolio.vix_spot + 2)
    assert portfolio.scenarios.to_frame().loc[-0.02, 2] == pytest.approx(moved.totals.value - portfolio.totals.value)
    vegas = portfolio.buckets.spx_vega.to_frame().set_index("expiry").value
    assert vegas.idxmin() == book.expiry["hedge"].date()
    with pytest.raises(InvalidError, match=r"positions\[0\]"):
        client.portfolio([{"symbol": "SPX", "quantity": 1}])


def test_a_surface_holds_the_vols_that_prices_have(client):
    put = examples().batch["instruments"][0]
    frame = client.surface("SPX", strikes=[put["strike"], 6000]).to_frame()
    expiry = date.fromisoformat(put["expiry"])
    assert frame.loc[(put["root"], expiry), put["strike"]] == pytest.approx(client.price(put).results[0].implied_vol)
    by_share = client.surface("vix", expiries=[pd.Timestamp("2025-07-16")], moneyness=[1, 1.5]).to_frame()
    assert (by_share.shape, by_share.columns.name) == ((1, 2), "moneyness")


def test_a_file_of_positions_is_sent_as_it_is(client, tmp_path):
    (path := tmp_path / "book.csv").write_text(f"Symbol,Qty\nVXK5,1\n{examples().symbol},-2\nMESU5,3\n")
    from_file = client.portfolio(path, skip_unpriced=True, spx_shifts=[0.01], vix_shifts=[0])
    frame = from_file.to_frame()
    assert (frame.line.tolist(), frame.error.notna().tolist()) == ([2, 3, 4], [True, False, False])
    assert (frame.root[2], frame.value.sum()) == ("MES", pytest.approx(from_file.totals.value))
    from_rows = client.portfolio(vdv.read_positions(path), skip_unpriced=True)
    assert (from_rows.totals, from_rows.to_frame().quantity.tolist()) == (from_file.totals, [1, -2, 3])
    with pytest.raises(InvalidError, match=r"line 2: .*expired"):
        client.portfolio(str(path))


def test_scenarios_and_an_explain_come_back_as_frames(stocked, client, book):
    moves = pd.DataFrame({"spx": [-0.02, 0.01], "vix": [3, None]})
    framed, typed = (client.run_scenarios(book, each).to_frame() for each in (moves, [vdv.Scenario(spx=-0.02, vix=3)]))
    assert framed.profit[0] == typed.profit[0]
    assert framed.vix[1] < 0
    explained = client.explain(book, stocked.report.id, stocked.report.id).to_frame()
    assert explained[["profit", "spx_vol"]].abs().max().tolist() == pytest.approx([0, 0], abs=1e-6)


def test_a_live_vix_future_is_met(stocked, client):
    future = examples().batch["instruments"][-1]
    live = [{"expiry": date.fromisoformat(future["expiry"]), "price": 18.5}]
    assert client.price(future, vix_futures=live).results[0].price == pytest.approx(18.5)
