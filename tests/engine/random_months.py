"""Seeded months with a few live days, from everyday sizes up to the stated limits."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

import numpy as np

from dppa.market.published import published_hours
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.parties import Contract, ContractPeriod, Plant, Purpose, QuantityRule, Site, Suspension, Technology
from dppa.settlement.periods import Days, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Rate, RateName, Source, Standing
from dppa.settlement.series import MISSING, Series

MONTH = Month(2026, 11)
FIRST = date(2026, 11, 7)  # a Saturday
DAYS = 3


class RandomMonth:
    def __init__(self, seed):
        self.random = Random(seed)
        self.extreme = seed % 3 == 0
        self.gappy = seed % 4 == 1
        self.most_wh = 10**11 if self.extreme else self.random.choice([3000, 10**7])
        self.most_price = 10**13 if self.extreme else 2000 * 10**8

    def number(self, least, most):
        return self.random.choice([least, most]) if self.random.random() < 0.15 else self.random.randint(least, most)

    def series(self, least, most, month=MONTH, days=range(FIRST.day, FIRST.day + DAYS)):
        values = np.full(month.intervals, MISSING)
        live = [(day - 1) * 48 + n for day in days for n in range(48)]
        values[live] = [self.number(least, most) for _ in live]
        if self.gappy and self.random.random() < 0.12:
            values[self.random.choice(live)] = self.random.choice(
                [MISSING, MISSING, min(least, -1) if least <= 0 else MISSING]
            )
        return Series.of(values)

    def days(self):
        start = self.random.choice([0, 0, 1])
        return Days(FIRST + timedelta(start), FIRST + timedelta(self.random.choice([2, DAYS, DAYS])))

    def halves(self):
        change = FIRST + timedelta(self.random.randint(1, 2))
        return self.random.choice([[Days()], [Days(None, change), Days(change, None)]])

    def price(self, least=0):
        return Decimal(self.number(least, self.most_price)).scaleb(-8)

    def rates(self, sites):
        for name in RateName:
            for site in (None, self.random.choice(sites).code)[: self.random.randint(1, 2)]:
                for days in self.halves():
                    if name.startswith("kpp"):
                        value = Decimal(self.number(500_000, 2_000_000)).scaleb(-6)
                    elif name == "vat_percent":
                        value = Decimal(self.random.choice(["8", "10", "5.5"]))
                    else:
                        value = self.price(-self.most_price if name == "offset" else 0)
                    if not self.gappy or self.random.random() > 0.02:
                        yield Rate(name=name, value=value, days=days, site=site, source=Source("", Standing.ENTERED))

    def contracts(self, plants, sites):
        for plant in plants:
            buyers = self.random.choices(sites, k=self.random.randint(1, 4))
            for number, site in enumerate(buyers):
                periods = tuple(
                    ContractPeriod(
                        share_percent=Decimal(self.number(0, 10**6 // len(buyers))).scaleb(-4),
                        price=None if self.random.random() < 0.2 else self.price(),
                        quantity=self.random.choice(list(QuantityRule)),
                        fixed_kwh=Decimal(self.number(0, self.most_wh)).scaleb(-3),
                        days=days,
                    )
                    for days in self.halves()[: self.random.randint(1, 2)]
                )
                yield Contract(code=f"F{9 + number}-{plant.code}", plant=plant.code, site=site.code, periods=periods)

    def suspension(self, parties):
        start = datetime(2026, 11, FIRST.day) + timedelta(minutes=10 * self.random.randrange(DAYS * 144))
        party = self.random.choice(["market", "market", *(party.code for party in parties)])
        end = start + timedelta(minutes=10 * self.random.randint(1, 150))
        return Suspension(party, start, end, terminated=self.random.random() < 0.25)

    def meters(self, code):
        return tuple(f"{code}-{n}" for n in range(self.random.randint(1, 2)))

    def inputs(self):
        plants = [
            Plant(
                code=c,
                name=c,
                technology=Technology.WIND,
                capacity_mw=Decimal(50),
                meters=self.meters(c),
                days=self.days(),
            )
            for c in ("P1", "P2")
        ]
        sites = [
            Site(
                code=code,
                name=code,
                distributor="D",
                purpose=Purpose.MANUFACTURING,
                voltage_kv=Decimal(self.random.choice([22, 22, 110])),
                meters=self.meters(code),
                days=self.days(),
                new_hours_from=self.random.choice([None, None, FIRST + timedelta(2)]),
            )
            for code in ("S1", "S2", "S3")
        ]
        contracts = tuple(self.contracts(plants, sites))
        terms = Terms(
            plants=tuple(plants),
            sites=tuple(sites),
            contracts=contracts,
            suspensions=tuple(self.suspension(plants + sites) for _ in range(self.random.randint(0, 3))),
            rates=tuple(self.rates(sites)),
            hours=published_hours(),
        )
        # The live days, and the same days a week earlier, which a suspended market borrows.
        self.prices = {MONTH: self.spot(MONTH, [1, 2, 3, 7, 8, 9]), MONTH.plus(-1): self.spot(MONTH.plus(-1), [31])}
        inputs = MonthInputs(
            month=MONTH,
            terms=terms,
            prices=self.prices[MONTH],
            readings={
                meter: self.series(-900 if party in plants else 0, self.most_wh // len(party.meters))
                for party in terms.parties
                for meter in party.meters
            },
            scheduled_wh={contract.code: self.series(0, self.most_wh) for contract in contracts},
            scheduled_prices={contract.code: self.series(0, self.most_price) for contract in contracts},
        )
        return inputs.with_borrowed_prices(self.prices.get)

    def spot(self, month, days):
        channels = {name: self.series(-self.most_price // 10, self.most_price, month, days) for name in ("fmp", "cfmp")}
        return SpotPrices.of({**channels, "k": self.series(500_000, 2_000_000, month, days)}, month)
