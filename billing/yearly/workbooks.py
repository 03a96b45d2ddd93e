"""The working behind a year's rates, and the table of its inputs."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from billing.yearly.entering import stored_figures
from billing.yearly.items import ITEMS
from billing.yearly.offset import DRAFT_LAG_MONTHS
from billing.yearly.working import Working
from dppa.language.messages import msg
from dppa.settlement.periods import Month
from dppa.settlement.rates import RATE_LABELS
from dppa.settlement.rules import DRAFT_2025
from dppa.sheets.writing import Tab, tables_xlsx

FORMULAS = {
    "kpp": msg("K_PP = 1 / (1 − L_HV) at 110 kV and above, and 1 / ((1 − L_HV) × (1 − L_MV)) below."),
    "service": msg("The service rate is all costs and profits, divided by domestic sales."),
    "offset": msg("P_CL is all costs less the output at FMP, divided by domestic sales. It is rounded once."),
}


def working_tab(working: Working) -> Tab:
    rows = [(step.label, _number(step.value), step.unit) for step in working.steps]
    rows += [(RATE_LABELS[name], value, None) for name, value in working.rates.items()]
    notes = [working.days.describe(), FORMULAS[working.key.partition("-")[0]], *working.problems]
    return Tab(working.title, [msg("Item"), msg("Value"), msg("Unit")], rows, notes, first_width=70)


def working_xlsx(workings: Sequence[Working], language: str) -> bytes:
    return tables_xlsx(map(working_tab, workings), language)


def inputs_xlsx(year: int, rules: str, language: str) -> bytes:
    """With what is stored already. It can be filled in and imported."""
    figures = stored_figures()
    rows = (
        (
            key,
            period,
            _number(figures.get((key, period))),
            msg("{name} ({unit})", name=ITEMS[key].label, unit=ITEMS[key].unit),
        )
        for key, period in _wanted(year, rules)
    )
    return tables_xlsx([Tab(msg("Inputs"), ["item", "period", "value", "description"], rows)], language)


def _wanted(year: int, rules: str) -> Iterator[tuple[str, str]]:
    is_draft = rules == DRAFT_2025.name
    first = Month(year, 1).plus(-DRAFT_LAG_MONTHS) if is_draft else Month(year - 2, 10)
    for key, item in ITEMS.items():
        by_month = item.monthly and (is_draft or not item.yearly)
        yield from ((key, str(first.plus(n))) for n in range(12)) if by_month else [(key, str(year))]


def _number(value: Decimal | None) -> Decimal | int | None:
    return int(value) if value is not None and value == int(value) else value
