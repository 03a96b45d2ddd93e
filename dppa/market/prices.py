"""Stored spot prices: provisional at first, then official."""

from collections.abc import Mapping
from operator import attrgetter

import numpy as np

from dppa.language.messages import msg, some
from dppa.market.models import PriceBlock
from dppa.market.published import price_cap
from dppa.settlement.exact import PRICE_PLACES, scaled
from dppa.settlement.periods import Mask, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.series import Quality, Series
from dppa.sheets.options import Report
from dppa.versions.overlay import overlay
from dppa.versions.pending import Pending


def stored_prices(month: Month, version: int) -> SpotPrices:
    blocks = PriceBlock.objects.as_of(version).filter(month=month.first_day)
    return SpotPrices.of(overlay(blocks, key=attrgetter("channel")), month)


def pending_prices(
    prices: Mapping[Month, SpotPrices], version: int, report: Report, *, provisional: bool
) -> list[Pending]:
    """A half-hour's prices are replaced together, so that a new FMP never stands beside an old CFMP."""
    pending = []
    for month, incoming in prices.items():
        current = stored_prices(month, version)
        given = incoming.fmp.present
        if provisional and (official := given & current.fmp.present & ~current.provisional).any():
            given &= ~official
            when = some(span.describe() for span in month.spans(official))
            report.warnings.append(
                msg("Official prices are stored for {when}. Provisional ones do not replace them.", when=when)
            )
        for channel, series in incoming.channels.items():
            stored = current.channels[channel]
            series = series.only(given).marked(Quality.PROVISIONAL) if provisional else series.only(given)
            cleared = (given & series.missing & stored.present) * np.uint8(Quality.CLEARED.value)
            pending.append(
                Pending(PriceBlock, channel, channel, month, Series(series.values, series.flags | cleared), stored)
            )
    return pending


def above_cap(prices: SpotPrices, month: Month) -> Mask:
    """The cap is on SMP. Where only FMP is known, it stands in, although CAN may explain an excess."""
    cap = price_cap(month.first_day)
    if cap is None:
        return np.zeros(month.intervals, dtype=bool)
    return np.where(prices.smp.present, prices.smp.values, prices.fmp.values) > scaled(cap, PRICE_PLACES)
