"""What is missing or suspicious in a month's input, and what to do about it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from dppa.language.messages import Message, msg, some
from dppa.settlement.halts import Halts
from dppa.settlement.periods import Mask, Month, Span
from dppa.settlement.rates import RATE_LABELS, RateName

MOST_SPANS_NAMED = 4


class Fault(StrEnum):
    """Stored with results, so a value never changes its meaning."""

    MISSING_READING = "missing_reading"
    NEGATIVE_READING = "negative_reading"
    MISSING_REACTIVE = "missing_reactive"
    BEYOND_LIMIT = "beyond_limit"
    PLANT_READING = "plant_reading"
    MISSING_PRICE = "missing_price"
    MISSING_RATE = "missing_rate"
    MISSING_QUANTITY = "missing_quantity"
    MISSING_CONTRACT_PRICE = "missing_contract_price"
    MISSING_CEILING = "missing_ceiling"
    MISSING_SURPLUS_PRICE = "missing_surplus_price"
    SOLD_OVER_OUTPUT = "sold_over_output"
    SITE_HELD = "site_held"
    OWN_USE = "own_use"
    OVER_CAPACITY = "over_capacity"
    INCONSISTENT_CFMP = "inconsistent_cfmp"
    IDLE_METER = "idle_meter"
    SHARED_METER = "shared_meter"
    MISSING_EARLIER_PRICE = "missing_earlier_price"
    MISSING_WHOLESALE = "missing_wholesale"
    UNKNOWN_FALLBACK = "unknown_fallback"
    ASSUMED_RATE = "assumed_rate"


_ABOUT_RATES = (Fault.MISSING_RATE, Fault.MISSING_WHOLESALE, Fault.ASSUMED_RATE)
_TEXTS = {
    Fault.MISSING_READING: msg("Meter {subject} has no reading for {when}. Supply the missing readings."),
    Fault.NEGATIVE_READING: msg("Meter {subject} has a negative reading for {when}. Supply correct readings."),
    Fault.MISSING_REACTIVE: msg("Meter {subject} has no usable reactive reading for {when}. Supply it."),
    Fault.BEYOND_LIMIT: msg(
        "The meters of {subject} add up to over 100 GWh in a half-hour for {when}. Check their unit."
    ),
    Fault.PLANT_READING: msg(
        "Plant {subject} has no usable reading for {when}. Its generator or the operator must supply it."
    ),
    Fault.MISSING_PRICE: msg("There is no spot price ({subject}) for {when}. The operator must supply it."),
    Fault.MISSING_RATE: msg(
        "{rate}: no value is published or entered for {when}. Add a row named {subject} to the case's "
        "rates table, or have the operator enter it on the portal's Rates page. For a trial on the newest "
        "published values, give --assume-rates, or tick that choice in the portal."
    ),
    Fault.ASSUMED_RATE: msg(
        "{rate} is assumed, so this is a trial and cannot be issued. Enter the rate, then run the month again."
    ),
    Fault.MISSING_WHOLESALE: msg(
        "{rate}: the zone retailer's wholesale tariff has no value for {when}, and the network fee rests on it. "
        "The operator enters it on the Rates page, for the zone's class."
    ),
    Fault.MISSING_EARLIER_PRICE: msg(
        "There is no spot price ({subject}) for {when}, which the suspended market takes its prices from. "
        "The operator must supply it."
    ),
    Fault.UNKNOWN_FALLBACK: msg(
        "The fallback price of plant {subject} is not known for {when}. The operator enters last year's average "
        "price and the plant's ceiling, on the page of ceilings."
    ),
    Fault.MISSING_QUANTITY: msg(
        "Contract {subject} has no scheduled quantity for {when}. Supply it in the quantities table."
    ),
    Fault.MISSING_CONTRACT_PRICE: msg(
        "Contract {subject} has no scheduled price for {when}. Supply it in the quantities table."
    ),
    Fault.MISSING_CEILING: msg(
        "No price ceiling of {subject} is known for this source and region. The operator enters it under Private wires."
    ),
    Fault.MISSING_SURPLUS_PRICE: msg(
        "No rooftop surplus price of {subject} is known. The operator enters it under Private wires."
    ),
    Fault.SOLD_OVER_OUTPUT: msg(
        "Meter {subject} shows more surplus than the whole output. Check both meters' readings."
    ),
    Fault.SITE_HELD: msg("The bill of site {subject} is held, and this statement waits for it."),
    Fault.OWN_USE: msg("Plant {subject} drew more than it generated for {when}. That counts as 0."),
    Fault.OVER_CAPACITY: msg("Plant {subject} is above its capacity for {when}. Check the readings' unit."),
    Fault.INCONSISTENT_CFMP: msg("CFMP is over 0.1 VND/kWh from k × FMP for {when}. Check the prices."),
    Fault.IDLE_METER: msg(
        "Meter {subject} shows energy for {when}, when it measures no one. Give it back to the party, "
        "withdraw those readings, or set them aside on the meter's page."
    ),
    Fault.SHARED_METER: msg(
        "Meter {subject} counts for two parties for {when}. Replace it at one of them, or end one's supply."
    ),
}


@dataclass(frozen=True)
class Finding:
    fault: Fault
    subject: str
    spans: tuple[Span, ...] = ()

    def describe(self) -> Message:
        values = {
            "subject": self.subject,
            "when": some((span.describe() for span in self.spans), most=MOST_SPANS_NAMED),
        }
        if self.fault in _ABOUT_RATES:
            return Message(_TEXTS[self.fault].template, {**values, "rate": RATE_LABELS[RateName(self.subject)]})
        return Message(_TEXTS[self.fault].template, values)


def found(fault: Fault, subject: str, month: Month, where: Mask) -> list[Finding]:
    """One finding if the mask holds anywhere, else none."""
    return [Finding(fault, subject, month.spans(where))] if np.count_nonzero(where) else []  # the quickest test


def missing_prices(subject: str, halts: Halts, where: Mask) -> list[Finding]:
    """A price that is borrowed is asked for at the half-hour that lends it."""
    findings = found(Fault.MISSING_PRICE, subject, halts.month, halts.without_lender(where))
    earlier = halts.lending_spans(where)
    if earlier:
        findings.append(Finding(Fault.MISSING_EARLIER_PRICE, subject, earlier))
    return findings
