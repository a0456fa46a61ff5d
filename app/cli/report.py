"""A calibration's report, as tables for a terminal."""

import textwrap

from rich.table import Table

from vdv import Report
from vdv.hosting import FitSummary
from vdv_app.cli.console import console, table

VERDICT_STYLES = {"good": "bold green", "fair": "bold yellow", "poor": "bold red"}
DAYS_A_YEAR = 365


def show(report: Report) -> None:
    """Print a calibration's report. The verdict comes last, to stay on screen after a long list of expiries."""
    out = console()
    out.print(f"{report.model} as of {report.as_of.isoformat()}", style="bold")
    out.print("", _expiries(report))
    if any(row.extrapolated for row in report.fit.expiries):
        out.print("* Past the calibrated horizon: priced, but not fitted.")
    if report.carried:
        out.print(f"{len(report.carried)} expiries that the snapshot lacks were carried from the start.")
    for part in (
        _futures(report),
        _variance_basis(report),
        _terms(report),
        _responses(report),
        _vix_smile_and_crashes(report),
        _costs(report),
        _events(report),
    ):
        if part.row_count:
            out.print("", part)
    out.print()
    for label, fact in _facts(report):
        out.print(f"{label:<15}{fact}")
    out.print()
    out.print(f"Verdict: {report.quality.verdict}", style=VERDICT_STYLES[report.quality.verdict])
    for reason in report.quality.reasons:
        out.print(textwrap.fill(reason, out.width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False))


def _figures(fit: FitSummary) -> tuple[str, str, str]:
    return f"{fit.quotes:,}", f"{fit.rmse_vol_points:.2f}", f"{fit.inside_percent:.1f}%"


def _expiries(report: Report) -> Table:
    fit, horizon = report.fit, report.horizon
    expiries = table("Root", "Expiry", "Forward", "Quotes", "RMSE, vol points", "In bid-ask")
    for row in fit.expiries:
        expiries.add_row(row.root + "*" * row.extrapolated, str(row.expiry), f"{row.forward:.2f}", *_figures(row))
    expiries.add_section()
    expiries.add_row("All SPX", f"to {horizon.spx}", "", *_figures(fit.spx), style="bold")
    if fit.vix is not None:
        expiries.add_row("All VIX", f"to {horizon.vix}", "", *_figures(fit.vix), style="bold")
    return expiries


def _futures(report: Report) -> Table:
    levels = {step.expiry: f"{step.level:.2f}" for step in report.parameters.theta}
    futures = table("VIX future", "Market", "Model", "Theta")
    for future in report.fit.futures:
        futures.add_row(str(future.expiry), f"{future.market:.2f}", f"{future.model:.2f}", levels.get(future.expiry))
    return futures


def _events(report: Report) -> Table:
    events = table("Event", "Time", "Implied move")
    for event in report.events:
        events.add_row(event.name, f"{event.time:%Y-%m-%d %H:%M}", f"{event.implied_move:.2%}")
    return events


def _variance_basis(report: Report) -> Table:
    basis = table("VIX expiry", "RMS VIX by SPX", "By VIX options", "Variance basis")
    for row in report.variance_basis:
        basis.add_row(str(row.expiry), f"{row.from_spx:.2f}", f"{row.from_vix:.2f}", f"{row.basis:+z.2f}")
    return basis


def _terms(report: Report) -> Table:
    terms = table("Tenor", "k", "rho", "Correlation", "Forward vol", "Jump share")
    for term in report.parameters.terms:
        tenor = f"{term.years * DAYS_A_YEAR:.0f}d" if term.years < 1 else f"{term.years:.2g}y"
        rates = (f"{term.k:.2f}", f"{term.rho:.3f}", f"{term.correlation:.3f}")
        terms.add_row(tenor, *rates, f"{term.forward_vol:.1%}", f"{term.jump_share:.1%}")
    return terms


def _responses(report: Report) -> Table:
    responses = table("Future", "Per VIX point", "History", "Per 1% fall in SPX", "History")
    for row in report.responses.futures if report.responses else []:
        figures = row.per_vix_point, row.history_per_vix_point, row.per_spx_fall, row.history_per_spx_fall
        responses.add_row(f"{row.days:.0f}d", *(f"{figure:.2f}" for figure in figures))
    return responses


def _vix_smile_and_crashes(report: Report) -> Table:
    rows, responses = table("Figure", "Model", "History"), report.responses
    if responses and (smile := responses.vix_smile):
        for call in smile.calls:
            name = f"VIX call {call.days:.0f}d at {call.strike_share:.0%}: vol points for 1% in its future"
            rows.add_row(name, f"{call.slope:z.2f}", f"{smile.history_slope:.2f}")
        rows.add_row("VIX's vol, as a power of VIX", f"{smile.vol_power:.2f}", f"{smile.history_vol_power:.2f}")
    if responses and (crashes := responses.crashes):
        for put in crashes.puts:
            name = f"SPX put {put.days:.0f}d at {put.strike_share:.0%}: paid with VIX under {put.vix_below:.0f}"
            rows.add_row(name, f"{put.paid_share:.0%}", f"{put.history_paid_share:.0%}")
        shares = crashes.deep_fall_share, crashes.history_deep_fall_share
        rows.add_row("A year's variance from days worse than −20%", *(f"{share:.0%}" for share in shares))
    return rows


def _costs(report: Report) -> Table:
    costs = table("Rows of the fit", "Count", "Cost")
    for each in report.costs or []:
        costs.add_row(each.family.replace("_", " "), f"{each.rows:,}", f"{each.cost:,.0f}")
    return costs


def _skew(report: Report) -> list[tuple[str, str]]:
    if report.responses is None or (skew := report.responses.forward_skew) is None:
        return []
    return [
        ("Month's skew", f"{skew.today:.1f} vol points from 95% to 105%, and {skew.in_six_months:.1f} in six months")
    ]


def _correlation(report: Report) -> list[tuple[str, str]]:
    if (responses := report.responses) is None:
        return []
    return [("Correlation", f"{responses.correlation:.2f} with jumps, history {responses.history_correlation:.2f}")]


def _method(report: Report) -> list[tuple[str, str]]:
    if (method := report.method) is None:
        return []
    order = "" if method.order is None else f" of order {method.order}"
    return [("Local vol", method.local_vol), ("Terminal curve", method.terminal + order)]


def _facts(report: Report) -> list[tuple[str, str]]:
    parameters, start = report.parameters, report.started_from

    def parameter(name: str, value: float) -> tuple[str, str]:
        note = " (pinned)" if name in parameters.pinned else " at 30 days" if parameters.terms else ""
        return name, f"{value:.3f}{note}"

    market_spot = "unknown" if report.market_vix_spot is None else f"{report.market_vix_spot:.2f}"
    return [
        ("Start", "cold" if start is None else f"the calibration as of {start.as_of.isoformat()}"),
        *_method(report),
        parameter("k", parameters.k),
        parameter("rho", parameters.rho),
        *_correlation(report),
        *_skew(report),
        ("VIX spot", f"model {parameters.vix_spot:.2f}, market {market_spot}"),
        ("VIX identity", f"off by {report.consistency.identity_error_points:.3f} points at the worst time"),
        ("Rows left out", f"{sum(report.dropped.values()):,} (`vdv inspect` gives the reasons)"),
    ]
