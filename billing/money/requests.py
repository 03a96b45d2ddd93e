"""Refunds, write-offs and their reversals. One user asks, and another approves."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, assert_never

from django.conf import settings
from django.urls import reverse

from billing.ledger.allocating import apply_advances, spread
from billing.ledger.books import Books, open_books, transfer
from billing.ledger.papers import paper_numbers
from billing.ledger.reversing import reverse_entries
from billing.models import Booking, Heading, JournalEntry, MoneyRequest, OpenItem
from billing.money.clearing import reverse_receipt
from billing.money.keeping import require_keeper
from billing.money.telling import tell_parties
from billing.money.twins import refunds_like
from contracts.inbox import Duty, assign
from dppa.accounts import audiences
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.accounts.tokens import person_behind
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import on_trial, sole_writer

_Kind = MoneyRequest.Kind
_Status = MoneyRequest.Status
_TAKE_TWO = (Booking.PAYOUT, Booking.WRITE_OFF, Booking.DEPOSIT_RETURNED)
_TITLES = {
    _Kind.REFUND: msg("Refund"),
    _Kind.WRITE_OFF: msg("Write-off"),
    _Kind.DEPOSIT_RETURN: msg("Return of a deposit"),
    _Kind.REVERSAL: msg("Reversal"),
}


def ask(request: MoneyRequest) -> MoneyRequest:
    """Where the installation needs no second user, it is carried out at once."""
    require_keeper(request.account, request.author)
    if not request.reason:
        raise InputError(msg("Give the reason."))
    if request.amount <= 0 or request.day > today():
        raise InputError(msg("A payment is above 0, and not in the future."))
    with sole_writer():
        same = {name: getattr(request, name) for name in ("account", "kind", "item", "reverses")}
        if MoneyRequest.objects.filter(status=_Status.WAITING, **same).exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        with on_trial():  # What would stop it is said now.
            _carry_out(request, request.author)
        request.save()
        audit(
            request.author, "ask for money step", f"account {request.account_id}", after=[str(request), request.reason]
        )
        if not settings.DPPA_SECOND_USER:
            _finish(request, request.author)
            return request
        title = msg(
            "A second user approves or declines: {what}, {amount} VND, {name}",
            what=_TITLES[_Kind(request.kind)],
            amount=Decimal(request.amount),
            name=request.account.party.name,
        )
        assign(_topic(request), [Duty(request.account.issuer, title, reverse("money-requests"))])
    return request


def may_approve(request: MoneyRequest, user: User) -> bool:
    is_another = person_behind(user) != person_behind(request.author)
    return request.status == _Status.WAITING and is_another and audiences.APPROVE_BOOKS.includes(user)


def answer_request(request: MoneyRequest, by: User, *, refusal: str | None = None) -> None:
    """Whoever could have asked for it may take it back, as a refusal."""
    takes_it_back = refusal is not None and audiences.KEEP_BOOKS.includes(by)
    require_keeper(request.account, by, audiences.KEEP_BOOKS if takes_it_back else audiences.APPROVE_BOOKS)
    with sole_writer():
        request.refresh_from_db()
        if request.status != _Status.WAITING or (refusal is None and not may_approve(request, by)):
            raise InputError(msg("This waits for another user or organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        if refusal is None and not audiences.KEEP_BOOKS.includes(request.author):
            raise InputError(msg("Its author has since lost the right to propose it, so it can only be declined."))
        audit(by, "answer money step", f"account {request.account_id}", after=[str(request), refusal])
        if refusal:
            request.status = _Status.DECLINED
            request.answered_by = by
            request.refusal = refusal
            request.save()
        else:
            _finish(request, by)
        assign(_topic(request))


def may_reverse(entry: JournalEntry) -> bool:
    """A document is adjusted or cancelled instead."""
    is_undecided_money = entry.kind == Booking.RECEIPT and not entry.account_id
    return not (entry.kind == Booking.DOCUMENT or entry.reverses_id or hasattr(entry, "reversal") or is_undecided_money)


def reverse_entry(entry: JournalEntry, by: User, *, reason: str) -> MoneyRequest | None:
    """Returns the request, where it takes a second user as the entry itself did."""
    if not reason:
        raise InputError(msg("Give the reason."))
    with sole_writer():
        entry = JournalEntry.objects.get(pk=entry.pk)
        if not may_reverse(entry):
            raise InputError(msg("This entry is a document's, a reversal, or already reversed."))
        if entry.receipt:
            reverse_receipt(entry.receipt, by, reason=reason)
            return None
        assert entry.account
        if entry.kind in _TAKE_TWO:
            amount = max(line.amount for line in entry.lines.all())
            asked = {"amount": amount, "day": today(), "reverses": entry, "reason": reason, "author": by}
            return ask(MoneyRequest(account=entry.account, kind=_Kind.REVERSAL, **asked))
        require_keeper(entry.account, by)
        with open_books(by) as books:
            _reverse(books, entry, reason)
        audit(by, "reverse entry", f"account {entry.account_id}", before=[entry.kind, str(entry)], after=reason)
    return None


def _finish(request: MoneyRequest, approver: User) -> None:
    entry = _carry_out(request, approver)
    request.entry = entry
    request.status = _Status.DONE
    request.answered_by = approver
    request.save()
    if request.kind in (_Kind.REFUND, _Kind.DEPOSIT_RETURN):
        text = msg(
            "{name} has paid you {amount} VND: {number}",
            name=request.account.issuer.name,
            amount=Decimal(request.amount),
            number=entry.number,
        )
        tell_parties([(request.account, text, entry.pk)])


def _carry_out(request: MoneyRequest, approver: User) -> JournalEntry:
    with open_books(request.author, approved_by=approver) as books:
        kind = _Kind(request.kind)
        match kind:
            case _Kind.REFUND:
                alike = refunds_like(request.account, day=request.day, amount=request.amount)
                if alike.exclude(receipt=None).exists():
                    raise InputError(
                        msg("Its recipient has already recorded a refund of this amount for about that day.")
                    )
                return _close_items(books, request, Booking.PAYOUT, Heading.BANK, sign=-1)
            case _Kind.WRITE_OFF:
                return _close_items(books, request, Booking.WRITE_OFF, Heading.WRITTEN_OFF, sign=1)
            case _Kind.DEPOSIT_RETURN:
                lines = transfer(request.amount, debit=Heading.DEPOSITS, credit=Heading.BANK)
                about = {"account_id": request.account_id, **_paper(books, request, Booking.DEPOSIT_RETURNED)}
                return books.post(Booking.DEPOSIT_RETURNED, request.account.issuer_id, request.day, lines, **about)
            case _Kind.REVERSAL:
                assert request.reverses
                return _reverse(books, request.reverses, request.reason)
            case _:
                assert_never(kind)


def _close_items(books: Books, request: MoneyRequest, kind: Booking, heading: Heading, *, sign: int) -> JournalEntry:
    """`sign` is that of the open amounts that it closes."""
    account = books.account(request.account_id)
    items = [item for item in books.open_items([account.pk])[account.pk] if books.open_of(item) * sign > 0]
    if request.item_id:
        items = [item for item in items if item.pk == request.item_id]
    _refuse_more_than_open(books, request, items)
    paper = _paper(books, request, kind)
    own = books.open_item(account, kind, request.day, number=paper["number"])
    entry = books.post_to(own, kind, transfer(sign * request.amount, debit=heading, credit=Heading.RECEIVABLE), **paper)
    spread(books, own, items)
    return entry


def _refuse_more_than_open(books: Books, request: MoneyRequest, items: Sequence[OpenItem]) -> None:
    """On its day too, so that nothing is paid back before it came."""
    most = sum(min(abs(books.open_of(item)), abs(books.debt(item).as_of(request.day).open)) for item in items)
    if request.amount > most:
        raise InputError(msg("Only {amount} VND is open for that on {day}.", amount=Decimal(most), day=request.day))


def _paper(books: Books, request: MoneyRequest, kind: Booking) -> dict[str, Any]:
    return {"number": next(paper_numbers(kind, request.account.issuer, books.today.year)), "memo": request.reason}


def _reverse(books: Books, entry: JournalEntry, reason: str) -> JournalEntry:
    standing = JournalEntry.objects.standing()
    entries = standing.filter(item=entry.item_id) if entry.item_id else standing.filter(pk=entry.pk)
    if entry not in entries:
        raise InputError(msg("This entry is a document's, a reversal, or already reversed."))
    reversal = reverse_entries(books, entries, reason=reason)[-1]
    apply_advances(books, [entry.account_id] if entry.account_id else [])
    return reversal


def _topic(request: MoneyRequest) -> str:
    return f"money request {request.pk}"
