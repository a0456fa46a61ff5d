import json
from dataclasses import replace

import numpy as np
import pytest
import QuantLib

from scripts import make_sample
from vdv.market.arbitrage import find_arbitrage
from vdv.market.cleaning import clean
from vdv.sample import sample_bytes, sample_snapshot

MODEL = make_sample.AffineModel()


@pytest.fixture(scope="module")
def market():
    return clean(sample_snapshot())


def vol_at(smile, moneyness):
    return np.interp(moneyness * smile.forward, smile.strikes, smile.mid_vols)


def test_cleaning_recovers_what_the_sample_was_made_from(market):
    assert market.warnings == ()
    assert set(market.dropped) == {"in the money", "no bid"}
    assert find_arbitrage(market.spx, market.vix, tradable_only=True) == []
    assert market.implied_vix == pytest.approx(market.vix_spot, abs=0.1)
    years = np.array([each.years for each in market.spx])
    carry = make_sample.RATE - make_sample.DIVIDEND_YIELD
    assert market.spx_forwards(years) == pytest.approx(make_sample.SPOT * np.exp(carry * years), abs=0.5)
    assert -np.log(market.discounts(years)) / years == pytest.approx(make_sample.RATE, abs=0.001)


def test_it_has_the_shapes_of_a_calm_day(market):
    assert (np.diff([market.vix_spot, *(future.price for future in market.futures)]) > 0).all()
    assert all(vol_at(each, 0.95) > vol_at(each, 1) > vol_at(each, 1.01) for each in market.spx)
    assert all(vol_at(each, 0.9) < vol_at(each, 1) < vol_at(each, 1.5) < vol_at(each, 2) for each in market.vix)
    assert 0.6 < vol_at(market.vix[1], 1) < 1


def test_the_bundled_quotes_surround_the_scripts_prices(market):
    rows = json.loads(sample_bytes())["options"]
    for smile in (market.spx[-3], market.vix[3]):
        calls = [
            row for row in rows if (row["root"], row["expiry"], row["type"]) == (smile.root, str(smile.expiry), "call")
        ]
        strikes, bids, asks = np.array([(row["strike"], row["bid"], row["ask"]) for row in calls]).T
        if smile.root == "SPX":
            forward = make_sample.SPOT * np.exp((make_sample.RATE - make_sample.DIVIDEND_YIELD) * smile.years)
            values = MODEL.spx_calls(forward, strikes, smile.years)
        else:
            levels, probabilities = MODEL.vix_law(smile.years)
            values = np.maximum(levels - strikes[:, None], 0) @ probabilities
        values = np.maximum(values, 0) * np.exp(-make_sample.RATE * smile.years)
        assert ((bids <= values) & (values <= asks)).all()


def test_without_jumps_the_model_is_quantlibs_heston():
    model, strikes = replace(MODEL, jumps=()), np.array([4500.0, 6000.0, 6600.0])
    today = QuantLib.Settings.instance().evaluationDate
    flat = QuantLib.YieldTermStructureHandle(QuantLib.FlatForward(today, 0.0, QuantLib.Actual365Fixed()))
    parameters = (model.variance, model.speed, model.level, model.vol_of_variance, model.correlation)
    process = QuantLib.HestonProcess(flat, flat, QuantLib.makeQuoteHandle(6000.0), *parameters)
    engine, expected = QuantLib.AnalyticHestonEngine(QuantLib.HestonModel(process)), []
    for strike in strikes:
        payoff = QuantLib.PlainVanillaPayoff(QuantLib.Option.Call, strike)
        option = QuantLib.VanillaOption(payoff, QuantLib.EuropeanExercise(today + 146))
        option.setPricingEngine(engine)
        expected.append(option.NPV())
    assert model.spx_calls(6000.0, strikes, 146 / 365) == pytest.approx(expected, abs=1e-3)


def test_forward_vix_squared_is_the_forward_log_contract():
    strikes = np.exp(np.arange(-3, 1, 0.01))

    def log_contract(years):
        time_values = MODEL.spx_calls(1.0, strikes, years) - np.maximum(1 - strikes, 0)
        return 2 * np.sum(time_values / strikes) * 0.01

    levels, probabilities = MODEL.vix_law(0.5)
    forward_variance = (log_contract(0.5 + make_sample.VIX_TERM) - log_contract(0.5)) / make_sample.VIX_TERM
    assert np.sqrt(levels**2 @ probabilities) == pytest.approx(100 * np.sqrt(forward_variance), abs=0.01)
