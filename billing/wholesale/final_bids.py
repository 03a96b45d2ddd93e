"""From every bid that was received to those in force at closure, with defaults for the rest (art. 49–51)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import groupby

from billing.wholesale.result import Result
from dppa.language.messages import InputError, Message, msg
from dppa.sheets.bounded import PRICE
from dppa.sheets.grid import Place
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, moment, needed
from dppa.sheets.wholesale import POWER, UNITS_TABLE, interval_start, read_units
from dppa.wholesale.bids import Band, Bid, Unit, bid_in_force, closing_time, faults
from dppa.wholesale.market import Market

OFFERS = Layout("offers", "unit received start mw price")
UNITS = replace(UNITS_TABLE, may_be_absent=False)
DEFAULTS = Layout("defaults", "unit mw price", may_be_absent=True)


@dataclass(frozen=True)
class Offer:
    """One unit's bid for one trading day."""

    day: date
    received: datetime
    bids: dict[time, list[Band]]

    def fault(self, starts: Sequence[datetime], unit: Unit, market: Market) -> Message | None:
        """One faulty interval makes it all invalid."""
        for start in starts:
            bid = self.bids.get(start.time())
            if found := faults(bid, market, unit) if bid else [msg("it has no bands")]:
                return msg("{place}: {text}", place=start, text=found[0])
        return None


def final_bids(folder: Folder, market: Market) -> Result:
    """A `bids` table, with every unit in every interval that any unit bid for."""
    units = read_units(folder.files[UNITS.name], folder.options, folder.report, folder.limits)
    offers, starts = _offers(folder, market)
    defaults = defaultdict(list)
    for name, band in sorted(folder.table_if_given(DEFAULTS, lambda r: ((r.code("unit"), _band(r)), None))):
        defaults[name].append(band)
    for name in (*offers, *defaults):
        needed(units, UNITS, name)
    rows, problems = list[tuple[object, ...]](), list[Message]()
    for _, grouped in groupby(starts, datetime.date):
        day = list(grouped)
        for name, unit in units.items():
            try:
                found = _in_force(name, unit, offers[name], defaults[name], day, market, folder.report.warnings)
                rows += [(name, start, *band) for start, bid in found for band in bid]
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    return Result(("unit", "start", "mw", "price"), rows)


def _band(record: Record) -> Band:
    return Band(record.number("mw", POWER), record.number("price", PRICE))


def _offers(folder: Folder, market: Market) -> tuple[dict[str, list[Offer]], list[datetime]]:
    """Each unit's, oldest first and without the late ones; and the intervals."""

    def row(record: Record) -> tuple[tuple[str, date, datetime, datetime, Band], None]:
        start = interval_start(record, market)
        return (record.code("unit"), start.date(), moment(record, "received"), start, _band(record)), None

    rows, offers = sorted(folder.table(OFFERS, row)), defaultdict(list)
    for (name, day, received), own in groupby(rows, lambda row: row[:3]):
        if received > closing_time(day):
            late = msg(
                "The bid of {unit} for {day} came at {moment}, after closure, and does not count.",
                unit=name,
                day=day,
                moment=received,
            )
            folder.report.warnings.append(late)
            continue
        bids = {start.time(): [row[4] for row in bands] for start, bands in groupby(own, lambda row: row[3])}
        offers[name].append(Offer(day, received, bids))
    return offers, sorted({row[3] for row in rows})


def _in_force(
    name: str,
    unit: Unit,
    offers: Sequence[Offer],
    default: Bid,
    starts: Sequence[datetime],
    market: Market,
    warnings: list[Message],
) -> Iterator[tuple[datetime, Bid]]:
    day = starts[0].date()
    tried = [(offer, offer.fault(starts, unit, market)) for offer in offers if offer.day <= day]
    came = bool(tried) and tried[-1][0].day == day
    if why := tried[-1][1] if came else msg("none came in time"):
        warnings.append(msg("{unit} gets its default bid for {day} ({why}).", unit=name, day=day, why=why))
    for start in starts:
        received: list[Bid] = [() if fault else offer.bids[start.time()] for offer, fault in tried]
        try:
            bid = bid_in_force(received if came else [*received, ()], unit, market, monthly_default=default)
        except ValueError:
            problem = msg("the default bid of {unit} needs its declared_mw and bid_cap. Fill them in.", unit=name)
            raise Place(UNITS.name).error(problem) from None
        if why and (found := faults(bid, market, unit) if bid else [msg("it has no bands")]):
            problem = msg(
                "{unit} has no valid bid for {day}, and no valid default ({fault}). Supply one.",
                unit=name,
                day=day,
                fault=found[0],
            )
            raise Place(DEFAULTS.name if unit.is_thermal else UNITS.name).error(problem)
        yield start, bid
