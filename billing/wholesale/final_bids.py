"""From every bid that was received to those in force at closure, with defaults for the rest (art. 49–51)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from billing.wholesale.result import Result
from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.periods import ONE_DAY, Days, midnight
from dppa.sheets.bounded import PRICE
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, refuse_unknown
from dppa.sheets.wholesale import POWER, UNITS_TABLE, interval_start, read_units, refuse_hourly
from dppa.wholesale.bids import Band, Bid, Unit, bid_in_force, closing_time, faults
from dppa.wholesale.market import Market

OFFERS = Layout("offers", "unit received start mw price")
UNITS = replace(UNITS_TABLE, may_be_absent=False)
DEFAULTS = Layout("defaults", "unit mw price", may_be_absent=True)


@dataclass(frozen=True)
class Offer:
    """One unit's bid for one trading day."""

    day: date
    bids: Mapping[time, Bid]
    fault: Message | None


class _OfferRow(NamedTuple):
    """Sorted by these fields, an offer's rows stand together, and a unit's offers oldest first."""

    unit: str
    day: date
    received: datetime
    start: datetime
    band: Band


def final_bids(folder: Folder, market: Market) -> Result:
    """A `bids` table, with every unit in every interval of each day that any unit bid for."""
    units = read_units(folder.files[UNITS.name], folder.options, folder.report, folder.limits)
    offers, days = _offers(folder, units, market)
    defaults = _defaults(folder, units)
    rows: list[tuple[object, ...]] = []
    problems: list[Message] = []
    for day in days:
        for name, unit in units.items():
            try:
                for start, bid in _in_force(name, unit, offers[name], defaults[name], day, market, folder):
                    rows += [(name, start, band.mw, band.price) for band in bid]
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    return Result(("unit", "start", "mw", "price"), rows)


def _band(record: Record) -> Band:
    return Band(record.number("mw", POWER), record.number("price", PRICE))


def _starts(day: date, market: Market) -> list[datetime]:
    step = timedelta(minutes=market.minutes)
    return [midnight(day) + step * n for n in range(ONE_DAY // step)]


def _fault(bid: Bid, unit: Unit, market: Market) -> Message | None:
    if not bid:
        return msg("it has no bands")
    found = faults(bid, market, unit)
    return found[0] if found else None


def _fault_of_day(bids: Mapping[time, Bid], day: date, unit: Unit, market: Market) -> Message | None:
    """One faulty or missing interval makes it all invalid."""
    for start in _starts(day, market):
        if fault := _fault(bids.get(start.time(), ()), unit, market):
            return msg("{place}: {text}", place=start, text=fault)
    return None


def _offers(folder: Folder, units: Mapping[str, Unit], market: Market) -> tuple[dict[str, list[Offer]], list[date]]:
    """Each unit's, oldest first and without the late ones; and the trading days."""

    def read(record: Record) -> tuple[_OfferRow, None]:
        start = interval_start(record, market)
        return _OfferRow(record.code("unit"), start.date(), record.instant("received"), start, _band(record)), None

    rows = sorted(folder.table(OFFERS, read))
    refuse_unknown((row.unit for row in rows), folder.place(OFFERS), units, UNITS)
    starts = {row.start for row in rows}
    refuse_hourly(starts, market, folder.place(OFFERS))
    days = sorted({start.date() for start in starts})
    folder.report.warnings += map(folder.place(OFFERS).says, _gaps(days, starts, market))
    offers = defaultdict(list)
    for (name, day, received), own in groupby(rows, attrgetter("unit", "day", "received")):
        if received > closing_time(day):
            late = msg(
                "The bid of {unit} for {day} came on {date} at {time}, after closure, and does not count.",
                unit=name,
                day=day,
                date=received.date(),
                time=received.time(),
            )
            folder.report.warnings.append(late)
            continue
        bids: dict[time, list[Band]] = {}
        for row in own:
            bids.setdefault(row.start.time(), []).append(row.band)
        offers[name].append(Offer(day, bids, _fault_of_day(bids, day, units[name], market)))
    return offers, days


def _gaps(days: Sequence[date], starts: set[datetime], market: Market) -> Iterator[Message]:
    """What no unit bid for, which points to a faulty export or a stray row rather than to the bidders."""
    for before, after in pairwise(days):
        first = before + ONE_DAY
        if first < after:
            skipped = first if first + ONE_DAY == after else Days(first, after).describe()
            yield msg(
                "no unit bid for {days}, which the result leaves out. Add the bids, or check the dates.", days=skipped
            )
    for day in days:
        if lacking := [start for start in _starts(day, market) if start not in starts]:
            yield msg(
                "no unit bid for {moment} (intervals like this that day: {count}), so the day has only default bids. "
                "Add the rows, or remove the day's stray ones.",
                moment=lacking[0],
                count=len(lacking),
            )


def _defaults(folder: Folder, units: Mapping[str, Unit]) -> dict[str, list[Band]]:
    defaults = defaultdict(list)
    for name, band in sorted(folder.table_if_given(DEFAULTS, lambda r: ((r.code("unit"), _band(r)), None))):
        defaults[name].append(band)
    if defaults:
        refuse_unknown(defaults, folder.place(DEFAULTS), units, UNITS)
    if hydro := [name for name in defaults if not units[name].is_thermal]:
        problem = msg(
            "the rows of {names} are not used, since a hydro default comes from the units table. Remove them.",
            names=some(hydro),
        )
        folder.report.warnings.append(folder.place(DEFAULTS).says(problem))
    return defaults


def _in_force(
    name: str, unit: Unit, offers: Sequence[Offer], default: Bid, day: date, market: Market, folder: Folder
) -> Iterator[tuple[datetime, Bid]]:
    """One unit's bid in each interval of a day."""
    so_far = [offer for offer in offers if offer.day <= day]
    if not so_far or so_far[-1].day != day:  # A missing offer counts as an invalid one.
        so_far.append(Offer(day, {}, msg("none came in time")))
    why_default = so_far[-1].fault
    if why_default:
        _warn_of_default(name, unit, day, why_default, folder)
    for start in _starts(day, market):
        received = [() if offer.fault else offer.bids[start.time()] for offer in so_far]
        try:
            bid = bid_in_force(received, unit, market, monthly_default=default)
        except ValueError:
            problem = msg("the default bid of {unit} needs its declared_mw and bid_cap. Fill them in.", unit=name)
            raise folder.place(UNITS).error(problem) from None
        if why_default:
            _refuse_invalid_default(name, day, why_default, bid, unit, market, folder)
        yield start, bid


def _refuse_invalid_default(
    name: str, day: date, why: Message, bid: Bid, unit: Unit, market: Market, folder: Folder
) -> None:
    fault = _fault(bid, unit, market)
    if not fault:
        return
    problem = msg(
        "{unit} has no valid bid for {day} ({why}), and {lack}. "
        "Correct the bid or the unit's row in units, or give a thermal unit a valid bid in defaults.",
        unit=name,
        day=day,
        why=why,
        lack=msg("its default is invalid too ({fault})", fault=fault) if bid else msg("no default bid"),
    )
    raise folder.place(OFFERS).error(problem)


def _warn_of_default(name: str, unit: Unit, day: date, why: Message, folder: Folder) -> None:
    warnings = folder.report.warnings
    warnings.append(msg("{unit} gets its default bid for {day} ({why}).", unit=name, day=day, why=why))
    if not (unit.is_thermal or unit.runs_with_river) and unit.release_mw is None:
        problem = msg(
            "{unit} has no release_mw, so its default bid is all at its cap. Enter the release, or 0.", unit=name
        )
        warning = folder.place(UNITS).says(problem)
        if warning not in warnings:
            warnings.append(warning)
