"""The Excel annex: every half-hour, with live formulas that arrive at the document's figures.

Each formula also carries its exact value, for readers that do not calculate.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, assert_never

import numpy as np

from billing.inputs import draft_inputs, inputs_behind
from billing.kinds import facts_of
from billing.models import Document
from billing.statements import StatementRow, cautions, rows_of
from dppa.language.messages import Message, msg
from dppa.settlement.detail import Traded, bill_detail, forward_detail, sold_over_wire, spot_detail
from dppa.settlement.exact import PRICE_PLACES, kwh, unscaled
from dppa.settlement.flows import Flows
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import LineItem, Usage
from dppa.settlement.rates import BAND_LABELS
from dppa.settlement.results import (
    Bill,
    Component,
    ForwardStatement,
    Kind,
    Line,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import ROUNDINGS, RULES, Rounding, Rules
from dppa.settlement.series import Series
from dppa.settlement.wires import WireDetail
from dppa.sheets.writing import workbook

DETAIL = "48"  # The sheet's name is the same in both languages, because formulas name it.
FIRST_ROW = 4  # of the summary's lines, as Excel counts
# For each component, the half-hour columns of its energy, its rate and its amount.
_COLUMNS = {Component.C_DN: "DGL", Component.C_DPPA: "DHM", Component.C_CL: "DIN", Component.C_BL: "EKO"}


@dataclass(frozen=True)
class Formula:
    text: str  # "#" stands for its own row
    value: Decimal | int


Rows = list[list[object]]
# For each row of a statement, the formulas of its quantity and its amount.
_Formulas = list[tuple[str | None, str | None]]
_ROWS_ABOVE = f"SUM(D{FIRST_ROW}:D^)"


def has_annex(document: Document) -> bool:
    return bool(document.figures) and facts_of(document.kind).has_half_hours


def annex_xlsx(document: Document, language: str) -> bytes:
    """An adjustment's annex is the whole month as it now stands."""
    run = document.run
    draft = document.draft
    assert draft
    return annex_of(document, draft_inputs(draft), RULES[run.rules], ROUNDINGS[run.rounding], language)


def annex_of(document: Document, inputs: MonthInputs, rules: Rules, rounding: Rounding, language: str) -> bytes:
    figures = document.result
    assert figures
    inputs = inputs_behind(inputs.under(rules), Kind(document.kind), document.party, figures)
    match figures:
        case Bill():
            detail = _bill_half_hours(inputs, *bill_detail(inputs, figures.site, rules, rounding))
            formulas = _bill_formulas(figures, language)
        case SpotStatement():
            detail = _traded_half_hours(inputs, spot_detail(inputs, document.party, rounding))
            formulas = _spot_formulas(figures)
        case ForwardStatement():
            detail = _traded_half_hours(inputs, forward_detail(inputs, figures.site, figures.contract, rounding))
            formulas = _forward_formulas(figures)
        case WireStatement():
            detail = _wire_half_hours(inputs, sold_over_wire(inputs, figures.code, rules, rounding))
            formulas = _wire_formulas(figures)
        case ZoneStatement():
            raise ValueError(f"{document.number} has no half-hours, and so no annex.")
        case _:
            assert_never(figures)
    rows = rows_of(figures)
    summary: Rows = [
        [msg("{title} {number}, {month}", title=document.title, number=document.number, month=str(inputs.month))],
        [document.name],
        [msg("Item"), msg("Quantity (kWh)"), msg("Rate (VND/kWh)"), msg("Amount (VND)")],
        *(_summary_row(row, *pair) for row, pair in zip(rows, formulas, strict=True)),
    ]
    for caution in cautions(figures):
        summary += [[], [caution]]
    if figures.doubt.loans:
        _add_lenders(detail, inputs)
    target = io.BytesIO()
    with workbook(target) as book:
        _write(book, msg("Total").render(language), summary, language, heading=FIRST_ROW - 2, first_width=60)
        _write(book, DETAIL, detail, language, heading=0, first_width=17)
    return target.getvalue()


def _price(series: Series, interval: int) -> Decimal | None:
    value = series.at(interval)
    return None if value is None else unscaled(value, PRICE_PLACES)


def _bill_half_hours(inputs: MonthInputs, flows: Flows, items: dict[LineItem, Usage]) -> Rows:
    names = (msg("Consumed"), msg("Delivered energy"), msg("Matched energy"), msg("At retail"))
    rates = ("CFMP", "K_PP", msg("System service rate"), "P_CL", msg("Time bands"), msg("Rate (VND/kWh)"))
    rows: Rows = [[msg("Starts at"), *names, *rates, "C_DN", "C_DPPA", "C_CL", "C_BL"]]
    for n in np.flatnonzero(flows.loads[0].active).tolist():
        now = {item.component: item for item, usage in items.items() if usage.intervals[n]}
        load = kwh(flows.consumed_wh[0, n])
        matched = kwh(flows.matched_wh[0, n])
        retail = now[Component.C_BL]
        cfmp = kpp = service = offset = None
        if flows.live[0, n]:
            cfmp = _price(inputs.prices.cfmp, n)
            kpp = now[Component.C_DN].rate
            service = now[Component.C_DPPA].rate
            offset = now[Component.C_CL].rate
        rows.append(
            [
                inputs.month.start_of(n),
                *(
                    load,
                    kwh(flows.available_wh[0, n]),
                    Formula("MIN(B#,C#)", matched),
                    Formula("B#-D#", load - matched),
                ),
                *(cfmp, kpp, service, offset, retail.band and BAND_LABELS[retail.band], retail.rate),
                Formula("D#*F#*G#", matched * (cfmp or 0) * (kpp or 0)),
                Formula("D#*H#", matched * (service or 0)),
                Formula("D#*I#", matched * (offset or 0)),
                Formula("E#*K#", (load - matched) * retail.rate),
            ]
        )
    return rows


def _traded_half_hours(inputs: MonthInputs, traded: Traded) -> Rows:
    rows: Rows = [[msg("Starts at"), "kWh", "FMP", "kWh × FMP", *(() if traded.prices is None else ("Pc", "kWh × Pc"))]]
    for n in np.flatnonzero(traded.where).tolist():
        energy, fmp = kwh(traded.wh[n]), _price(inputs.prices.fmp, n)
        rows.append([inputs.month.start_of(n), energy, fmp, Formula("B#*C#", energy * (fmp or 0))])
        if traded.prices is not None:
            price = unscaled(traded.prices[n], PRICE_PLACES)
            rows[-1] += [price, Formula("B#*E#", energy * price)]
    return rows


def _wire_half_hours(inputs: MonthInputs, detail: WireDetail) -> Rows:
    """Each half-hour names the summary's row that pays for it."""
    headings = [msg("Starts at"), "kWh", msg("Time bands"), msg("Rate (VND/kWh)"), msg("Amount (VND)"), msg("Row")]
    rows: Rows = [[*headings, *([msg("Whole output (kWh)")] if detail.output else [])]]
    for n in np.flatnonzero(detail.sold.active).tolist():
        place, line = next((place, line) for place, (line, where) in enumerate(detail.lines) if where[n])
        band = next(band for band, where in detail.rates.bands.items() if where[n])
        energy = kwh(detail.sold.wh[n])
        amount = Formula("B#*D#", energy * line.rate)
        rows.append([inputs.month.start_of(n), energy, BAND_LABELS[band], line.rate, amount, FIRST_ROW + place])
        if detail.output:
            rows[-1].append(kwh(detail.output.wh[n]))
    return rows


def _add_lenders(detail: Rows, inputs: MonthInputs) -> None:
    """A last column, with the earlier half-hour whose prices each one took."""
    headings, *rows = detail
    headings.append(msg("Prices taken from"))
    for row in rows:
        assert isinstance(row[0], datetime)
        lender = inputs.halts.lender_of(inputs.month.between(row[0], None).start)
        row.append(lender and msg("{moment}", moment=lender))


def _dong(formula: str) -> str:
    """The inner rounding keeps a float's last bit from deciding an exact half."""
    return f"ROUND(ROUND({formula},5),0)"


def _column(letter: str) -> str:
    return f"'{DETAIL}'!{letter}2:{letter}1500"


def _column_sum(letter: str) -> str:
    return f"SUM({_column(letter)})"


def _bill_formulas(bill: Bill, language: str) -> _Formulas:
    lines = [_line_formulas(line, language) for line in bill.lines]
    return [*lines, (None, _ROWS_ABOVE), *_total_formulas(bill.vat_percent)]


def _spot_formulas(statement: SpotStatement) -> _Formulas:
    formulas: _Formulas = [(_column_sum("B"), _dong(_column_sum("D")))]
    if statement.suspended_wh > statement.fallback_wh:
        formulas.append((None, None))
    formulas.append((None, _ROWS_ABOVE))
    if statement.fallback_wh:
        formulas.append((None, None))
    return formulas


def _wire_formulas(statement: WireStatement) -> _Formulas:
    formulas: _Formulas = []
    for line in statement.lines:
        energy = f"SUMIF({_column('F')},#,{_column('B')})"
        if line.cap_percent:
            output = f"SUMIF({_column('F')},#,{_column('G')})"
            energy = f"MIN({energy},ROUNDDOWN(ROUND({output}*{line.cap_percent}/100,6),3))"
        formulas.append((energy, _dong("B#*C#")))
    if statement.unpaid_wh:
        formulas.append((f"{_column_sum('B')}-SUM(B{FIRST_ROW}:B^)", None))
    return [*formulas, (None, _ROWS_ABOVE), *_total_formulas(statement.vat_percent)]


def _forward_formulas(statement: ForwardStatement) -> _Formulas:
    energy = _column_sum("B")
    at_spot = _column_sum("D")
    at_contract = _column_sum("F")
    difference = _dong(f"{at_contract}-{at_spot}")
    formulas: _Formulas = [(energy, _dong(at_contract)), (energy, f"-{_dong(at_spot)}")]
    if statement.rounding_difference:
        formulas.append((None, f"{difference}-{_ROWS_ABOVE}"))
    return [*formulas, (None, difference), *_total_formulas(statement.vat_percent)]


def _total_formulas(vat_percent: Decimal | None) -> _Formulas:
    if vat_percent is None:
        return [(None, "D^")]
    return [(None, _dong(f"D^*{vat_percent:f}/100")), (None, "D^+D~")]


def _line_formulas(line: Line, language: str) -> tuple[str | None, str | None]:
    if line.percent is not None:
        return None, _dong(f"{_ROWS_ABOVE}*{line.percent:f}/100")
    if line.component not in _COLUMNS:
        return None, _dong("B#*C#")
    energy, rate, amount = map(_column, _COLUMNS[line.component])
    chosen = f"(ABS({rate}-{line.kpp or line.rate or 0:f})<1E-9)"
    if line.band:
        chosen += f'*({_column("J")}="{BAND_LABELS[line.band].render(language)}")'
    return f"SUMPRODUCT({chosen}*{energy})", _dong(f"SUMPRODUCT({chosen}*{amount})")


def _summary_row(row: StatementRow, quantity: str | None, amount: str | None) -> list[object]:
    energy = None if row.energy_wh is None else kwh(row.energy_wh)
    return [
        row.label,
        Formula(quantity, energy) if quantity and energy is not None else energy,
        row.rate,
        Formula(amount, row.amount) if amount and row.amount is not None else row.amount,
    ]


def _write(
    book: Any, name: str, rows: Sequence[Sequence[object]], language: str, *, heading: int, first_width: int
) -> None:
    """In a formula, "^" is the row above and "~" the one above that."""
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "text_wrap": True, "bottom": 1})
    figure = book.add_format({"num_format": "#,##0.000"})
    sheet.set_column(0, 0, first_width, book.add_format({"num_format": "dd/mm/yyyy hh:mm", "align": "left"}))
    sheet.set_column(1, 15, 18, figure)
    if heading:
        sheet.set_column(3, 3, 20, book.add_format({"num_format": "#,##0"}))
    sheet.freeze_panes(heading + 1, 1)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(cell, Formula):
                text = cell.text.replace("#", str(number + 1)).replace("^", str(number)).replace("~", str(number - 1))
                sheet.write_formula(number, column, text, None, cell.value)
            elif isinstance(cell, Message | str):
                text = cell.render(language) if isinstance(cell, Message) else cell
                sheet.write_string(number, column, text, bold if number == heading else None)
            elif cell is not None:
                sheet.write(number, column, cell)
