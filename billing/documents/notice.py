"""A document as a PDF, in Vietnamese with English beside it. Its text reaches Typst as data, never as markup."""

import json
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

import segno
import typst

from billing.documents.amounts import document_rows
from billing.documents.vietqr import vietqr
from billing.models import Document
from billing.statements import cautions, footnotes
from dppa.language.formats import format_date, format_month, format_number
from dppa.language.messages import Message, in_every_language, msg
from dppa.language.words import dong_in_words
from dppa.settlement.exact import ENERGY_PLACES, kwh
from dppa.settlement.results import Bill, Kind

PDF_TYPE = "application/pdf"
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
    # Typst's warnings are not fatal here: a character that the font lacks must not keep a bill from its reader.
    return typst.compile(
        str(TEMPLATE),
        font_paths=[str(files("font_source_sans_pro") / "files")],
        ignore_system_fonts=True,
        sys_inputs={"data": json.dumps(_data(document))},
    )


def enclosure(pk: str) -> tuple[str, bytes, str]:
    document = Document.objects.get(pk=pk)
    return f"{document.number}.pdf", notice_pdf(document), PDF_TYPE


def who_owes(document: Document) -> Message:
    issuer, recipient = (document.parties[side]["name"] for side in ("issuer", "recipient"))
    if not document.total:
        return msg("Nothing is owed")
    if _is_reduction(document):
        return msg(
            "This reduces the month's total to {total} VND. Anything paid beyond that is refunded or set off.",
            total=Decimal(abs(_months_total(document))),
        )
    payer, payee = ("EVN", recipient) if document.kind == Kind.SPOT else (recipient, issuer)
    if document.total < 0:
        payer, payee = payee, payer
    return msg("{payer} owes this to {payee}.", payer=payer, payee=payee)


def _months_total(document: Document) -> int:
    return document.result.total if document.result else 0


def _is_reduction(document: Document) -> bool:
    """It lessens what was owed, and turns no debt round. It is paid as one with its original."""
    return bool(document.revision) and document.total * _months_total(document) <= 0


def _supply_facts(document: Document) -> list[tuple[Message, str]]:
    figures = document.result
    if not figures or not (figures.days.start and figures.days.last):
        return []
    facts = [(msg("Period"), " – ".join(format_date(day, "vi") for day in (figures.days.start, figures.days.last)))]
    if isinstance(figures, Bill):
        facts.append((msg("Consumed"), f"{format_number(kwh(figures.consumed_wh), 'vi', places=ENERGY_PLACES)} kWh"))
    return facts


def _payee(document: Document) -> dict[str, str] | None:
    """A plant invoices EVN itself, so a spot statement asks for no transfer."""
    if document.kind == Kind.SPOT or not document.total or _is_reduction(document):
        return None
    return document.parties["issuer" if document.total > 0 else "recipient"]


def _data(document: Document) -> dict[str, Any]:
    both, figures, payee = in_every_language, document.result, _payee(document)
    facts = [(msg("Month"), format_month(document.month, "vi"))]
    if document.pk:
        facts = [
            (msg("Number"), document.number),
            *facts,
            (msg("Issued on"), format_date(document.issued_on, "vi")),
            (msg("Due on"), format_date(document.due_on, "vi")),
            *([(msg("Adjusts"), document.adjusts.number)] if document.adjusts else []),
        ]
    code = payee and vietqr(
        bank_bin=payee["bank_bin"], account=payee["bank_account"], amount=abs(document.total), number=document.number
    )
    remarks = [*cautions(figures), *(() if document.revision else footnotes(figures))] if figures else []
    return {
        "labels": {name: both(label) for name, label in (LABELS if document.pk else PREVIEW_LABELS).items()},
        "title": both(document.title),
        "number": document.number,
        "name": f"{document.name} ({document.party})",
        "facts": [(both(label), value) for label, value in (*facts, *_supply_facts(document))],
        **document.parties,
        "rows": [
            {
                "symbol": row.symbol,
                "label": both(row.label),
                "quantity": ""
                if row.energy_wh is None
                else format_number(kwh(row.energy_wh), "vi", places=ENERGY_PLACES),
                "rate": "" if row.rate is None else format_number(row.rate, "vi"),
                "amount": "" if row.amount is None else format_number(row.amount, "vi"),
                "strong": bool(row.emphasis),
            }
            for row in document_rows(document)
        ],
        "words": dong_in_words(document.total),
        "owed": both(who_owes(document)),
        "account": f"{payee['bank_account']} {payee['bank_name']}".strip() if payee else "",
        "qr": segno.make(code, micro=False).svg_inline().replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"')
        if code
        else "",
        "notes": [*document.causes, *map(both, remarks)],
    }
