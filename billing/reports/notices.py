"""The yearly lists and figures, for which the decree gives no form (art. 19, 20, 22)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from billing.models import LossRates
from billing.reports.content import Content, Section
from billing.yearly.items import ITEMS
from contracts.models import Listing
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg, some
from dppa.market.prices import stored_prices
from dppa.market.published import published_rates
from dppa.market.rates import stored_rates, unpublished
from dppa.market.site_classes import CLASS_LABELS
from dppa.settlement.exact import PRICE_PLACES, kwh, rounded_mean, unscaled
from dppa.settlement.periods import Days, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import RATE_LABELS, STANDING_LABELS, Rate, RateName
from dppa.sheets.writing import Tab
from dppa.versions.ledger import latest_version

YEARS_SHOWN = 5


def ineligible(reader: Organisation, months: Sequence[Month], *, decided: bool = False) -> Content:
    """The published list has only those whom the operator has decided to suspend."""
    listed = Listing.objects.visible_to(reader).filter(year=months[0].year).select_related("customer", "distributor")
    rows = [
        (
            _named(one.customer),
            one.customer.tax_code,
            one.distributor.name,
            *(() if decided else (kwh(one.average_wh),)),
        )
        for one in listed.order_by("pk")
        if one.suspended or (one.suspended is None and not decided)
    ]
    headings = [msg("Customer"), msg("Tax code"), msg("Distributor"), *(() if decided else (msg("kWh a month"),))]
    waiting = listed.filter(suspended=None).count() if decided else 0
    section = Section(
        msg("Customers that may not take part in {year}", year=months[0].year + 1),
        table=Tab(msg("Customers"), headings, rows),
    )
    return Content([section], [msg("Listed customers still to be decided: {count}.", count=waiting)] if waiting else [])


def losses(reader: Organisation, months: Sequence[Month]) -> Content:
    own = LossRates.objects.visible_to(reader).standing(months[0].year)
    rows = [
        (ITEMS[f"{level}_percent"].label, getattr(one, f"{level}_percent"), getattr(one, f"{level}_kwh"))
        for one in own
        for level in ("hv", "mv")
    ]
    table = Tab(msg("Loss rates"), [msg("Item"), msg("%"), msg("Energy received (kWh)")], rows)
    lacking = msg(
        "Missing: {item}, for {periods}.",
        item=msg("the loss rates of {name}", name=reader.name),
        periods=months[0].year,
    )
    return Content([Section(msg("Loss rates"), table=table)], [] if own else [lacking])


def two_years_losses(reader: Organisation, months: Sequence[Month]) -> Content:
    """Art. 22.4 now asks for the year before this one, but next year's K_PP still needs this one (art. 16.3)."""
    sections: list[Section] = []
    gaps: list[Message] = []
    for first in (months[0].plus(-12), months[0]):
        content = losses(reader, [first])
        title = msg("Loss rates of {year}", year=first.year)
        sections += [Section(title, table=one.table and replace(one.table, name=title)) for one in content.sections]
        gaps += content.gaps
    return Content(sections, gaps)


def rates(reader: Organisation, months: Sequence[Month]) -> Content:
    return _rates(months, (RateName.KPP_HV, RateName.KPP_MV, RateName.SERVICE, RateName.OFFSET))


def charges(reader: Organisation, months: Sequence[Month]) -> Content:
    return _rates(_five_years(months), (RateName.SERVICE, RateName.OFFSET))


def prices(reader: Organisation, months: Sequence[Month]) -> Content:
    version = latest_version()
    stored = {month: stored_prices(month, version) for month in _five_years(months)}
    wanting = [month for month, found in stored.items() if (found.incomplete | found.provisional).any()]
    rows = [
        (
            msg("{month}", month=month),
            *(rounded_mean(s.values.tolist(), PRICE_PLACES, shown=2) for s in (found.fmp, found.cfmp)),
        )
        for month, found in stored.items()
        if month not in wanting
    ]
    lines = [msg("Plain monthly averages, in VND/kWh. Each half-hour is in the Excel tables.")]
    section = Section(msg("Spot prices"), lines, Tab(msg("Spot prices"), [msg("Month"), "FMP", "CFMP"], rows))
    lacking = msg(
        "Missing: {item}, for {periods}.",
        item=msg("the official FMP of every half-hour"),
        periods=some(map(str, wanting)),
    )
    return Content([section], [lacking] if wanting else [], partial(_half_hours, stored))


def _named(listed: Organisation) -> Message | str:
    if listed.kind == Organisation.Kind.ZONE_RETAILER:
        return msg("{name} (zone retailer)", name=listed.name)
    return listed.name


def _half_hours(stored: dict[Month, SpotPrices]) -> Iterator[Tab]:
    rows = (
        (month.start_of(n), *(unscaled(series.values[n], PRICE_PLACES) for series in (found.fmp, found.cfmp)))
        for month, found in stored.items()
        for n in np.flatnonzero(~(found.incomplete | found.provisional)).tolist()
    )
    yield Tab(msg("Each half-hour's prices"), [msg("Half-hour"), "FMP", "CFMP"], rows)


def _five_years(months: Sequence[Month]) -> list[Month]:
    return months[-1].plus(1 - 12 * YEARS_SHOWN).through(months[-1])


def _rates(months: Sequence[Month], names: Sequence[RateName]) -> Content:
    days = Days(months[0].first_day, months[-1].days.end)
    known = [rate for rate in (*published_rates(), *stored_rates(latest_version())) if not rate.site]
    known = [rate for rate in known if rate.name in names and rate.days.overlap(days)]
    standing = [rate for n, rate in enumerate(known) if not any(_replaces(later, rate) for later in known[n + 1 :])]
    rows = [
        (_label(rate), rate.days.describe(), Decimal(f"{rate.value.normalize():f}"), _origin(rate))
        for rate in sorted(standing, key=lambda rate: (names.index(rate.name), rate.days.start or days.start))
    ]
    lacking = {month: [name for name, _ in unpublished(known, month)] for month in months}
    gaps = [
        msg("Missing: {item}, for {periods}.", item=RATE_LABELS[name], periods=some(wanting))
        for name in names
        if (wanting := [str(month) for month in months if name in lacking[month]])
    ]
    table = Tab(msg("Rates"), [msg("Item"), msg("Period"), msg("Value"), msg("Source")], rows)
    return Content([Section(msg("Rates"), table=table)], gaps)


def _replaces(later: Rate, rate: Rate) -> bool:
    same = later.name is rate.name and later.site_class in (None, rate.site_class)
    return same and later.days.overlap(rate.days) == rate.days


def _label(rate: Rate) -> Message:
    return msg(
        "{names}", names=[RATE_LABELS[rate.name], *([CLASS_LABELS[rate.site_class.key]] if rate.site_class else [])]
    )


def _origin(rate: Rate) -> Message:
    provisional = [msg("Provisional")] if rate.source.provisional else []
    return msg("{names}", names=[rate.source.document or STANDING_LABELS[rate.source.standing], *provisional])
