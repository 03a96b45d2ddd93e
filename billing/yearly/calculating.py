"""A year's rates, from the inputs that are stored now."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from billing.models import LossRates
from billing.yearly.entering import Figures, stored_figures
from billing.yearly.items import ITEMS, PERCENT, STAGES, VND
from billing.yearly.offset import monthly_offset, yearly_offset
from billing.yearly.working import Working
from dppa.accounts.organisations import POWER_CORPORATIONS
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import FACTOR_PLACES
from dppa.settlement.periods import Days, Month
from dppa.settlement.rates import RATE_LABELS, RateName
from dppa.settlement.rules import DRAFT_2025
from dppa.settlement.yearly import SERVICE_PLACES, loss_factors, per_kwh, pooled_percent

LOSS_LAG_YEARS = 2


def workings(year: int, rules: str) -> list[Working]:
    figures, days = stored_figures(), Days(date(year, 1, 1), date(year + 1, 1, 1))
    found = [Working("kpp", msg("Loss factors K_PP"), days), Working("service", RATE_LABELS[RateName.SERVICE], days)]
    _loss_factors(found[0], figures, year)
    _service_rate(found[1], figures, year)
    if rules != DRAFT_2025.name:
        found.append(Working("offset", RATE_LABELS[RateName.OFFSET], days))
        yearly_offset(found[-1], figures, year)
        return found
    for month in Month(year, 1).through(Month(year, 12)):
        found.append(Working(f"offset-{month}", msg("P_CL, {month}", month=month), month.days))
        monthly_offset(found[-1], figures, month)
    return found


def _loss_factors(working: Working, figures: Figures, year: int) -> None:
    """EVN's own national figure where it has entered one, and otherwise the five corporations' losses, pooled."""
    submitted = LossRates.objects.standing(year - LOSS_LAG_YEARS)
    percents: list[Fraction] = []
    for level in ("hv", "mv"):
        key = f"{level}_percent"
        if (key, str(year)) in figures:
            percents.append(Fraction(figures[key, str(year)]))
            label = msg("{item}: EVN's figure, in place of the corporations'", item=ITEMS[key].label)
            working.show(label, figures[key, str(year)], ITEMS[key].unit)
            continue
        losses = {row.distributor.code: (getattr(row, key), Decimal(getattr(row, f"{level}_kwh"))) for row in submitted}
        for code in (code for code in POWER_CORPORATIONS if code not in losses):
            working.lacks(msg("the loss rates of {name}", name=code), year - LOSS_LAG_YEARS)
        for code, (percent, kwh) in losses.items():
            label = msg("{item}: {name}, of {kwh} kWh", item=ITEMS[key].label, name=code, kwh=kwh)
            working.show(label, percent.normalize(), PERCENT, is_detail=True)
        if not working.missing:
            percents.append(pooled_percent(losses.values()))
            working.show(ITEMS[key].label, percents[-1], PERCENT, places=FACTOR_PLACES)
    if not working.missing:
        try:
            working.rates[RateName.KPP_HV], working.rates[RateName.KPP_MV] = loss_factors(*percents)
        except InputError:
            working.lacks(msg("loss rates that total under 50%"), year)


def _service_rate(working: Working, figures: Figures, year: int) -> None:
    amounts = [working.given(figures, f"{stage}_{kind}", year) for stage in STAGES for kind in ("cost", "profit")]
    total, sales = sum(amounts, Fraction()), working.divisor(figures, "service_sales_kwh", year)
    if not working.missing:
        working.show(msg("All costs and profits"), total, VND)
        working.rates[RateName.SERVICE] = per_kwh(total, sales, SERVICE_PLACES)
