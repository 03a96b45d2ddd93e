"""A document's money by component, which is what an adjustment compares."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import assert_never

from billing.models import Document, Figures
from billing.statements import StatementRow, rows_apart, rows_of
from dppa.language.messages import Message, msg
from dppa.settlement.results import (
    COMPONENT_LABELS,
    Bill,
    Component,
    ForwardStatement,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)

Amounts = dict[str, int]
LABELS: dict[str, Message] = {
    **{component.value: label for component, label in COMPONENT_LABELS.items()},
    "spot_revenue": msg("Energy sold at the spot price FMP"),
    "difference": msg("Forward difference"),
    "passed_on": msg("Energy at the zone retailer's cost"),
    "fee": msg("Use of the zone's network"),
    "energy": msg("Metered energy"),
    "vat": msg("VAT"),
}


def amounts_of(figures: Figures | None) -> Amounts:
    match figures:
        case None:
            amounts = {}
        case Bill():
            amounts = {component.value: figures.amount_of(component) for component in Component}
            amounts["vat"] = figures.vat
        case SpotStatement():
            amounts = {"spot_revenue": figures.revenue}
        case ForwardStatement():
            amounts = {"difference": figures.difference, "vat": figures.vat}
        case ZoneStatement():
            amounts = {"passed_on": figures.passed_on or 0, "fee": figures.fee, "vat": figures.vat}
        case WireStatement():
            amounts = {"energy": figures.subtotal, "vat": figures.vat}
        case _:
            assert_never(figures)
    return {name: amount for name, amount in amounts.items() if amount}


def still_to_issue(figures: Figures | None, issued: Iterable[Mapping[str, int]]) -> Amounts:
    """Whatever makes the issued documents add up to these figures, component by component."""
    remaining = Counter(amounts_of(figures))
    for amounts in issued:
        remaining.subtract(amounts)
    return {name: amount for name, amount in remaining.items() if amount}


def document_rows(document: Document) -> list[StatementRow]:
    if document.is_whole and document.result:
        return rows_of(document.result)
    changed = [
        StatementRow(label, document.amounts[name]) for name, label in LABELS.items() if name in document.amounts
    ]
    rows = [*changed, StatementRow(msg("Total"), document.total, emphasis="total")]
    if document.cancels_id:
        return rows
    restated = rows_apart(document.result)
    return [
        *rows,
        *(replace(row, label=msg("{label} (the whole month, as corrected)", label=row.label)) for row in restated),
    ]
