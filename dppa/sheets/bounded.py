"""Columns of prices and quantities: their precision, their limits and their half-hours."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement import exact
from dppa.settlement.exact import Integers, scaled, unscaled
from dppa.settlement.periods import Month
from dppa.settlement.series import MISSING
from dppa.sheets.grid import Place
from dppa.sheets.intervals import Monthly, Samples, merge, without_repeats
from dppa.sheets.numbers import parse_column
from dppa.sheets.table import Table


@dataclass(frozen=True)
class Range:
    places: int
    least: Decimal
    most: Decimal

    def fault(self, name: str | Message, value: Decimal) -> Message | None:
        if self.least <= value <= self.most:
            return None
        return msg(
            "{name} is {value}, outside the limits of {least} to {most}. Check the value and its unit.",
            name=name,
            value=value,
            least=self.least,
            most=self.most,
        )

    def read(self, table: Table, name: str, mark: str, *, factor: int = 1) -> Integers:
        """The column's scaled values, with MISSING for empty cells."""
        table.refuse_other_unit(name, known=("mwh",) if factor == 1000 else ())
        column, counts = table[name], []
        for code, number in enumerate(parse_column(table.body, column, mark)):
            if number is not None and (fault := self.fault(table.label(name), number * factor)):
                raise table.body.error(fault, column.first_with(code))
            counts.append(MISSING if number is None else scaled(number * factor, self.places))
        return column.spread(np.array(counts, dtype=np.int64))

    def distinct(self, samples: Samples) -> Samples:
        return without_repeats(samples, partial(unscaled, places=self.places))


PRICE = Range(exact.PRICE_PLACES, Decimal(-exact.MOST_PRICE), Decimal(exact.MOST_PRICE))
CONTRACT_PRICE = Range(exact.PRICE_PLACES, Decimal(0), Decimal(exact.MOST_PRICE))
FACTOR = Range(exact.FACTOR_PLACES, exact.LEAST_FACTOR, exact.MOST_FACTOR)
QUANTITY = Range(exact.ENERGY_PLACES, Decimal(0), Decimal(exact.MOST_KWH))


def join(into: Monthly, more: Monthly, place: Place, subject: Message) -> None:
    def clash(month: Month, interval: int) -> InputError:
        problem = msg(
            "{subject} has another value for {moment} in an earlier file or sheet. Leave out the wrong one.",
            subject=subject,
            moment=month.start_of(interval),
        )
        return place.error(problem)

    merge(into, more, clash=clash)
