"""What a simulation may change, and the month with those changes made."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import PRICE_PLACES, nearest, rounded
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import Contract, ContractPeriod, QuantityRule
from dppa.settlement.rates import LEAST_LIKELY_PRICE, RETAIL_RATES, Rate, RateName, Source, Standing, rate_fault
from dppa.settlement.series import MISSING, Series
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.cases.parties import SHARE, VOLTAGE_KV

NEW_CONTRACT = "~"  # It sorts after real codes, so that it leaves their parts of matched energy in order.
MOVE_PERCENT = Range(2, Decimal(-100), Decimal(500))
LIMITS = {
    "share_percent": SHARE,
    "price": CONTRACT_PRICE,
    "fixed_kwh": QUANTITY,
    "spot_percent": MOVE_PERCENT,
    "retail_percent": MOVE_PERCENT,
    "voltage_kv": VOLTAGE_KV,
}

LABELS = {
    "share_percent": msg("Share (%)"),
    "price": msg("Contract price (VND/kWh)"),
    "fixed_kwh": msg("Fixed kWh in each half-hour"),
    "spot_percent": msg("Move spot prices by (%)"),
    "retail_percent": msg("Move retail prices by (%)"),
    "voltage_kv": msg("Tariff of another voltage (kV)"),
}


@dataclass(frozen=True, kw_only=True)
class Changes:
    """None keeps the actual value. A `fixed_kwh` makes the quantity fixed."""

    share_percent: Decimal | None = None
    plant: str | None = None
    price: Decimal | None = None
    quantity: QuantityRule | None = None
    fixed_kwh: Decimal | None = None
    spot_percent: Decimal | None = None
    retail_percent: Decimal | None = None
    voltage_kv: Decimal | None = None
    rates: Mapping[RateName, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = {name: value for name in LIMITS if (value := getattr(self, name)) is not None}
        faults = [LIMITS[name].fault(LABELS[name], value) for name, value in given.items()]
        if self.price and self.price < LEAST_LIKELY_PRICE:
            faults.append(
                msg("A price of {price} VND/kWh is too low. Write it with no thousands separator.", price=self.price)
            )
        faults += [rate_fault(name, value) for name, value in self.rates.items()]
        if (self.quantity is QuantityRule.FIXED) != ("fixed_kwh" in given) and self.quantity:
            faults.append(msg("A fixed quantity needs its kWh in each half-hour, and the other rules take none."))
        if any(faults):
            raise InputError(*filter(None, faults))


def changed(inputs: MonthInputs, contract: str | None, changes: Changes) -> tuple[MonthInputs, str]:
    """For a month narrowed to one site. Also returns the planned contract's code."""
    terms = inputs.terms
    site = terms.sites[-1]
    planned = _contract(next((c for c in terms.contracts if c.code == contract), None), site.code, changes)
    if planned.plant not in (plant.code for plant in terms.plants):
        raise InputError(msg("There is no plant {code}. Check its code.", code=planned.plant))
    retail = RETAIL_RATES.values()
    assumed = [
        Rate(name=n, value=v, source=Source("", Standing.ENTERED), site=site.code) for n, v in changes.rates.items()
    ]
    terms = replace(
        terms,
        sites=tuple(replace(row, voltage_kv=changes.voltage_kv or row.voltage_kv) for row in terms.sites),
        contracts=(*(c for c in terms.contracts if c.code != planned.code), planned),
        rates=tuple(
            _moved_rate(r, changes.retail_percent) if r.name in retail else r for r in (*terms.rates, *assumed)
        ),
    )
    prices = inputs.prices
    if changes.spot_percent:
        fmp, cfmp = (_moved_series(series, changes.spot_percent) for series in (prices.fmp, prices.cfmp))
        prices = replace(prices, fmp=fmp, cfmp=cfmp)
    return replace(inputs, terms=terms, prices=prices), planned.code


def _contract(actual: Contract | None, site: str, changes: Changes) -> Contract:
    """An actual contract keeps its dates."""
    if actual is None:
        if changes.plant is None or changes.share_percent is None or changes.price is None:
            raise InputError(msg("A new contract needs a plant, a share and a price."))
        period = ContractPeriod(share_percent=changes.share_percent, price=changes.price, quantity=QuantityRule.MATCHED)
        actual = Contract(code=NEW_CONTRACT, plant=changes.plant, site=site, periods=(period,))
    given = {name: value for name in ("share_percent", "price") if (value := getattr(changes, name)) is not None}
    if changes.quantity or changes.fixed_kwh is not None:
        given |= {"quantity": changes.quantity or QuantityRule.FIXED, "fixed_kwh": changes.fixed_kwh}
    periods = tuple(replace(period, **given) for period in actual.periods)
    return replace(actual, plant=changes.plant or actual.plant, periods=periods)


def _moved_rate(rate: Rate, percent: Decimal | None) -> Rate:
    return replace(rate, value=rounded(Fraction(rate.value) * _factor(percent), PRICE_PLACES)) if percent else rate


def _moved_series(series: Series, percent: Decimal) -> Series:
    numerator, denominator = _factor(percent).as_integer_ratio()
    moved = [nearest(value * numerator, denominator) for value in series.filled().tolist()]
    return Series(np.where(series.present, moved, MISSING), series.flags)


def _factor(percent: Decimal) -> Fraction:
    return 1 + Fraction(percent) / 100
