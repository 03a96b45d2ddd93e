"""P_CL and its parts (appendix IV)."""

from collections.abc import Sequence
from fractions import Fraction

from billing.yearly.entering import Figures, stored_output
from billing.yearly.items import CHANNELS, GROUPS, ITEMS, PRICE, SPREADS, VND
from billing.yearly.working import Working
from dppa.language.messages import Message, msg
from dppa.market.prices import stored_prices
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Month
from dppa.settlement.rates import RateName
from dppa.settlement.series import Series
from dppa.settlement.yearly import OFFSET_PLACES, market_value, per_kwh, spread_value
from dppa.versions.ledger import latest_version

DRAFT_LAG_MONTHS = 3


def yearly_offset(working: Working, figures: Figures, year: int) -> None:
    """From October N−2 to September N−1. An amount for the year stands for its twelve months."""
    months = Month(year - 2, 10).through(Month(year - 1, 9))

    def periods(key: str) -> Sequence[object]:
        by_month = (key, str(year)) not in figures and any((key, str(month)) in figures for month in months)
        return months if by_month and key != "audit_correction" else [year]

    _offset(working, figures, months, list(GROUPS), {key: periods(key) for key in ITEMS})


def monthly_offset(working: Working, figures: Figures, month: Month) -> None:
    """Under the draft. The audit's correction is entered for the month in which the accounts appeared."""
    data, before = month.plus(-DRAFT_LAG_MONTHS), month.plus(-1)
    periods: dict[str, Sequence[object]] = {key: [data] for key in ITEMS}
    periods["audit_correction"] = [before] if ("audit_correction", str(before)) in figures else []
    dated = any(("audit_correction", str(Month(month.year, 1).plus(n))) in figures for n in range(-1, 11))
    if figures.get(("audit_correction", str(month.year))) and not dated:
        working.lacks(msg("the month in which the audited accounts appeared"), month.year)
    _offset(working, figures, [data], [group for group in GROUPS if group != "other"], periods)


def _offset(
    working: Working, figures: Figures, months: list[Month], groups: list[str], periods: dict[str, Sequence[object]]
) -> None:
    def given(key: str) -> Fraction:
        return working.given(figures, key, *periods[key])

    parts: list[tuple[Message, Fraction]] = []
    outputs = {month: stored_output(month) for month in months}
    metered = {channel for output in outputs.values() for channel in output}
    by_month = [_market_values(working, figures, month, groups, outputs[month], metered) for month in months]
    whole = not working.missing
    for group in groups:
        cost, value = given(f"{group}_cost"), sum((values[group] for values in by_month), Fraction())
        if whole:
            working.show(msg("{name}: output at FMP", name=GROUPS[group]), value, VND)
        if group == "ancillary":
            parts.append((msg("Ancillary services"), given("frequency_cost") + cost - value))
        else:
            parts.append((GROUPS[group], cost - value))
    parts += [(ITEMS[key].label, given(key)) for key in ("unrecovered_cost", "audit_correction")]
    sales = working.divisor(figures, "sales_kwh", *periods["sales_kwh"])
    if not working.missing:
        for label, amount in parts:
            working.show(msg("Part of P_CL: {name}", name=label), amount / sales, PRICE, places=OFFSET_PLACES)
        working.rates[RateName.OFFSET] = per_kwh(sum((amount for _, amount in parts), Fraction()), sales, OFFSET_PLACES)


def _market_values(
    working: Working, figures: Figures, month: Month, groups: list[str], output: dict[str, Series], metered: set[str]
) -> dict[str, Fraction]:
    """A group that is `metered` in one month must be in all, so that a forgotten file is not taken for no output."""
    prices = stored_prices(month, latest_version())
    if prices.fmp.missing.any() or prices.provisional.any():
        working.lacks(msg("the official FMP of every half-hour"), month)

    def whole(channel: str) -> Integers | None:
        series = output.get(channel) or Series.empty(month)
        if (series.missing | series.negative).any() or (channel not in GROUPS and not series.values.any()):
            working.lacks(msg("{name}: every half-hour's output", name=CHANNELS[channel]), month)
            return None
        return series.values

    fmp = prices.fmp.filled()
    found = []
    for group in groups:
        has_monthly_total = (f"{group}_kwh", str(month)) in figures
        if has_monthly_total and group not in metered:
            continue
        wh = whole(group)
        if wh is not None:
            found.append((group, GROUPS[group], market_value(wh, fmp)))
    for key, spread in SPREADS.items():
        if spread.group not in groups:
            continue
        total = figures.get((key, str(month)))
        if total is None and spread.required:
            working.lacks(ITEMS[key].label, month)
        profile = whole(spread.profile) if total else None
        if total and profile is not None:
            found.append((spread.group, ITEMS[key].label, spread_value(total, profile, fmp)))
    by_group = dict.fromkeys(groups, Fraction())
    for group, label, value in found:
        by_group[group] += value
        working.show(msg("{name}, at FMP, {month}", name=label, month=month), value, VND, is_detail=True)
    return by_group
