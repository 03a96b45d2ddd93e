"""What each of the market's units did in an interval, from its bid, its dispatch orders and its meter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from billing.wholesale.settling_tables import METERING, MINUTE, Machine, Reading
from dppa.settlement.exact import PRICE_UNIT
from dppa.sheets.small_tables import needed
from dppa.wholesale.dispatch import Order, Path, energy_kwh, highest_mw, instructed_path
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import Running, netted
from dppa.wholesale.schedule import KW_PER_MW, Schedule


class _ScheduledBid(NamedTuple):
    bands: Sequence[tuple[Fraction, Fraction]]  # cumulative MW and price
    scheduled_mw: Fraction


_NO_BID = _ScheduledBid(bands=[(ZERO, ZERO)], scheduled_mw=ZERO)


class Operations:
    """The fleet's readings and orders from `start`, which is the orders' minute 0, up to `end`."""

    def __init__(
        self,
        fleet: Mapping[str, Machine],
        metering: Mapping[tuple[str, datetime], Reading],
        orders: Mapping[str, Sequence[Order]],
        *,
        start: datetime,
        end: datetime,
        market: Market,
    ) -> None:
        self._fleet = fleet
        self._metering = metering
        self._start = start
        self._market = market
        self._units_of: dict[str, list[str]] = defaultdict(list)
        self._paths: dict[str, Path] = {}
        self._ordered_in: dict[str, set[int]] = {}  # the numbers of the intervals in which a unit got an order
        for unit, machine in fleet.items():
            own_orders = orders.get(unit, ())
            self._units_of[machine.plant].append(unit)
            self._paths[unit] = instructed_path(machine.opening_mw, own_orders, (end - start) // MINUTE)
            self._ordered_in[unit] = {order.minute // market.minutes for order in own_orders}

    def during(self, start: datetime, schedule: Schedule, names: Sequence[str]) -> dict[str, dict[str, Running]]:
        """One interval, by plant and unit. `names` are those of the schedule's units."""
        bids = _scheduled_bids(schedule, names)
        minute = (start - self._start) // MINUTE
        plants: dict[str, dict[str, Running]] = {}
        for plant, units in self._units_of.items():
            readings = [needed(self._metering, METERING, (unit, start)) for unit in units]
            net_kwh = netted([reading.kwh for reading in readings])
            plants[plant] = {}
            for unit, reading, kwh in zip(units, readings, net_kwh, strict=True):
                bid = bids.get(unit, _NO_BID)
                plants[plant][unit] = self._running(unit, replace(reading, kwh=kwh), bid, minute)
        return plants

    def _running(self, unit: str, reading: Reading, bid: _ScheduledBid, minute: int) -> Running:
        machine = self._fleet[unit]
        market = self._market
        terminal = reading.terminal_kwh
        if terminal is None:
            terminal = reading.kwh / machine.kqd
        has_order = minute // market.minutes in self._ordered_in[unit]
        if reading.on_agc and not has_order:  # With no order to go by, what it made is what it was told.
            instructed = terminal
            instructed_or_scheduled = terminal
            highest = terminal / market.kwh(Fraction(1))
        else:
            path = self._paths[unit]
            end = minute + market.minutes
            instructed = energy_kwh(path, minute, end)
            instructed_or_scheduled = energy_kwh(path, minute, end, at_least_mw=bid.scheduled_mw)
            highest = highest_mw(path, minute, end)
        return Running(
            installed_mw=machine.installed_mw,
            is_thermal=machine.is_thermal,
            kqd=machine.kqd,
            bid=bid.bands,
            scheduled_mw=bid.scheduled_mw,
            metered=reading.kwh,
            terminal=terminal,
            instructed=instructed,
            instructed_or_scheduled=instructed_or_scheduled,
            highest_mw=highest,
            on_agc=reading.on_agc,
            is_starting_or_stopping=reading.is_starting,
            reserve_kwh=reading.reserve_kwh,
        )


def _scheduled_bids(schedule: Schedule, names: Sequence[str]) -> dict[str, _ScheduledBid]:
    """The merit order has each band's width, which is added up again here."""
    order = schedule.order
    cumulative_kw: dict[int, int] = defaultdict(int)
    bands = defaultdict(list)
    for unit, kw, price in zip(order.units.tolist(), order.kw.tolist(), order.prices.tolist(), strict=True):
        cumulative_kw[unit] += kw
        bands[unit].append((Fraction(cumulative_kw[unit], KW_PER_MW), Fraction(price, PRICE_UNIT)))
    return {names[unit]: _ScheduledBid(bands[unit], mw) for unit, mw in schedule.unit_mw.items()}
