"""A document as a PDF, in Vietnamese with English beside it."""

import json
from decimal import Decimal
from pathlib import Path
from typing import Any, assert_never

import segno

from billing.documents.amounts import document_rows
from billing.documents.typesetting import PDF_TYPE, typeset
from billing.documents.vietqr import vietqr
from billing.kinds import facts_of
from billing.models import Document
from billing.statements import StatementRow, cautions, footnotes
from dppa.language.formats import format_date, format_month, format_number
from dppa.language.messages import Message, in_every_language, msg
from dppa.language.words import dong_in_words
from dppa.settlement.exact import ENERGY_PLACES, kwh
from dppa.settlement.results import Bill, Kind

TEMPLATE = Path(__file__).with_suffix(".typ")
LABELS = {
    "notice": msg("Payment notice"),
    "issuer": msg("From"),
    "recipient": msg("To"),
    "tax_code": msg("Tax code"),
    "item": msg("Item"),
    "quantity": msg("Quantity (kWh)"),
    "rate": msg("Rate (VND/kWh)"),
    "amount": msg("Amount (VND)"),
    "words": msg("In words"),
    "account": msg("Account number"),
    "disclaimer": msg("This is a payment notice, not a tax invoice."),
}
PREVIEW_LABELS = {
    **LABELS,
    "notice": msg("Calculation, not issued"),
    "disclaimer": msg("Calculated from files. It is not a payment notice or an invoice."),
}


def notice_pdf(document: Document) -> bytes:
    return typeset(TEMPLATE, json.dumps(_data(document)))


def enclosure(pk: str) -> tuple[str, bytes, str]:
    document = Document.objects.get(pk=pk)
    return f"{document.number}.pdf", notice_pdf(document), PDF_TYPE


def who_owes(document: Document) -> Message:
    if not document.total:
        return msg("Nothing is owed")
    if document.cancels:
        return msg("This takes back {number} and its adjustments in full.", number=document.cancels.number)
    if _is_reduction(document):
        return msg(
            "This reduces the month's total to {total} VND. Anything paid beyond that is refunded or set off.",
            total=Decimal(abs(_months_total(document))),
        )
    payer, payee = _payer_and_payee(document)
    if document.total < 0:
        payer, payee = payee, payer
    return msg("{payer} owes this to {payee}.", payer=payer, payee=payee)


def _payer_and_payee(document: Document) -> tuple[str, str]:
    """Their names, where the total is positive."""
    issuer = document.parties["issuer"]["name"]
    recipient = document.parties["recipient"]["name"]
    kind = Kind(document.kind)
    match kind:
        case Kind.SPOT:  # The operator only states what EVN owes.
            return "EVN", recipient
        case Kind.BILL | Kind.FORWARD | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return recipient, issuer
        case _:
            assert_never(kind)


def _months_total(document: Document) -> int:
    return document.result.total if document.result else 0


def _is_reduction(document: Document) -> bool:
    """It lessens what was owed, and turns no debt round. It is paid as one with its original."""
    return not document.is_whole and document.total * _months_total(document) <= 0


def _supply_facts(document: Document) -> list[tuple[Message, str]]:
    figures = document.result
    if not figures or not (figures.days.start and figures.days.last):
        return []
    facts = [(msg("Period"), " – ".join(format_date(day, "vi") for day in (figures.days.start, figures.days.last)))]
    if isinstance(figures, Bill):
        facts.append((msg("Consumed"), f"{_printed_kwh(figures.consumed_wh)} kWh"))
    return facts


def _payee(document: Document) -> dict[str, str] | None:
    """The details of the party that is to receive a transfer, where the document asks for one."""
    if not facts_of(document.kind).carries_debt or not document.total or _is_reduction(document):
        return None
    return document.parties["issuer" if document.total > 0 else "recipient"]


def _data(document: Document) -> dict[str, Any]:
    """What notice.typ prints. An unsaved document is a preview."""
    labels = LABELS if document.pk else PREVIEW_LABELS
    facts = [*_heading_facts(document), *_supply_facts(document)]
    payee = _payee(document)
    return {
        "labels": {name: in_every_language(label) for name, label in labels.items()},
        "title": in_every_language(document.title),
        "number": document.number,
        "name": f"{document.name} ({document.party})",
        "facts": [(in_every_language(label), value) for label, value in facts],
        **document.parties,
        "rows": [_printed_row(row) for row in document_rows(document)],
        "words": dong_in_words(document.total),
        "owed": in_every_language(who_owes(document)),
        "account": f"{payee['bank_account']} {payee['bank_name']}".strip() if payee else "",
        "qr": _payment_code(document, payee) if payee else "",
        "notes": [*document.causes, *map(in_every_language, _remarks(document))],
    }


def _heading_facts(document: Document) -> list[tuple[Message, str]]:
    month = (msg("Month"), format_month(document.month, "vi"))
    if not document.pk:
        return [month]
    facts = [
        (msg("Number"), document.number),
        month,
        (msg("Issued on"), format_date(document.issued_on, "vi")),
    ]
    if document.cancels:
        return [*facts, (msg("Cancels"), document.cancels.number)]
    facts.append((msg("Due on"), format_date(document.due_on, "vi")))
    if document.replaces:
        facts.append((msg("Replaces"), document.replaces.number))
    elif document.adjusts:
        facts.append((msg("Adjusts"), document.adjusts.number))
    return facts


def _printed_row(row: StatementRow) -> dict[str, object]:
    return {
        "symbol": row.symbol,
        "label": in_every_language(row.label),
        "quantity": "" if row.energy_wh is None else _printed_kwh(row.energy_wh),
        "rate": "" if row.rate is None else format_number(row.rate, "vi"),
        "amount": "" if row.amount is None else format_number(row.amount, "vi"),
        "strong": bool(row.emphasis),
    }


def _printed_kwh(wh: int) -> str:
    return format_number(kwh(wh), "vi", places=ENERGY_PLACES)


def _payment_code(document: Document, payee: dict[str, str]) -> str:
    """As SVG. Empty where the payee has not given its account."""
    code = vietqr(
        bank_bin=payee["bank_bin"], account=payee["bank_account"], amount=abs(document.total), number=document.number
    )
    if not code:
        return ""
    return segno.make(code, micro=False).svg_inline().replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"')


def _remarks(document: Document) -> list[Message]:
    """Footnotes explain the lines, which an adjustment does not print."""
    if not document.result:
        return []
    remarks = list(cautions(document.result))
    if document.is_whole:
        remarks += footnotes(document.result)
    return remarks
