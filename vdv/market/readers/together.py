"""Deciding the valuation time of each file of a snapshot, in the light of the other files."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from vdv.errors import InstrumentError
from vdv.market import calendar
from vdv.market.contracts import settlement_time, years_between
from vdv.market.json_reader import OWN_FORMAT
from vdv.market.parity import Pairs
from vdv.market.problems import inside, listed, refusal, within
from vdv.market.quotes import Quotes
from vdv.market.readers.reading import Reading, Request, Timing, unnamed_refusal
from vdv.market.readers.times import timing_of
from vdv.market.valuation_time import SAME_MOMENT, SAME_VISIT, is_same_day, last_close

# How far a file's own time to expiry may be from ours: a long weekend, and its day count's share.
CLOCK_DAYS, CLOCK_SHARE = 4.0, 0.03
# Options close a quarter of an hour after the index. In days' standard deviations, this is two of that quarter's.
MOVED = 0.4
# The most that a forward gains on spot in a day, and a straddle's price over the standard deviation.
MOST_DAILY_CARRY, STRADDLE = 0.06 / 365, 0.8
_PART = "the file is only part of a chain, as its next_url or isChainTruncated shows; send all its pages together"
_INFERRED = {"VIX": "has VIX's strikes and expiries", "SPX": "is taken as SPX, being the only chain beside VIX's"}


def settle(files: Sequence[Reading], request: Request) -> list[Reading]:
    """The readings with valuation times set, vols rescaled to vdv's times to expiry, and a warning per assumption."""
    is_all_vix = all(file.options.is_vix.all() for file in files)
    if request.underlying == "SPX" and is_all_vix and any(file.unnamed for file in files):
        raise refusal("underlying", "is SPX, but the file that names none has VIX's strikes and expiries")
    for file in files:
        if file.unnamed == "SPX" and request.underlying is None and not _is_the_spx_of_a_pair(file, files):
            raise within(file.name, unnamed_refusal("SPX"))
    moved = [taken for file in files if (taken := file.timing.after_hours) and _has_left_spot(file, taken)]
    timings = [_overnight(file, files, moved) for file in files]
    if any(file.format != OWN_FORMAT for file in files):
        _check_days(files, timings, request)
    settled = []
    for file, timing in zip(files, timings, strict=True):
        with inside(file.name):
            settled.append(_settled(file, timing, timings, request).warned(*_lacking_pages(file, files)))
    return settled


def _lacking_pages(file: Reading, files: Sequence[Reading]) -> list[str]:
    """A warning that pages are missing, given for a chain's last file only, if every page says that more follow."""
    is_vix = file.options.is_vix.all()
    pages = [each for each in files if each.format == file.format and each.options.is_vix.all() == is_vix]
    return [_PART] if file is pages[-1] and all(page.is_cut for page in pages) else []


def _is_the_spx_of_a_pair(file: Reading, files: Sequence[Reading]) -> bool:
    """Whether the file is likely SPX: all other options are VIX, and its strikes are in fives, unlike SPY or XSP."""
    others = [each.options for each in files if each is not file and len(each.options)]
    return bool(others) and all(each.is_vix.all() for each in others) and not (file.options.strike % 5).any()


def _has_left_spot(reading: Reading, taken: datetime) -> bool:
    """Whether an overnight file's front SPX forward is too far from its spot, the last close, to be of that close."""
    if reading.spx_spot is None or not timing_of(taken).is_live_overnight:
        return False
    close = np.datetime64(last_close(taken).date())
    options = reading.options[~reading.options.is_vix & (reading.options.expiry > close)]
    for chain in map(options.__getitem__, options.series()):
        pairs = Pairs.of([chain[np.lexsort((chain.sign, chain.strike))]])
        [forward], [is_firm] = pairs.forwards(np.ones(1))
        if is_firm:
            daily = pairs.straddles.min() / STRADDLE / np.sqrt(max(np.busday_count(close, chain.expiry[0]), 1))
            carry = MOST_DAILY_CARRY * forward * (chain.expiry[0] - close).astype(int)
            return bool(abs(forward - reading.spx_spot - carry / 2) > MOVED * daily + carry / 2)
    return False


def _overnight(file: Reading, files: Sequence[Reading], moved: Sequence[datetime]) -> Timing:
    """The file's timing. An overnight file is live if taken near a time in `moved`, when forwards had left the close.

    Otherwise it is valued at the last close if a file taken minutes apart is, since it may list no expired series to
    show that itself. VIX has an expired series on only one night a week, so for a VIX file the gap may be an hour.
    """
    timing = file.timing
    if (taken := timing.after_hours) and any(abs(taken - each) < SAME_VISIT for each in moved):
        return replace(live, doubt=timing.doubt) if (live := timing_of(taken)).is_live_overnight else timing
    if timing.after_hours and timing.is_live_overnight:
        reach = SAME_VISIT if file.options.is_vix.all() else SAME_MOMENT
        for other in (each.timing for each in files if not each.timing.is_live_overnight):
            if other.after_hours and abs(other.after_hours - timing.after_hours) < reach:
                source = "the file was taken overnight, with another that shows the last close, so it is valued then"
                return replace(other, source=source)
    return timing


def _check_days(files: Sequence[Reading], timings: Sequence[Timing], request: Request) -> None:
    """Refuse files of different days. Passing `as_of` moves one day's files together, but cannot join two days."""
    names = [file.name or f"file {number}" for number, file in enumerate(files, 1)]
    dated = [(timing.moment, name) for timing, name in zip(timings, names, strict=True) if timing.moment]
    if dated and len(dated) < len(files) and request.moment:
        dated.append((request.moment, "as_of, for the undated"))
    if dated and not is_same_day(min(dated)[0], max(dated)[0]):
        days = " and ".join(f"{moment.date()} ({name})" for moment, name in (min(dated), max(dated)))
        raise refusal("as_of", f"the files are from different days, {days}")


def _settled(reading: Reading, own: Timing, timings: Sequence[Timing], request: Request) -> Reading:
    if reading.format == OWN_FORMAT:
        return replace(reading, timing=Timing(request.moment, "as_of was passed") if request.moment else own)

    exact = max((each.moment for each in timings if each.moment and not each.is_vague), default=None)
    known = exact or max((each.moment for each in timings if each.moment), default=None)
    warnings = [own.doubt] if own.doubt else []
    if request.time is not None:
        moment, assumed = request.time
        timing, warnings = Timing(moment, "as_of was passed"), [*warnings, *assumed]
        is_hourless = own.is_vague and len(reading.options)
        if own.moment and own.moment != moment and not (is_hourless and is_same_day(own.moment, moment)):
            warnings.append(
                f"the quotes are of {own.moment:%Y-%m-%d %H:%M}, but are valued at as_of, {moment:%Y-%m-%d %H:%M}"
            )
    elif own.moment:
        timing = replace(own, moment=exact) if own.is_vague and exact else own
        if not len(reading.options) and timing.moment and abs(timing.moment - own.moment) > SAME_MOMENT:
            source = f"the futures are of {own.moment:%H:%M}, but take the time of the other files"
            timing = replace(timing, source=source, is_assumed=True)
    elif known and _lists_front_future(reading, known):
        timing = Timing(known, "the futures have no date, so they take that of the other files", is_assumed=True)
    else:
        raise refusal("as_of", f"is not known, because {own.source}; {_advice(reading, known)}")

    assert timing.moment is not None
    if timing.is_assumed:
        warnings.append(f"{timing.source} ({timing.moment.isoformat()})")
    if reading.last_trade and reading.last_trade > timing.moment + 5 * SAME_MOMENT:
        warnings.append(
            f"the file has trades up to {reading.last_trade:%Y-%m-%d %H:%M}, so some quotes are later than as_of"
        )
    if reading.unnamed and reading.unnamed != request.underlying:
        warnings.append(f"the file names no underlying, but {_INFERRED[reading.unnamed]}")
    if reading.others:
        counts = [f"{name} ({count:,})" for name, count in reading.others.most_common()]
        warnings.append(f"rows of other underlyings or roots are left out: {listed(counts)}")
    if own.is_live_overnight and abs(timing.moment - (own.moment or timing.moment)) <= SAME_VISIT:
        reading = replace(reading, spx_spot=None, vix_spot=None)
    return replace(reading, timing=timing, options=_on_our_clock(reading, timing.moment)).warned(*warnings)


def _lists_front_future(reading: Reading, moment: datetime) -> bool:
    """Whether a file of futures alone starts with a front contract of that day, the only check of its date possible."""
    if len(reading.options):
        return False
    day = moment.date()
    front = calendar.vix_monthly_expiry(day.year, day.month)
    later = calendar.vix_monthly_expiry(day.year + day.month // 12, day.month % 12 + 1)
    first = min(reading.vix_futures)
    return day <= first <= (front if day < front else later)


def _advice(reading: Reading, known: datetime | None) -> str:
    if known:
        return f"if it is of the same time as the other files, pass as_of={known:%Y-%m-%dT%H:%M}"
    first = min([*reading.vix_futures, *np.sort(reading.options.expiry)[:1].tolist()])
    traded = f" and its last trade was on {reading.last_trade:%Y-%m-%d at %H:%M}" if reading.last_trade else ""
    return (
        f"pass as_of, as YYYY-MM-DD for a close or YYYY-MM-DDTHH:MM in New York (its first expiry is {first}{traded})"
    )


def _on_our_clock(reading: Reading, moment: datetime) -> Quotes:
    """The options with vols rescaled from the file's times to expiry to vdv's, keeping total variance and so prices."""
    options, theirs = reading.options, reading.vol_years
    if theirs is None:
        return options
    ours = np.zeros(len(options))
    for rows in options.series():
        try:
            ours[rows] = years_between(moment, settlement_time(options.root[rows[0]], options.expiry[rows[0]].item()))
        except InstrumentError:
            continue  # Cleaning counts these rows.
    live = (ours > 0) & options.has_vols
    is_near = (theirs > 0) & (abs(theirs - ours) <= CLOCK_DAYS / 365 + CLOCK_SHARE * ours)
    for row in np.flatnonzero(live & ~is_near)[:1]:
        raise refusal(
            "as_of",
            f"the file gives {theirs[row]:.4f} years to {options.expiry[row]} at the strike {options.strike[row]:g}, "
            f"but that is {ours[row]:.4f} years from {moment:%Y-%m-%d}; check as_of and the times to expiry",
        )
    scale = np.sqrt(np.divide(theirs, ours, out=np.ones(len(ours)), where=live))
    return replace(options, bid_iv=options.bid_iv * scale, ask_iv=options.ask_iv * scale)
