"""Dated rates and time bands, and the sites that each applies to."""

from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from enum import StrEnum

from dppa.language.messages import Message, msg
from dppa.settlement.exact import (
    FACTOR_PLACES,
    LEAST_FACTOR,
    MOST_FACTOR,
    MOST_PRICE,
    PRICE_PLACES,
)
from dppa.settlement.parties import Purpose, Site
from dppa.settlement.periods import Days

HIGH_VOLTAGE_KV = 110
LEAST_LIKELY_PRICE = 10  # VND/kWh. Under it, "1.811" was probably meant as 1811.


class RateName(StrEnum):
    SERVICE = "service"
    OFFSET = "offset"
    KPP_MV = "kpp_mv"
    KPP_HV = "kpp_hv"
    VAT_PERCENT = "vat_percent"
    RETAIL_NORMAL = "retail_normal"
    RETAIL_OFFPEAK = "retail_offpeak"
    RETAIL_PEAK = "retail_peak"


class Band(StrEnum):
    NORMAL = "normal"
    OFFPEAK = "offpeak"
    PEAK = "peak"


class Standing(StrEnum):
    """How sure a figure is."""

    PRIMARY = "primary"
    SECONDARY = "secondary"
    INFERRED = "inferred"
    ENTERED = "entered"
    ASSUMED = "assumed"  # a published value, used past its dates in a trial


RETAIL_RATES = {
    Band.NORMAL: RateName.RETAIL_NORMAL,
    Band.OFFPEAK: RateName.RETAIL_OFFPEAK,
    Band.PEAK: RateName.RETAIL_PEAK,
}
RATE_LABELS = {
    RateName.SERVICE: msg("System service rate"),
    RateName.OFFSET: msg("Difference offset rate P_CL"),
    RateName.KPP_MV: msg("Loss factor K_PP, 22 to under 110 kV"),
    RateName.KPP_HV: msg("Loss factor K_PP, 110 kV and above"),
    RateName.VAT_PERCENT: msg("VAT rate"),
    RateName.RETAIL_NORMAL: msg("Retail price, normal hours"),
    RateName.RETAIL_OFFPEAK: msg("Retail price, off-peak hours"),
    RateName.RETAIL_PEAK: msg("Retail price, peak hours"),
}
BAND_LABELS = {
    Band.NORMAL: msg("normal hours"),
    Band.OFFPEAK: msg("off-peak hours"),
    Band.PEAK: msg("peak hours"),
}
STANDING_LABELS = {
    Standing.PRIMARY: msg("Read in the official text"),
    Standing.SECONDARY: msg("Unverified: secondary sources"),
    Standing.INFERRED: msg("Unverified: inferred"),
    Standing.ENTERED: msg("Entered by a user"),
    Standing.ASSUMED: msg("Assumed: published for another period"),
}


@dataclass(frozen=True)
class Source:
    document: str
    standing: Standing
    provisional: bool = False


@dataclass(frozen=True)
class Bounds:
    at_least: Decimal | None = None
    over: Decimal | None = None
    at_most: Decimal | None = None
    under: Decimal | None = None

    def __contains__(self, value: Decimal | None) -> bool:
        return (
            value is not None
            and (self.at_least is None or value >= self.at_least)
            and (self.over is None or value > self.over)
            and (self.at_most is None or value <= self.at_most)
            and (self.under is None or value < self.under)
        )


@dataclass(frozen=True, kw_only=True)
class SiteClass:
    """The sites that a tariff is for. What is left out does not restrict."""

    key: str
    purposes: tuple[Purpose, ...] = ()
    kv: Bounds | None = None
    mva: Bounds | None = None

    def __contains__(self, site: Site) -> bool:
        return (
            (not self.purposes or site.purpose in self.purposes)
            and (self.kv is None or site.voltage_kv in self.kv)
            and (self.mva is None or site.zone_mva in self.mva)
        )


@dataclass(frozen=True, kw_only=True)
class Rate:
    name: RateName
    value: Decimal
    source: Source
    days: Days = field(default_factory=Days)
    site: str | None = None
    site_class: SiteClass | None = None

    def applies_to(self, site: Site) -> bool:
        return self.site in (None, site.code) and (self.site_class is None or site in self.site_class)

    @property
    def is_assumed(self) -> bool:
        return self.source.standing is Standing.ASSUMED

    @property
    def precedence(self) -> tuple[bool, bool]:
        """A site's own value wins over one entered for all, which wins over the published one."""
        return self.site is not None, self.source.standing is Standing.ENTERED


@dataclass(frozen=True, kw_only=True)
class TimeBands:
    """Hours of use, in force from `start`. Peak is Monday to Saturday; all other time is normal."""

    start: date | None = None
    peak: tuple[tuple[time, time], ...]
    offpeak: tuple[tuple[time, time], ...]
    source: Source
    site_may_set_start: bool = False  # a meter keeps the earlier hours until it is reprogrammed


def loss_factor_name(site: Site) -> RateName:
    return RateName.KPP_HV if site.voltage_kv >= HIGH_VOLTAGE_KV else RateName.KPP_MV


def rate_places(name: RateName) -> int:
    return FACTOR_PLACES if name in (RateName.KPP_MV, RateName.KPP_HV) else PRICE_PLACES


def rate_fault(name: RateName, value: Decimal) -> Message | None:
    """Why a value cannot be this rate, if it cannot."""
    least = Decimal(0)
    most = Decimal(MOST_PRICE)
    if rate_places(name) == FACTOR_PLACES:
        least = LEAST_FACTOR
        most = MOST_FACTOR
    elif name is RateName.OFFSET:
        least = -most
    elif name is RateName.VAT_PERCENT:
        most = Decimal(100)
        if 0 < value < 1:
            return msg("VAT is given in percent. Write 8 for 8%, not 0.08.")
    if least <= value <= most and value == round(value, rate_places(name)):
        return None
    return msg(
        "{name} cannot be {value}. Enter a value from {least} to {most}, with at most {places} decimals.",
        name=name.value,
        value=value,
        least=least,
        most=most,
        places=rate_places(name),
    )
