"""Shares of VIX funds."""

from datetime import date, datetime

import pytest

import vdv
from vdv import Instrument, Position
from vdv.quoting.funds import leverage_of, roll_weights


def share(fund, price=40.0):
    return Instrument(fund, type="spot", share_price=price)


def at(written):
    return datetime.fromisoformat(written)


def test_the_roll_moves_an_equal_part_at_each_close():
    """From the settlement of 2023-11-15 to that of 12-20 there are 24 sessions, and 12 of them are after 12-01."""
    december, january = date(2023, 12, 20), date(2024, 1, 17)
    assert roll_weights(at("2023-11-15T12:00-05:00")) == {december: 1}
    assert roll_weights(at("2023-12-01T16:15-05:00")) == {december: 0.5, january: 0.5}
    assert roll_weights(at("2023-12-19T12:00-05:00")) == pytest.approx({december: 1 / 24, january: 23 / 24})
    assert roll_weights(at("2023-12-19T16:15-05:00")) == {january: 1}


@pytest.mark.parametrize(("day", "first", "second"), [("2023-03-27", 7108, 1332), ("2025-05-16", 3975, 27822)])
def test_the_roll_gives_the_contracts_that_uvix_held(day, first, second):
    """The counts are from the fund's daily holdings. Both periods hold a Good Friday."""
    shares = list(roll_weights(at(f"{day}T12:00-04:00")).values())
    assert shares == pytest.approx([first / (first + second), second / (first + second)], abs=5e-4)


def test_two_funds_cut_their_leverage_in_2018():
    before, after = at("2018-02-27T12:00-05:00"), at("2018-02-28T12:00-05:00")
    assert [leverage_of(fund, when) for fund in ("UVXY", "SVXY") for when in (before, after)] == [2, 1.5, -1, -0.5]


@pytest.mark.parametrize(("fund", "leverage"), [("VXX", 1), ("VIXY", 1), ("UVXY", 1.5), ("SVXY", -0.5), ("SVIX", -1)])
def test_a_share_makes_its_leverage_times_the_return_of_its_futures(joint, fund, leverage):
    weights, now = roll_weights(joint.as_of), joint.at()
    futures = [Instrument("VIX", day, type="future") for day in weights]
    before, after = (
        sum(weight * each.price for weight, each in zip(weights.values(), levels.price(futures), strict=True))
        for levels in (now, joint.at(vix_spot=now.vix_spot + 2))
    )
    book = [Position(share(fund), 100)]
    assert now.portfolio(book).market_value == pytest.approx(4000)
    assert now.run_scenarios(book, [{"vix": 2}]).profits == pytest.approx(
        [4000 * leverage * (after / before - 1)], rel=1e-3
    )


def test_a_share_cannot_lose_more_than_its_price(joint):
    assert joint.at().run_scenarios([Position(share("SVIX"), 100)], [{"vix": 60}]).profits == [-4000]


def test_a_file_gives_the_price_by_its_marks_and_options_on_a_fund_are_refused_by_name(joint):
    rows = b"Symbol,Qty,Mark\nVXX,100,41.2\nUVXY250718C00020000,1,2.5\n"
    book = joint.at().portfolio(vdv.read_positions(rows, keep_bad_rows=True), skip_unpriced=True)
    assert book.market_value == pytest.approx(4120)
    assert "options on UVXY are American" in book.unpriced[0].error
    assert "needs a share_price" in joint.price([Instrument("VXX", type="spot")])[0].error


def test_a_books_market_value_leaves_out_its_futures(joint):
    option = Position(Instrument("SPX", "2025-07-18", 5800, "put"), 10)
    book = joint.at().portfolio([option, Position("ESU5", -25), Position("VXN5", 10)])
    assert book.market_value == pytest.approx(joint.at().portfolio([option]).value)
    assert book.value < -7e6
