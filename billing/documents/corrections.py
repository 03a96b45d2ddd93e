"""Which e-invoice a document calls for, and what a correction cites (Circular 91/2026, art. 10)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

from billing.models import Document, InvoiceNumber
from dppa.language.messages import Message, msg
from dppa.settlement.results import Bill, Component, Kind

# The codes of LDDCTThe that can apply here. They come from a secondary source.
PRICE_CHANGED, AUTHORITY_CHANGED, MISTAKE = 1, 2, 13
REASON_LABELS = {
    PRICE_CHANGED: msg("1: the price changed under sector law"),
    AUTHORITY_CHANGED: msg("2: an authority changed the value or quantity"),
    MISTAKE: msg("13: the invoice was wrong"),
}
_YEARLY_RATES = {Component.C_DPPA.value, Component.C_CL.value, Component.REACTIVE.value, "vat"}
_NEW_DECREE_FROM = date(2026, 7, 1)


class Nature(IntEnum):
    """As TCHDon has it."""

    ORIGINAL = 0
    REPLACES = 1
    ADJUSTS = 2


@dataclass(frozen=True)
class Invoice:
    nature: Nature
    amounts: dict[str, int]
    corrects: Document | None = None
    reason: int | None = None

    @property
    def cited(self) -> InvoiceNumber | None:
        return number_of(self.corrects) if self.corrects else None

    @property
    def waits_for_number(self) -> bool:
        """A change of price need not cite its original."""
        return self.reason == MISTAKE and not self.cited

    @property
    def kind_of_original(self) -> int:
        """LHDCLQuan: 1 under Decree 123/2020, and 5 under Decree 254/2026."""
        assert self.corrects
        day = self.cited.day if self.cited else self.corrects.issued_on
        return 1 if day < _NEW_DECREE_FROM else 5


@dataclass(frozen=True)
class NoInvoice:
    why: Message
    keeps: Document | None = None  # the one whose e-invoice stands for it


_MOVES_NO_MONEY = NoInvoice(msg("It moves no money, so it has no e-invoice."))


def number_of(document: Document) -> InvoiceNumber | None:
    return max(document.invoice_numbers.all(), key=lambda one: one.pk, default=None)


def invoice_for(document: Document) -> Invoice | NoInvoice:
    if document.kind == Kind.ZONE and not document.amounts and not any(link.amounts for link in document.chain):
        return _MOVES_NO_MONEY
    if not document.revision and not document.replaces_id:
        return Invoice(Nature.ORIGINAL, document.amounts)
    if not document.revision:
        return _for_another_recipient(document)
    return _invoices(list(document.chain))[document.revision]


def _invoices(chain: Sequence[Document]) -> list[Invoice | NoInvoice]:
    """Later fixes keep the first one's method. Nothing is replaced once a difference has been invoiced beside it."""
    invoices: list[Invoice | NoInvoice] = [invoice_for(chain[0])]
    whole = chain[0]  # the last whose e-invoice states the whole month
    addressed = chain[0]
    is_adjusted = False
    for place, document in enumerate(chain[1:], 1):
        invoice: Invoice | NoInvoice
        is_replaced = whole != chain[0]
        if document.cancels_id:
            invoice = _for_cancellation(document, whole, is_last=place == len(chain) - 1, is_adjusted=is_adjusted)
        elif document.replaces_id:
            invoice = _for_replacement(document, chain[place - 1], whole, addressed, is_adjusted=is_adjusted)
            addressed = document
        elif not document.amounts:
            invoice = _MOVES_NO_MONEY
        else:
            reason = _reason(document, chain[place - 1])
            invoice = Invoice(Nature.ADJUSTS, document.amounts, whole, reason)
            if is_replaced and not is_adjusted and reason == MISTAKE and document.result:
                invoice = Invoice(Nature.REPLACES, _sum(chain[: place + 1]), whole, reason)
        if isinstance(invoice, Invoice) and invoice.nature is Nature.REPLACES:
            whole = document
        is_adjusted |= isinstance(invoice, Invoice) and invoice.nature is Nature.ADJUSTS
        invoices.append(invoice)
    return invoices


def _for_cancellation(credit: Document, whole: Document, *, is_last: bool, is_adjusted: bool) -> Invoice | NoInvoice:
    if is_last and is_adjusted:  # The right recipient then gets an original.
        return Invoice(Nature.ADJUSTS, credit.amounts, whole, _chosen(credit) or MISTAKE)
    return NoInvoice(msg("A cancellation has no e-invoice of its own. See its replacement."))


def _for_replacement(
    document: Document, credit: Document, whole: Document, addressed: Document, *, is_adjusted: bool
) -> Invoice | NoInvoice:
    difference = _sum([credit, document])
    has_new_tax_code = any(
        addressed.parties[side]["tax_code"] not in ("", document.parties[side]["tax_code"])
        for side in ("issuer", "recipient")
    )
    if not difference and not has_new_tax_code:
        why = msg(
            "Only a name or an address changed, so the e-invoice of {number} stands. "
            "Tell the buyer, and the tax office on form 04/SS-HĐĐT.",
            number=whole.number,
        )
        return NoInvoice(why, keeps=whole)
    reason = _chosen(document) or MISTAKE
    if is_adjusted:
        return Invoice(Nature.ADJUSTS, difference, whole, reason)
    return Invoice(Nature.REPLACES, document.amounts, whole, reason)


def _for_another_recipient(document: Document) -> Invoice:
    assert document.replaces
    chain = list(document.replaces.chain)
    invoices = [(link, one) for link, one in zip(chain, _invoices(chain), strict=True) if isinstance(one, Invoice)]
    if any(one.nature is Nature.ADJUSTS for _, one in invoices[1:]):
        return Invoice(Nature.ORIGINAL, document.amounts)
    return Invoice(Nature.REPLACES, document.amounts, invoices[-1][0], _chosen(document) or MISTAKE)


def _reason(adjustment: Document, before: Document) -> int:
    """Our reading: a final service rate or a recomputed P_CL is a change of price, and anything else a mistake."""
    was, now = before.result, adjustment.result
    has_same_energy = isinstance(was, Bill) and isinstance(now, Bill) and was.matched_wh == now.matched_wh
    moves_a_rate = adjustment.amounts.keys() & {Component.C_DPPA.value, Component.C_CL.value}
    is_price = has_same_energy and moves_a_rate and adjustment.amounts.keys() <= _YEARLY_RATES
    return _chosen(adjustment) or (PRICE_CHANGED if is_price else MISTAKE)


def _chosen(document: Document) -> int | None:
    return document.invoice_reason.code if hasattr(document, "invoice_reason") else None


def _sum(documents: Sequence[Document]) -> dict[str, int]:
    sums: Counter[str] = Counter()
    for document in documents:
        sums.update(document.amounts)
    return {name: amount for name, amount in sums.items() if amount}
