"""The numbered paper of an interest notice, a refund, a write-off or a deposit."""

from typing import Any

from billing.closing.describing import KIND_TITLES, size_of
from billing.closing.paper import FORMATS, Paper
from billing.models import Booking, InterestNotice, JournalEntry
from billing.money.interest_notices import workings_of
from dppa.accounts.organisations import details_of
from dppa.language.messages import Message, msg, stored_text
from dppa.language.words import dong_in_words

_INTEREST_HEADINGS = (
    *(msg("Document"), msg("First day"), msg("Last day"), msg("Number of days"), msg("On (VND)"), msg("% a year")),
    *(msg("The rate is"), msg("Interest (VND)")),
)


def voucher(entry: JournalEntry) -> Paper:
    assert entry.account
    facts: list[tuple[Message, object]] = [(msg("Number"), entry.number), (msg("Date"), entry.day)]
    notes = [msg("This entry has been reversed.")] if hasattr(entry, "reversal") else []
    common: dict[str, Any] = {
        "title": KIND_TITLES[entry.kind],
        "name": entry.number,
        "parties": [(msg("Seller"), details_of(entry.account.issuer)), (msg("Buyer"), details_of(entry.account.party))],
    }
    if entry.kind == Booking.INTEREST:
        rows = _interest_rows(entry.notice)
        return Paper(
            facts=[*facts, (msg("Interest up to and including"), entry.notice.through), (msg("Due on"), entry.due_on)],
            headings=_INTEREST_HEADINGS,
            rows=rows,
            wide_column=6,
            bold_rows=(len(rows) - 1,),
            notes=[*notes, *_interest_notes(entry)],
            **common,
        )
    amount = abs(size_of(entry))
    if entry.approved_by:
        facts.append((msg("Approved by"), str(entry.approved_by)))
    return Paper(
        facts=facts,
        headings=(msg("Description"), msg("Sum (VND)")),
        rows=[[entry.memo or (entry.receipt.reference if entry.receipt else ""), amount]],
        notes=[*notes, _in_words(amount)],
        signatures=(msg("Bookkeeper"), msg("Chief accountant")),
        **common,
    )


def enclosure(pk: str) -> tuple[str, bytes, str]:
    paper = voucher(JournalEntry.objects.get(pk=pk))
    return f"{paper.name}.pdf", paper.rendered("pdf", "vi"), FORMATS["pdf"]


def _interest_rows(notice: InterestNotice) -> list[list[object]]:
    workings = workings_of(notice)
    rows: list[list[object]] = [
        [
            one.number,
            one.first,
            one.last,
            one.days,
            one.principal,
            one.percent.normalize(),
            stored_text(one.basis),
            one.amount,
        ]
        for one in workings
    ]
    rest = notice.amount - sum(one.amount for one in workings)
    if rest:
        rows.append([*[None] * 6, msg("Corrections to earlier notices, waivers and rounding"), rest])
    return [*rows, [*[None] * 6, msg("Total"), notice.amount]]


def _interest_notes(entry: JournalEntry) -> list[Message]:
    assert entry.account
    payer, payee = entry.account.party, entry.account.issuer
    if entry.amount < 0:
        payer, payee = payee, payer
    notes = [_in_words(abs(entry.amount)), msg("{payer} owes this to {payee}.", payer=payer.name, payee=payee.name)]
    if payee.bank_account:
        notes.append(
            msg("{place}: {text}", place=msg("Account number"), text=f"{payee.bank_account} {payee.bank_name}")
        )
    explanation = msg(
        "Interest is the amount × the yearly rate × the days / 365. An amount below 0 was collected in excess. "
        "This is not a tax invoice."
    )
    return [*notes, explanation]


def _in_words(amount: int) -> Message:
    return msg("{place}: {text}", place=msg("In words"), text=dong_in_words(amount))
