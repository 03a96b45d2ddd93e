"""Bids and system data that the operator has uploaded: priced, compared with the published prices, and published."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import Self

from django.db import transaction

from billing.intake.files import read_file
from billing.intake.importing import import_files
from billing.models import BidSet
from billing.wholesale.calculations import configured_market
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import Message
from dppa.market.prices import stored_prices
from dppa.settlement.exact import ENERGY_PLACES, PRICE_PLACES, rounded, unscaled
from dppa.settlement.periods import INTERVAL, Month
from dppa.settlement.prices import CFMP_TOLERANCE
from dppa.settlement.series import Series
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile
from dppa.sheets.wholesale import PRICE_HEADINGS, price_row, read_market
from dppa.sheets.writing import table_csv
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version
from dppa.versions.originals import keep, open_kept
from dppa.wholesale.market import Market
from dppa.wholesale.pricing import Interval, price_intervals
from dppa.wholesale.schedule import MW_PLACES

SHELF = "bids"


@dataclass(frozen=True)
class Compared:
    interval: Interval
    marginal_units: list[str]
    published_fmp: Decimal | None
    published_cfmp: Decimal | None

    @property
    def flags(self) -> list[Message]:
        return list(self.interval.flags)

    @property
    def differs(self) -> bool:
        """Only where a price is published. A published CFMP may have been rounded."""
        own = self.interval.prices
        if self.published_fmp is None:
            return False
        if not own or own.fmp != self.published_fmp:
            return True
        if self.published_cfmp is None:
            return False
        return abs(own.cfmp - self.published_cfmp) > unscaled(CFMP_TOLERANCE, PRICE_PLACES)


class Priced:
    def __init__(self, files: Mapping[str, SourceFile], market: Market, options: Options) -> None:
        self.market = market
        self.report = Report()
        inputs = read_market(files, market, options, self.report, UPLOAD_LIMITS)
        self.names = inputs.names
        self.intervals = price_intervals(inputs, market)

    @classmethod
    def of(cls, stored: BidSet) -> Self:
        files = {}
        for table, (name, digest) in stored.files.items():
            with open_kept(digest, shelf=SHELF) as kept:
                files[table] = SourceFile(name, kept.read())
        return cls(files, Market(stored.minutes, stored.bands), Options(decimal=stored.decimal or None))

    @cached_property
    def compared(self) -> list[Compared]:
        version = latest_version()
        prices_of = cache(lambda month: stored_prices(month, version))

        def compare(interval: Interval) -> Compared:
            month = Month.of(interval.start)
            index = (interval.start - month.start_of(0)) // INTERVAL
            published = prices_of(month)
            fmp = _price_at(published.fmp, index)
            cfmp = _price_at(published.cfmp, index)
            marginal = interval.schedule.marginal_units if interval.schedule else []
            return Compared(interval, [self.names[unit] for unit in marginal], fmp, cfmp)

        return list(map(compare, self.intervals))

    def merit_order(self, number: int) -> list[dict[str, object]]:
        schedule = self.intervals[number].schedule
        if not schedule:
            return []
        order = schedule.order
        rows = []
        so_far = 0
        for unit, kw, price, mw in zip(
            order.units.tolist(), order.kw.tolist(), order.prices.tolist(), schedule.band_mw, strict=True
        ):
            so_far += kw
            rows.append(
                {
                    "unit": self.names[unit],
                    "price": unscaled(price, PRICE_PLACES),
                    "mw": unscaled(kw, MW_PLACES),
                    "cumulative_mw": unscaled(so_far, MW_PLACES),
                    "scheduled_mw": rounded(mw, MW_PLACES),
                    "scheduled_kwh": rounded(self.market.kwh(mw), ENERGY_PLACES),
                    "is_marginal": price == schedule.marginal_price,
                }
            )
        return rows


def add_bid_set(files: Mapping[str, SourceFile], options: Options, by: User) -> BidSet:
    """Nothing is kept unless it can all be priced."""
    market = configured_market()
    intervals = Priced(files, market, options).intervals
    with transaction.atomic():
        stored = BidSet.objects.create(
            files={table: (file.name, keep(file, shelf=SHELF)) for table, file in files.items()},
            decimal=options.decimal or "",
            minutes=market.minutes,
            bands=market.bands,
            first=intervals[0].start.date(),
            last=intervals[-1].start.date(),
            author=by,
        )
        audit(by, "upload bids", f"bids {stored.pk}", after=stored.files)
    return stored


def publish_prices(stored: BidSet, by: User, *, provisional: bool) -> Version | None:
    """As an import of prices, whose kept file has no bid in it. None where they are the published ones already."""
    priced = Priced.of(stored)
    file = SourceFile(
        f"prices-{stored.first}.csv", table_csv(PRICE_HEADINGS, map(price_row, priced.intervals)).encode()
    )
    options = Options(decimal="point", minutes=stored.minutes)
    read = read_file(Version.Kind.PRICES, file, options, by.organisation, UPLOAD_LIMITS)
    return import_files(Version.Kind.PRICES, [read], by, provisional=provisional)[0]


def _price_at(prices: Series, interval: int) -> Decimal | None:
    price = prices.at(interval)
    return None if price is None else unscaled(price, PRICE_PLACES)
