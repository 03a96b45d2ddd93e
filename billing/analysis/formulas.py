"""One half-hour's arithmetic, written out with its own numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import assert_never

from billing.analysis.workings import PART_PLACES
from dppa.language.messages import Message, msg
from dppa.settlement.detail import bill_detail, forward_detail, sold_over_wire, spot_detail
from dppa.settlement.exact import SHARE_PLACES, kwh, rounded, unscaled
from dppa.settlement.flows import Flows, Link
from dppa.settlement.history import row_at, rows_by_code
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import QUANTITY_LABELS, Plant, QuantityRule
from dppa.settlement.prices import CHANNEL_PLACES
from dppa.settlement.rates import BAND_LABELS, RATE_LABELS, RETAIL_RATES, Rate, RateName
from dppa.settlement.results import (
    COMPONENT_LABELS,
    Bill,
    Component,
    Figures,
    ForwardStatement,
    SpotStatement,
    WireLine,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import Rounding, Rules
from dppa.settlement.site_rates import Timeline, rates_of_rows, site_rates

ENERGY, MONEY, PRICE = "kWh", "₫", "₫/kWh"
ARTICLES = {
    Component.C_DN: msg("Art. 16.2"),
    Component.C_DPPA: msg("Art. 16.4"),
    Component.C_CL: msg("Appendix IV"),
    Component.C_BL: msg("Art. 16.1"),
}
MATCHING_ARTICLE = ARTICLES[Component.C_BL]


@dataclass(frozen=True)
class Given:
    """A number that goes in. The fields after `unit` say where it comes from."""

    symbol: str
    label: Message
    value: Decimal
    unit: str = ""
    meters: tuple[str, ...] = ()
    price_channel: str = ""
    rate: Rate | None = None
    contract: str = ""
    schedule_channel: str = ""
    lent_by: datetime | None = None  # the earlier half-hour whose price it is


@dataclass(frozen=True)
class Step:
    symbol: str
    label: Message
    formula: str
    numbers: Message | None
    value: Decimal
    unit: str
    article: Message


@dataclass
class Sheet:
    given: list[Given] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def take(self, given: Given) -> Decimal:
        if given not in self.given:
            self.given.append(given)
        return given.value


@dataclass(frozen=True)
class HalfHour:
    inputs: MonthInputs
    rules: Rules
    rounding: Rounding
    index: int

    def sheet(self, figures: Figures) -> Sheet | None:
        """None where the statement does not cover this half-hour."""
        sheet = self._sheet(figures)
        lender = self.inputs.halts.lender_of(self.index)
        if sheet and lender and any(given.price_channel for given in sheet.given):
            sheet.notes.append(
                msg("The market was suspended, so the prices are those of {moment} (art. 27.2).", moment=lender)
            )
        return sheet

    def _sheet(self, figures: Figures) -> Sheet | None:
        match figures:
            case Bill():
                return self._bill(figures.site)
            case SpotStatement():
                return self._spot(figures.plant)
            case ForwardStatement():
                return self._forward(figures)
            case WireStatement():
                return self._wire(figures.code)
            case ZoneStatement():
                return None
            case _:
                assert_never(figures)

    def _bill(self, code: str) -> Sheet | None:
        flows, items = bill_detail(self.inputs, code, self.rules, self.rounding)
        n, sheet, terms = self.index, Sheet(), self.inputs.terms
        site = row_at(flows.rows_of(0), self.inputs.month, n)
        if not flows.loads[0].active[n]:
            return None
        rates = site_rates(site, self.inputs.month, terms.rates, terms.hours)
        load = sheet.take(Given("Q_KH", msg("Consumed"), kwh(flows.consumed_wh[0, n]), ENERGY, site.meters))
        matched = kwh(flows.matched_wh[0, n])
        if flows.live[0, n]:
            kpp = self._rate("K_PP", rates.losses, unit="")
            delivered = [self._delivered(sheet, flows, row, kpp) for row in self._live_rows(flows)]
            numbers = msg("min({load}; {delivered})", load=load, delivered=_joined(delivered, "+"))
            formula = "min(Q_KH; Σ Q_m)"
            sheet.steps.append(
                Step("Q_KHhc", msg("Matched energy"), formula, numbers, matched, ENERGY, MATCHING_ARTICLE)
            )
            losses = [kpp] if self.rules.charges_carry_losses else []
            for component, factors in (
                (Component.C_DN, [self._price("cfmp"), kpp]),
                (Component.C_DPPA, [self._rate("C_DPPAđv", rates.timelines[RateName.SERVICE]), *losses]),
                (Component.C_CL, [self._rate("P_CL", rates.timelines[RateName.OFFSET]), *losses]),
            ):
                values = [matched, *map(sheet.take, factors)]
                formula = " × ".join(["Q_KHhc", *(factor.symbol for factor in factors)])
                sheet.steps.append(_charge(component, formula, _joined(values, "×"), values))
        else:
            sheet.notes.append(msg("No contract is live in this half-hour, so the whole load pays retail."))
        band = next(item.band for item, usage in items.items() if item.band and usage.intervals[n])
        retail = sheet.take(self._rate("P_BL", rates.timelines[RETAIL_RATES[band]]))
        numbers = msg("({a} − {b}) × {c}", a=load, b=matched, c=retail)
        sheet.steps.append(_charge(Component.C_BL, "(Q_KH − Q_KHhc) × P_BL", numbers, [load - matched, retail]))
        return sheet

    def _live_rows(self, flows: Flows) -> Iterator[int]:
        return (row for row, link in enumerate(flows.links) if link.live[self.index])

    def _delivered(self, sheet: Sheet, flows: Flows, row: int, kpp: Given) -> Decimal:
        link, value = flows.links[row], kwh(flows.delivered_wh[row, self.index])
        output, share = self._allocated(sheet, link)
        numbers = msg("{a} × {b}% / ({c} × {d})", a=output, b=share, c=sheet.take(self._price("k")), d=sheet.take(kpp))
        label = msg("Delivered from {plant}", plant=link.output.plant.name)
        sheet.steps.append(Step("Q_m", label, "Q_mq × δ / (k × K_PP)", numbers, value, ENERGY, MATCHING_ARTICLE))
        cut = msg("Readings and Q_m go to the nearest whole kWh.")
        if not self.rounding.whole_kwh:
            cut = msg("Q_m is cut down to 0.001 kWh, so that no more is allocated than was metered.")
        sheet.notes = [cut]
        return value

    def _allocated(self, sheet: Sheet, link: Link) -> tuple[Decimal, Decimal]:
        plant = row_at(link.output.rows, self.inputs.month, self.index)
        share = unscaled(link.share[self.index], SHARE_PLACES)
        label = msg("Share of {plant}", plant=plant.name)
        output = sheet.take(_output(plant, link.output.wh[self.index]))
        return output, sheet.take(Given("δ", label, share, "%", contract=link.contract.code))

    def _forward(self, statement: ForwardStatement) -> Sheet | None:
        """The generator reads this too, so it never shows the site's load or its other contracts."""
        n, code, sheet = self.index, statement.contract, Sheet()
        agreed = forward_detail(self.inputs, statement.site, code, self.rounding)
        if agreed.prices is None or not agreed.where[n]:
            return None
        period = next(p for p in statement.periods if self.inputs.month.start_of(n).date() in p.days)
        flows, _ = bill_detail(self.inputs, statement.site, self.rules, self.rounding)
        row, quantity = [link.contract.code for link in flows.links].index(code), kwh(agreed.wh[n])
        label = msg("Committed quantity: {rule}", rule=QUANTITY_LABELS[period.quantity])
        if period.quantity in (QuantityRule.FIXED, QuantityRule.SCHEDULE):
            channel = "wh" if period.quantity is QuantityRule.SCHEDULE else ""
            sheet.take(Given("Qc", label, quantity, ENERGY, contract=code, schedule_channel=channel))
        elif period.quantity is QuantityRule.GENERATED:
            output, share = self._allocated(sheet, flows.links[row])
            numbers = msg("{a} × {b}%", a=output, b=share)
            sheet.steps.append(Step("Qc", label, "Q_mq × δ", numbers, quantity, ENERGY, msg("Art. 17")))
        else:
            terms = self.inputs.terms
            losses = rates_of_rows(flows.rows_of(0), self.inputs.month, terms.rates, terms.hours).losses
            self._delivered(sheet, flows, row, self._rate("K_PP", losses, unit=""))
            formula = "Q_m" if period.quantity is QuantityRule.DELIVERED else "Q_KHhc × Q_m / Σ Q_m"
            sheet.steps.append(Step("Qc", label, formula, None, quantity, ENERGY, msg("Art. 17")))
        price = unscaled(agreed.prices[n], CHANNEL_PLACES["fmp"])
        channel = "price" if period.price is None else ""
        sheet.take(Given("Pc", msg("Contract price"), price, PRICE, contract=code, schedule_channel=channel))
        spot = sheet.take(self._price("fmp"))
        numbers, amount = msg("({a} − {b}) × {c}", a=price, b=spot, c=quantity), _product([price - spot, quantity])
        sheet.steps.append(
            Step("R_c", msg("Forward difference"), "(Pc − FMP) × Qc", numbers, amount, MONEY, msg("Art. 18"))
        )
        return sheet

    def _spot(self, code: str) -> Sheet | None:
        sold, sheet = spot_detail(self.inputs, code, self.rounding), Sheet()
        if not sold.where[self.index]:
            return None
        plant = row_at(rows_by_code(self.inputs.terms.plants)[code], self.inputs.month, self.index)
        values = [sheet.take(_output(plant, sold.wh[self.index])), sheet.take(self._price("fmp"))]
        label = msg("Energy sold at the spot price FMP")
        sheet.steps.append(
            Step("R_g", label, "Q_mq × FMP", _joined(values, "×"), _product(values), MONEY, msg("Art. 12"))
        )
        return sheet

    def _wire(self, code: str) -> Sheet | None:
        detail = sold_over_wire(self.inputs, code, self.rules, self.rounding)
        line = next((line for line, where in detail.lines if where[self.index]), None)
        if not line:
            return None
        sheet = Sheet()
        energy = Given("Q", msg("Metered energy"), kwh(detail.sold.wh[self.index]), ENERGY, (detail.wire.meter,))
        values = [sheet.take(energy), sheet.take(Given("P", _wire_price_label(line), line.rate, PRICE))]
        amount = _product(values)
        sheet.steps.append(Step("C", msg("Amount"), "Q × P", _joined(values, "×"), amount, MONEY, msg("Art. 6")))
        if line.cap_percent:
            sheet.notes.append(
                msg(
                    "Over the line's days together, surplus is paid for up to {percent}% of the output.",
                    percent=line.cap_percent,
                )
            )
        return sheet

    def _price(self, channel: str) -> Given:
        value = unscaled(self.inputs.prices.channels[channel].values[self.index], CHANNEL_PLACES[channel])
        lender = self.inputs.halts.lender_of(self.index)
        if channel == "k":
            return Given("k", msg("Transmission loss factor"), value, price_channel=channel, lent_by=lender)
        label = msg("FMP, for sellers") if channel == "fmp" else msg("CFMP, for buyers")
        return Given(channel.upper(), label, value, PRICE, price_channel=channel, lent_by=lender)

    def _rate(self, symbol: str, timeline: Timeline, *, unit: str = PRICE) -> Given:
        rate = timeline.at(self.index)
        assert rate  # The statement would have been held without it.
        return Given(symbol, RATE_LABELS[rate.name], rate.value, unit, rate=rate)


def _wire_price_label(line: WireLine) -> Message:
    if line.at_ceiling:
        return msg("The price ceiling")
    if line.cap_percent:
        return msg("Last year's average market energy price")
    if line.band:
        return msg("{component}, {band}", component=msg("Contract price"), band=BAND_LABELS[line.band])
    return msg("Contract price")


def _output(plant: Plant, wh: int) -> Given:
    return Given("Q_mq", msg("Output of {plant}", plant=plant.name), kwh(wh), ENERGY, plant.meters)


def _charge(component: Component, formula: str, numbers: Message, factors: list[Decimal]) -> Step:
    label = COMPONENT_LABELS[component]
    return Step(component.name, label, formula, numbers, _product(factors), MONEY, ARTICLES[component])


def _product(factors: list[Decimal]) -> Decimal:
    return rounded(math.prod(map(Fraction, factors), start=Fraction(1)), PART_PLACES)


def _joined(values: list[Decimal], sign: str) -> Message:
    named = {f"n{index}": value for index, value in enumerate(values)}
    return Message(f" {sign} ".join(f"{{{name}}}" for name in named), named)
