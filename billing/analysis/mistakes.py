"""Known mistakes in a bill or statement, each as a change to the engine's input."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import assert_never

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.detail import bill_detail
from dppa.settlement.engine import settle
from dppa.settlement.exact import FACTOR_UNIT, Integers
from dppa.settlement.forwards import committed
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.narrowing import with_terms
from dppa.settlement.parties import QuantityRule, Site
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import HIGH_VOLTAGE_KV, RateName, loss_factor_name
from dppa.settlement.results import Figures, ForwardStatement, Hold, Kind
from dppa.settlement.rules import KWH, WH, Rounding, Rules
from dppa.settlement.series import MISSING, Series
from dppa.settlement.site_rates import rates_of_rows

VOLTAGES = (22, 66, HIGH_VOLTAGE_KV, 220)  # one in each class of any published tariff


@dataclass(frozen=True)
class Trial:
    """A month, narrowed to one site or one plant, and the way to settle it."""

    inputs: MonthInputs
    rules: Rules
    rounding: Rounding
    negated: bool = False

    def outcome(self, kind: Kind, party: str) -> Figures | Hold | None:
        found = settle(self.inputs, rules=self.rules, rounding=self.rounding).outcomes.get((kind, party))
        if self.negated and isinstance(found, ForwardStatement):
            return replace(found, difference=-found.difference, vat=-found.vat)
        return found

    def using(self, inputs: MonthInputs) -> "Trial":
        return replace(self, inputs=inputs)


@dataclass(frozen=True)
class Mistake:
    """`key` is a public interface, and several mistakes can share one."""

    key: str
    text: Message
    make: Callable[[Trial], Trial]


def known_mistakes(trial: Trial, kind: Kind) -> Iterator[Mistake]:
    yield from _shifts(kind)
    other = WH if trial.rounding.whole_kwh else KWH
    text = msg("Energy was rounded to whole kWh.") if other is KWH else msg("Energy was not rounded to whole kWh.")
    yield Mistake("rounding", text, partial(replace, rounding=other))
    match kind:
        case Kind.BILL:
            yield from _delivery_mistakes(trial, kind)
            yield from _bill_mistakes(trial)
        case Kind.FORWARD:
            yield from _delivery_mistakes(trial, kind)
            yield from _forward_mistakes()
        case Kind.SPOT | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            pass
        case _:
            assert_never(kind)


def _delivery_mistakes(trial: Trial, kind: Kind) -> Iterator[Mistake]:
    yield Mistake("k_left_out", msg("k was left out of the delivered energy Q_m."), partial(_no_k, energy=True))
    yield from _voltage_classes(trial, kind)


def _forward_mistakes() -> Iterator[Mistake]:
    text = msg("The sign is the other way round. Here, an amount that the customer receives is negative.")
    yield Mistake("sign", text, partial(replace, negated=True))
    for cap, text in (
        ("load", msg("The committed quantity was capped at the site's consumption.")),
        ("delivered", msg("The committed quantity was capped at the delivered energy Q_m.")),
        ("matched", msg("The committed quantity was capped at the matched energy.")),
    ):
        yield Mistake("capped_quantity", text, partial(_capped_commitment, cap=cap))


def _bill_mistakes(trial: Trial) -> Iterator[Mistake]:
    yield Mistake("capped_quantity", msg("Matched energy was capped at the committed quantity."), _capped_matching)
    yield Mistake("k_left_out", msg("k was left out of the price: FMP was used for CFMP."), partial(_no_k, price=True))
    yield Mistake(
        "k_left_out", msg("k was left out of both Q_m and the price."), partial(_no_k, energy=True, price=True)
    )
    if trial.rules.charges_carry_losses:
        yield Mistake("kpp_off_fees", msg("C_DPPA and C_CL were not multiplied by K_PP."), _other_fee_rule)
    else:
        text = msg("C_DPPA and C_CL were multiplied by K_PP, as in the draft of January 2025 but not the decree.")
        yield Mistake("kpp_on_fees", text, _other_fee_rule)
    yield Mistake("old_hours", msg("The old peak and off-peak hours were used."), partial(_hours, index=0))
    yield Mistake("new_hours", msg("The new peak and off-peak hours were used too early."), partial(_hours, index=-1))


def _no_k(trial: Trial, *, energy: bool = False, price: bool = False) -> Trial:
    prices = trial.inputs.prices
    one = Series.of(np.where(prices.k.present, FACTOR_UNIT, MISSING))
    prices = replace(prices, k=one if energy else prices.k, cfmp=prices.fmp if price else prices.cfmp)
    return trial.using(replace(trial.inputs, prices=prices))


def _other_fee_rule(trial: Trial) -> Trial:
    return replace(trial, rules=replace(trial.rules, charges_carry_losses=not trial.rules.charges_carry_losses))


def _hours(trial: Trial, index: int) -> Trial:
    bands = replace(trial.inputs.terms.hours[index], start=None, site_may_set_start=False)
    return trial.using(with_terms(trial.inputs, hours=(bands,)))


def _voltage_classes(trial: Trial, kind: Kind) -> Iterator[Mistake]:
    yield Mistake("voltage_class", msg("K_PP of the other voltage class was used."), _other_losses)
    site = trial.inputs.terms.sites[-1]
    for kv in map(Decimal, VOLTAGES) if kind is Kind.BILL else ():
        at = partial(_at_voltage, kv=kv)
        yield Mistake("voltage_class", msg("The site was billed in the voltage class of {kv} kV.", kv=kv), at)
        if loss_factor_name(replace(site, voltage_kv=kv)) is not loss_factor_name(site):
            text = msg("The retail prices of {kv} kV were used, with the right K_PP.", kv=kv)
            yield Mistake("voltage_class", text, partial(at, keep_losses=True))


def _at_voltage(trial: Trial, kv: Decimal, *, keep_losses: bool = False) -> Trial:
    sites = tuple(replace(site, voltage_kv=kv) for site in trial.inputs.terms.sites)
    moved = trial.using(with_terms(trial.inputs, sites=sites))
    return _other_losses(moved) if keep_losses else moved


def _other_losses(trial: Trial) -> Trial:
    swap = {RateName.KPP_MV: RateName.KPP_HV, RateName.KPP_HV: RateName.KPP_MV}
    rates = tuple(replace(rate, name=swap.get(rate.name, rate.name)) for rate in trial.inputs.terms.rates)
    return trial.using(with_terms(trial.inputs, rates=rates))


def _shifts(kind: Kind) -> Iterator[Mistake]:
    subjects = {"output": msg("The plant's readings"), "prices": msg("Spot prices")}
    if kind is not Kind.SPOT:
        subjects |= {"load": msg("The site's readings"), "load output": msg("All readings")}
    for what, name in subjects.items():
        for step, text in (
            (1, msg("{data} were taken one half-hour late, as when end times are read as start times.", data=name)),
            (-1, msg("{data} were taken one half-hour early, as when start times are read as end times.", data=name)),
        ):
            for edge in ("repeat", "wrap", "zero"):
                yield Mistake("shifted", text, partial(_shifted, what=what.split(), step=step, edge=edge))


def _shifted(trial: Trial, what: list[str], step: int, edge: str) -> Trial:
    """The value that moved in from the next or the last month is unknown, so each likely `edge` is tried."""

    def shift(series: Series) -> Series:
        values, present = series.values.copy(), np.flatnonzero(series.present)
        values[present] = np.roll(values[present], step)
        if len(present) and edge != "wrap":
            end = present[0 if step > 0 else -1]
            values[end] = 0 if edge == "zero" and what != ["prices"] else series.values[end]
        return Series(values, series.flags)

    inputs = trial.inputs
    if "prices" in what:
        moved = {name: shift(series) for name, series in inputs.prices.channels.items()}
        return trial.using(replace(inputs, prices=SpotPrices.of(moved, inputs.month)))
    parties = [party for party in inputs.terms.parties if ("load" if isinstance(party, Site) else "output") in what]
    moved = {meter: shift(inputs.reading(meter)) for party in parties for meter in party.meters}
    return trial.using(replace(inputs, readings={**inputs.readings, **moved}))


def _capped_commitment(trial: Trial, cap: str) -> Trial:
    inputs = trial.inputs
    flows, _ = bill_detail(inputs, inputs.terms.sites[0].code, trial.rules, trial.rounding)
    quantities, _ = committed(flows, inputs, trial.rounding)
    capped, contracts = {}, []
    for row, link in enumerate(flows.links):
        caps = {"load": flows.consumed_wh[0], "delivered": flows.delivered_wh[row]}
        most = caps[cap] if cap in caps else flows.matched_part_wh(row)
        capped[link.contract.code] = Series.of(np.minimum(quantities[row], most))
        periods = tuple(replace(period, quantity=QuantityRule.SCHEDULE) for period in link.contract.periods)
        contracts.append(replace(link.contract, periods=periods))
    return trial.using(replace(with_terms(inputs, contracts=tuple(contracts)), scheduled_wh=capped))


def _capped_matching(trial: Trial) -> Trial:
    """Each contract gets a plant of its own, whose whole output delivers the lesser of Q_m and Qc."""
    inputs = trial.inputs
    flows, _ = bill_detail(inputs, inputs.terms.sites[0].code, trial.rules, trial.rounding)
    quantities, _ = committed(flows, inputs, trial.rounding)
    kpp = rates_of_rows(flows.rows_of(0), inputs.month, inputs.terms.rates, inputs.terms.hours).kpp
    plants, contracts, readings = [], [], dict(inputs.readings)
    for row, link in enumerate(flows.links):
        delivered: Integers = np.clip(quantities[row], 0, flows.delivered_wh[row])
        meter = f" {link.contract.code}"  # No real code starts with a space.
        readings[meter] = Series.of(-(-delivered * kpp // FACTOR_UNIT))
        plants += [replace(one, code=meter, meters=(meter,)) for one in link.output.rows]
        periods = tuple(replace(period, share_percent=Decimal(100)) for period in link.contract.periods)
        contracts.append(replace(link.contract, plant=meter, periods=periods))
    inputs = with_terms(inputs, plants=tuple(plants), contracts=tuple(contracts))
    return _no_k(trial.using(replace(inputs, readings=readings)), energy=True)
