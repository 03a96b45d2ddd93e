"""One Tuesday in round numbers: 26 normal, 12 off-peak and 10 peak half-hours.

The plant makes 1,000 kWh in each. A share of 25% and K_PP of 1.25 deliver 200 of the site's 300 kWh.
"""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np

from dppa.market.published import published_hours
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.parties import Contract, ContractPeriod, Plant, Purpose, QuantityRule, Site, Technology
from dppa.settlement.periods import Days, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Rate, RateName, Source, Standing
from dppa.settlement.series import MISSING, Series

JULY = Month(2025, 7)
DAY = Days(date(2025, 7, 1), date(2025, 7, 2))
SOURCE = Source("Made up", Standing.ENTERED)
PLANT = Plant(code="P", name="P", technology=Technology.WIND, capacity_mw=Decimal(30), meters=("G",), days=DAY)
SITE = Site(
    code="S", name="S", distributor="D", purpose=Purpose.MANUFACTURING, voltage_kv=Decimal(22), meters=("L",), days=DAY
)
PERIOD = ContractPeriod(share_percent=Decimal(25), price=Decimal(1200), quantity=QuantityRule.MATCHED)
RATES = {
    "service": 300,
    "offset": 100,
    "kpp_mv": "1.25",
    "vat_percent": 10,
    "retail_normal": 2000,
    "retail_offpeak": 1000,
    "retail_peak": 3000,
}
SUBTOTAL = 25_240_000  # 9,600 × (1,250 + 300 + 100) + 100 × (26 × 2,000 + 12 × 1,000 + 10 × 3,000)
DIFFERENCE = 1_920_000  # 9,600 × (1,200 − 1,000)


def series(level, changes=None, *, places=3, count=48, flagged=None, month=JULY):
    """`changes` gives other values by half-hour, with None for a gap, and `flagged` gives qualities likewise."""
    found = Series.empty(month)
    for n, value in (dict.fromkeys(range(count), level) | (changes or {})).items():
        found.values[n] = MISSING if value is None else int(Decimal(str(value)).scaleb(places))
    for n, quality in (flagged or {}).items():
        found.flags[n] = quality
    return found


def spot(fmp=None, *, count=48, **channels):
    level = series(1000, places=8, count=count)
    return SpotPrices.of({"fmp": fmp or level, "cfmp": level, "k": series(1, places=6, count=count), **channels}, JULY)


def rates(**changes):
    """None leaves a rate out."""
    values = {name: value for name, value in (RATES | changes).items() if value is not None}
    return tuple(Rate(name=RateName(name), value=Decimal(value), source=SOURCE) for name, value in values.items())


def contract(code="F", **changes):
    return Contract(code=code, plant="P", site="S", periods=(replace(PERIOD, **changes),))


def day(**changes):
    """The month's input, with any of its fields or its terms' replaced. Upper-case names are meters."""
    terms = Terms(plants=(PLANT,), sites=(SITE,), contracts=(contract(),), rates=rates(), hours=published_hours())
    meters = {"G": series(1000), "L": series(300)}
    others = {"month": JULY, "prices": spot()}
    for name, value in changes.items():
        if name.isupper():
            meters[name] = value
        elif hasattr(terms, name):
            terms = replace(terms, **{name: value})
        else:
            others[name] = value
    return MonthInputs(terms=terms, readings=meters, **others)


def faults(settlement):
    """Each held party's reasons, with how many half-hours each covers."""
    found = {}
    for hold in settlement.holds:
        found[hold.party] = [(one.fault, one.subject, sum(s.intervals for s in one.spans)) for one in hold.reasons]
    return found


def where(mask):
    return np.flatnonzero(mask).tolist()
