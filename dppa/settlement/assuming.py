"""Trials on the newest published rates, for days whose own rates are not known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from dppa.language.messages import Message, msg
from dppa.settlement.periods import Days, Mask
from dppa.settlement.rates import RATE_LABELS, Rate, RateName, Source, Standing
from dppa.settlement.site_rates import Timeline


@dataclass(frozen=True)
class Assumed:
    name: RateName
    value: Decimal
    document: str

    def describe(self) -> Message:
        if not self.document:
            return msg("{rate} = {value}", rate=RATE_LABELS[self.name], value=self.value)
        return msg(
            "{rate} = {value} ({document})", rate=RATE_LABELS[self.name], value=self.value, document=self.document
        )


def with_assumed(rates: Sequence[Rate], published: Sequence[Rate]) -> tuple[Rate, ...]:
    """Each published rate stands in on all days. They come first and oldest first, so that any other wins over them."""
    newest: dict[object, Rate] = {}
    for rate in sorted(published, key=lambda rate: rate.days.start or date.min):
        newest.pop((rate.name, rate.site_class), None)
        newest[rate.name, rate.site_class] = rate
    assumed = [
        replace(rate, days=Days(), source=Source(rate.source.document, Standing.ASSUMED)) for rate in newest.values()
    ]
    return (*assumed, *rates)


def assumed_in(timelines: Iterable[Timeline], where: Mask) -> tuple[Assumed, ...]:
    """Those that stand in for any of these half-hours."""
    found = []
    for timeline in timelines:
        if timeline.has_assumed:
            found += [rate for rate, during in timeline.pieces() if rate.is_assumed and (during & where).any()]
    return each_once(Assumed(rate.name, rate.value, rate.source.document) for rate in found)


def each_once(assumed: Iterable[Assumed]) -> tuple[Assumed, ...]:
    return tuple(dict.fromkeys(assumed))
