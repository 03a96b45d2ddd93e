"""What a preview shows of each meter, contract or price series in an import."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from contracts.models import ScheduleBlock
from dppa.language.messages import Message, msg
from dppa.metering.models import ReadingBlock
from dppa.portal.charts import Chart, Shading, Trace, series_chart
from dppa.settlement.exact import ENERGY_PLACES, PRICE_PLACES, rounded_mean
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Span
from dppa.settlement.prices import CHANNEL_PLACES
from dppa.settlement.series import MISSING
from dppa.versions.overlay import Change
from dppa.versions.pending import Pending

ENERGY_UNIT, PRICE_UNIT = msg("kWh in each half-hour"), msg("VND/kWh")
_ENERGY_CHANNELS = (ReadingBlock.ACTIVE, ReadingBlock.REACTIVE, ScheduleBlock.QUANTITY)
_SUFFIXES = {ReadingBlock.REACTIVE: msg("reactive, kvarh"), ScheduleBlock.PRICE: msg("price")}


@dataclass(frozen=True, eq=False)
class Summary:
    """One series, over the whole days that the files give for it in one month."""

    item: Pending

    @property
    def name(self) -> Message:
        item = self.item
        if item.channel in _SUFFIXES:
            return msg("{subject} ({what})", subject=item.subject, what=_SUFFIXES[item.channel])
        return msg("{name}", name=item.subject if self.is_energy or item.subject == "k" else item.subject.upper())

    @property
    def is_energy(self) -> bool:
        return self.item.channel in _ENERGY_CHANNELS

    @cached_property
    def window(self) -> slice:
        first, last = (np.flatnonzero(self.item.incoming.present)[[0, -1]] // INTERVALS_PER_DAY).tolist()
        return slice(first * INTERVALS_PER_DAY, (last + 1) * INTERVALS_PER_DAY)

    @property
    def span(self) -> Span:
        first, last = np.flatnonzero(self.item.incoming.present)[[0, -1]]
        return Span(self.item.month.start_of(first), self.item.month.start_of(last) + INTERVAL)

    @property
    def missing(self) -> int:
        return int(self.item.incoming.missing[self.window].sum())

    @property
    def negative(self) -> int:
        return int(self.item.incoming.negative.sum())

    @property
    def total_wh(self) -> int:
        return int(self.item.incoming.filled().sum())

    @property
    def average(self) -> Decimal | None:
        incoming, channel = self.item.incoming, self.item.channel
        places = CHANNEL_PLACES.get(channel, PRICE_PLACES)
        return rounded_mean(incoming.values[incoming.present].tolist(), places, shown=places if channel == "k" else 2)

    @property
    def change(self) -> Change:
        return self.item.change

    @property
    def charted(self) -> bool:
        return self.item.channel in (ReadingBlock.ACTIVE, ScheduleBlock.PRICE, "fmp")

    @property
    def chart(self) -> Chart:
        incoming, current, window = self.item.incoming, self.item.current, self.window
        replaced = np.where(incoming.present & (incoming.values != current.values), current.values, MISSING)
        return series_chart(
            self.item.month.start_of(window.start),
            [Trace(msg("In the files"), incoming.values[window]), Trace(msg("Stored now"), replaced[window], "other")],
            places=ENERGY_PLACES if self.is_energy else PRICE_PLACES,
            unit=ENERGY_UNIT if self.is_energy else PRICE_UNIT,
            shadings=[Shading(msg("Not in the files"), incoming.missing[window], "missing")],
        )


def summaries(pending: Sequence[Pending]) -> list[Summary]:
    return [Summary(item) for item in pending if item.incoming.present.any()]
