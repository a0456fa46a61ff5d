"""`vdv price`. Instruments are given as symbols, or as CSV files with a column for each field."""

import csv
import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from vdv_app.cli.connect import connected
from vdv_app.cli.console import Exit, console, stop, table, tell, warn
from vdv_client import Prices
from vdv_client.instruments import KNOWN, NUMBERS, QUOTING, TERMS, WORDS
from vdv_client.options import Valuation

COLUMNS = {
    "price": ("Price", ".4f"),
    "standard_error": ("Std error", ".4f"),
    "implied_vol": ("Vol", ".2%"),
    "forward": ("Forward", ".2f"),
    "delta": ("Delta", "z.4f"),
    "gamma": ("Gamma", "z.6f"),
    "vega": ("Vega", "z.4f"),
    "theta": ("Theta", "z.4f"),
    "vix_delta": ("VIX delta", "z.4f"),
    "minimum_variance_delta": ("MV delta", "z.4f"),
}
FAILURES_TOLD = 10
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
STANDARD_INPUT = "-"
_FILE_NAME = re.compile(r"\.[A-Za-z]{2,7}$")


def run(
    arguments: Sequence[str], valuation: Valuation, *, greeks: bool, url: str | None, as_csv: bool, as_json: bool
) -> None:
    if as_csv and as_json:
        stop("Give --csv or --json, not both.", Exit.BAD_INPUT)
    given = read_instruments(arguments)
    with connected(url) as client:
        prices = client.price(given, greeks=greeks, **valuation)

    tell(f"Priced off {prices.model} as of {prices.as_of.isoformat()}, {prices.verdict} ({prices.calibration_id}).")
    if as_json:
        typer.echo(json.dumps(prices.model_dump(mode="json") | {"results": prices.rows()}, indent=2))
    elif as_csv:
        _write_csv(prices.rows())
    else:
        _show(given, prices)

    failures = [
        f"{_name(row)}: {result.error}" for row, result in zip(given, prices.results, strict=True) if result.error
    ]
    warn(list(dict.fromkeys(each.warning for each in prices.results if each.warning))[:FAILURES_TOLD])
    warn(failures[:FAILURES_TOLD])
    if failures:
        stop(f"No price for {len(failures):,} of {len(given):,} instruments.", Exit.FAILED)


def _name(row: Mapping[str, Any]) -> str:
    values = {name: f"{value:g}" if isinstance(value := row.get(name), float) else value for name in TERMS}
    contract = " ".join(filter(None, [values.pop(name) for name in ("root", "expiry", "strike", "type")]))
    text = ", ".join([row.get("symbol") or contract, *(f"{name} {value}" for name, value in values.items() if value)])
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in text)


def _show(given: Sequence[Mapping[str, Any]], prices: Prices) -> None:
    names = [
        name for name in COLUMNS if name == "price" or any(getattr(each, name) is not None for each in prices.results)
    ]
    shown = table("Instrument", *(COLUMNS[name][0] for name in names))
    for row, result in zip(given, prices.results, strict=True):
        figures = (
            "-" if (value := getattr(result, name)) is None else format(value, COLUMNS[name][1]) for name in names
        )
        shown.add_row(_name(row) + " *" * bool(result.extrapolated) + " ^" * bool(result.beyond_quotes), *figures)
    out = console()
    # A figure that is folded over two lines reads as another figure, so the table keeps its own width.
    out.width = max(out.width, out.measure(shown, options=out.options.update_width(10_000)).maximum)
    out.print(shown)
    if any(result.extrapolated for result in prices.results):
        out.print("* Past the calibrated horizon.")
    if any(result.beyond_quotes for result in prices.results):
        out.print("^ Outside the strikes that were quoted.")


def _write_csv(rows: Sequence[Mapping[str, Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_cell, rows[0]))
    writer.writerows(map(_cell, row.values()) for row in rows)


def _cell(value: object) -> object:
    """A value as a CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, bool):
        return str(value).lower()
    if (
        isinstance(value, str)
        and value.lstrip().startswith(("=", "+", "-", "@"))
        and not _NUMBER.fullmatch(value.strip())
    ):
        return f"'{value}"
    return value


def read_instruments(arguments: Sequence[str]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for argument in arguments:
        rows += _read_csv(argument) if _is_file(argument) else [{"symbol": argument}]
    return rows


def _is_file(argument: str) -> bool:
    """Whether an argument names a file (or standard input) rather than a symbol.

    Symbols have dots and slashes too, as .SPXW250919P5500 and VX/Q5 do, but no symbol ends in a file extension.
    """
    if argument == STANDARD_INPUT or _FILE_NAME.search(argument):
        return True
    return any(mark in argument for mark in "./\\") and Path(argument[:255]).exists()


def _read_csv(name: str) -> list[dict[str, Any]]:
    from vdv import SnapshotError  # Imported here so that pricing a symbol does not wait for the readers.
    from vdv.hosting import read_rows

    try:
        lines = read_rows(sys.stdin.buffer.read() if name == STANDARD_INPUT else Path(name).read_bytes(), _is_header)
    except OSError as error:
        stop(f"Cannot read {name}: {error.strerror}", Exit.BAD_INPUT)
    except SnapshotError as error:
        stop(f"{name}: {str(error).removeprefix('snapshot: ')}", Exit.BAD_INPUT)
    if not lines:
        stop(f"{name}: a line must name the columns: symbol, or root, expiry, strike and type.", Exit.BAD_INPUT)
    headings = [_heading(cell) for cell in lines[0][1]]
    if repeated := [heading for heading in headings if heading and headings.count(heading) > 1]:
        stop(f"{name}: two columns are named {repeated[0]}.", Exit.BAD_INPUT)
    if len(lines) == 1:
        stop(f"{name} holds no instrument.", Exit.BAD_INPUT)
    for number, cells in lines:
        if any(cell.strip() for cell in cells[len(headings) :]):
            stop(f"{name}: line {number} has more cells than there are columns.", Exit.BAD_INPUT)
    return [
        {heading: _value(heading, cell) for heading, cell in zip(headings, cells, strict=False) if heading}
        for _, cells in lines[1:]
    ]


def _is_header(cells: Sequence[str]) -> bool:
    headings = set(map(_heading, cells))
    return "symbol" in headings or {"root", "expiry", "type"} <= headings


def _heading(cell: str) -> str:
    field = cell.strip().lower().replace(" ", "_")
    return field if field in KNOWN else cell.strip()


def _value(heading: str, cell: str) -> str | float | bool | None:
    """A CSV cell as the value of the instrument's field `heading`. Cells of unknown columns are returned unchanged.

    Text in a numeric column that is not a number stays text, so that the service refuses it and names the field.
    """
    if heading not in KNOWN:
        return cell
    text = cell.strip()
    if heading not in ("symbol", *WORDS) and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if heading in (*NUMBERS, *QUOTING):
        try:
            return number if math.isfinite(number := float(text)) else text
        except ValueError:
            return text or None
    return (text.upper() if heading in ("root", "symbol") else text.lower()) or None
