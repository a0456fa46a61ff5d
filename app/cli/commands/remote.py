"""Commands that talk to a running service. The key comes only from VDV_API_KEY: an option would show in `ps`."""

from typing import Annotated

import typer

from vdv_app.cli.commands.local import AsOf, Events, Expiry, Files, HistoryFile, Json, read_events, read_history_file

cli = typer.Typer()

Url = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="The service; otherwise VDV_URL, or http://127.0.0.1:8000."),
]


@cli.command()
def submit(
    files: Files,
    wait: Annotated[bool, typer.Option("--wait", help="Show the result; exit with 1 if it failed or is poor.")] = False,
    timeout: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="How long --wait waits.")] = 600,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="The model, in place of the default.")] = None,
    as_of: AsOf = None,
    underlying: Annotated[str | None, typer.Option(metavar="SPX|VIX", help="For files that name none.")] = None,
    expiry: Expiry = None,
    k: Annotated[float | None, typer.Option("--k", help="Pin VIX's speed of mean reversion, a year.")] = None,
    rho: Annotated[float | None, typer.Option(help="Pin the correlation of SPX with VIX.")] = None,
    history: HistoryFile = None,
    events: Events = None,
    cold: Annotated[bool, typer.Option("--cold", help="Do not begin with an earlier day's calibration.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Calibrate even if this was submitted before.")] = False,
    url: Url = None,
    as_json: Json = False,
) -> None:
    """Send one day's files to the service, with the key in VDV_API_KEY if it needs one."""
    from vdv_app.cli.submit import run

    run(
        files,
        {
            "model": model,
            "as_of": as_of,
            "underlying": underlying,
            "expiry": expiry,
            "k": k,
            "rho": rho,
            "history": read_history_file(history),
            "events": read_events(events),
            "start": "cold" if cold else None,
            "force": force or None,
        },
        wait_seconds=timeout if wait else None,
        url=url,
        as_json=as_json,
    )


@cli.command()
def price(
    instruments: Annotated[
        list[str], typer.Argument(metavar="SYMBOL|FILE", help="Symbols, or a CSV of instruments; - reads stdin.")
    ],
    greeks: Annotated[bool, typer.Option("--greeks", help="Add the Greeks.")] = False,
    calibration: Annotated[str | None, typer.Option(metavar="ID", help="In place of the latest.")] = None,
    as_of: Annotated[str | None, typer.Option(metavar="TIME", help="Use the latest calibration up to then.")] = None,
    spx_spot: Annotated[float | None, typer.Option(metavar="LEVEL", help="SPX's live level.")] = None,
    vix_spot: Annotated[float | None, typer.Option(metavar="LEVEL", help="VIX's live level.")] = None,
    valuation_time: Annotated[str | None, typer.Option(metavar="TIME", help="A time after the calibration's.")] = None,
    paths: Annotated[int | None, typer.Option(metavar="N", help="Monte Carlo's paths.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Monte Carlo's seed.")] = None,
    url: Url = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV in place of a table.")] = False,
    as_json: Json = False,
) -> None:
    """Price instruments off a calibration that the service holds. Exits with 1 if any instrument has no price."""
    from vdv_app.cli.price import run

    run(
        instruments,
        {
            "calibration_id": calibration,
            "as_of": as_of,
            "paths": paths,
            "seed": seed,
            "spx_spot": spx_spot,
            "vix_spot": vix_spot,
            "valuation_time": valuation_time,
        },
        greeks=greeks,
        url=url,
        as_csv=as_csv,
        as_json=as_json,
    )
