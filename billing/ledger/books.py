"""Booking. Entries and allocations gather in memory, and are stored together with the balances that they change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from django.db.models import Max, Model, QuerySet
from django.utils import timezone

from billing.debts import Charge, Debt, Settlement, Standing, stored, summed
from billing.ledger.reading import debts_of
from billing.models import (
    Account,
    Allocation,
    BankRow,
    Booking,
    Closing,
    Heading,
    JournalEntry,
    JournalLine,
    OpenItem,
    Payment,
    Receipt,
)
from dppa.accounts.models import User
from dppa.clock import today
from dppa.inserting import insert_all, insert_values, new_keys, new_row, update_all
from dppa.language.messages import InputError, msg
from dppa.versions.bulk import batches
from dppa.versions.ledger import sole_writer

M = TypeVar("M", bound=Model)
Pair = tuple[int, int]  # an issuer's key and a party's


class Line(NamedTuple):
    heading: str
    amount: int  # a debit above 0
    component: str = ""


def transfer(amount: int, *, debit: str, credit: str) -> list[Line]:
    return [Line(debit, amount), Line(credit, -amount)]


@contextmanager
def open_books(by: User | None, *, approved_by: User | None = None) -> Iterator["Books"]:
    """No user means an administrator at the command line. Queries see what is booked only once the block has ended."""
    with sole_writer():
        books = Books(by, approved_by)
        yield books
        books.save()


class Books:
    """It holds one object for each account, item and receipt that it has touched."""

    def __init__(self, by: User | None, approved_by: User | None = None) -> None:
        self.by = by
        self.today = today()
        self._signed = {"author_id": by.pk if by else None, "at": timezone.now()}
        self._approver = approved_by.pk if approved_by else None
        self._open_from = dict(Closing.objects.values_list("issuer").annotate(Max("open_from")))
        self._keys: dict[type[Model], Iterator[int]] = {}
        self._new: dict[type[Model], list[Any]] = defaultdict(list)
        self._lines: list[tuple[int, str, int, str]] = []
        self._accounts: dict[int, Account] = {}
        self._pairs: dict[Pair, Account] = {}
        self._items: dict[int, OpenItem] = {}
        self._items_of: dict[int, list[OpenItem]] = defaultdict(list)
        self._debts: dict[int, Debt] = {}
        self._receipts: dict[int, Receipt] = {}
        self._changed_items: dict[int, OpenItem] = {}
        self._changed_accounts: dict[int, Account] = {}

    # Finding

    def add(self, row: M) -> M:
        """Gives a new row its key. It is stored with the rest."""
        model = type(row)
        if model not in self._keys:
            self._keys[model] = new_keys(model)
        row.pk = next(self._keys[model])
        self._new[model].append(row)
        if isinstance(row, Receipt):
            self._receipts[row.pk] = row
        return row

    def accounts(self, pairs: Iterable[Pair]) -> dict[Pair, Account]:
        """Opens those that do not exist yet."""
        wanted = set(pairs)
        for batch in batches(pair for pair in wanted if pair not in self._pairs):
            issuers, parties = zip(*batch, strict=True)
            self._hold(Account.objects.filter(issuer__in=set(issuers), party__in=set(parties)))
        missing = sorted(pair for pair in wanted if pair not in self._pairs)
        self._hold(self.add(new_row(Account, issuer_id=issuer, party_id=party)) for issuer, party in missing)
        return {pair: self._pairs[pair] for pair in wanted}

    def account(self, key: int) -> Account:
        if key not in self._accounts:
            self._hold(Account.objects.filter(pk=key))
        return self._accounts[key]

    def items(self, rows: QuerySet[OpenItem]) -> list[OpenItem]:
        found = list(rows)
        new = [item for item in found if item.pk not in self._items]
        for batch in batches({item.account_id for item in new if item.account_id not in self._accounts}):
            self._hold(Account.objects.filter(pk__in=batch))
        self._debts |= debts_of(item.pk for item in new)
        for item in new:
            self._items[item.pk] = item
            self._items_of[item.account_id].append(item)
        return [self._items[item.pk] for item in found]

    def item(self, key: int) -> OpenItem:
        if key not in self._items:
            self.items(OpenItem.objects.filter(pk=key))
        return self._items[key]

    def open_items(self, accounts: Iterable[int]) -> dict[int, list[OpenItem]]:
        """By account, oldest first, with those that are booked but not yet stored."""
        keys = list(accounts)
        for batch in batches(keys):
            self.items(OpenItem.objects.filter(account__in=batch).exclude(open=0))
        by_age = {key: sorted(self._items_of[key], key=lambda item: (item.day, item.pk)) for key in keys}
        return {key: [item for item in items if self.open_of(item)] for key, items in by_age.items()}

    def receipt(self, key: int) -> Receipt:
        """Changes to it are stored with the rest."""
        if key not in self._receipts:
            self._receipts[key] = Receipt.objects.get(pk=key)
        return self._receipts[key]

    def placed_by_age(self, accounts: Iterable[int]) -> dict[int, list[Allocation]]:
        """Each account's stored allocations whose targets no one chose, and that still stand."""
        undone = {allocation.undoes_id for allocation in self._new[Allocation]}
        found = defaultdict(list)
        for batch in batches(accounts):
            standing = Allocation.objects.standing().filter(account__in=batch, is_by_age=True)
            for allocation in standing.select_related("source").order_by("pk"):
                if allocation.pk not in undone:
                    found[allocation.account_id].append(allocation)
        return found

    def debt(self, item: OpenItem) -> Debt:
        return self._debts[item.pk]

    def open_of(self, item: OpenItem) -> int:
        return self._debts[item.pk].open

    # Booking

    def open_item(self, account: Account, kind: str, day: date, **fields: Any) -> OpenItem:
        item = self.add(new_row(OpenItem, account_id=account.pk, kind=str(kind), day=day, **fields))
        self._items[item.pk] = item
        self._items_of[account.pk].append(item)
        self._debts[item.pk] = Debt()
        return item

    def post(self, kind: str, issuer: int, day: date, lines: Sequence[Line], **fields: Any) -> JournalEntry:
        """For an entry that is on no item. It may name an `account_id` and a `receipt_id`."""
        entry = new_row(
            JournalEntry,
            issuer_id=issuer,
            kind=str(kind),
            day=day,
            booked_on=max(day, self._open_from.get(issuer, day)),
            amount=_sum_under(Heading.RECEIVABLE, lines),
            **({"approved_by_id": self._approver} | self._signed | fields),
        )
        self.add(entry)
        self._lines += [(entry.pk, str(heading), amount, component) for heading, amount, component in lines]
        if entry.receipt_id:
            self.receipt(entry.receipt_id).unknown -= _sum_under(Heading.UNKNOWN, lines)
        deposited = -_sum_under(Heading.DEPOSITS, lines)
        if deposited:
            self._change_deposit(entry, deposited)
        return entry

    def post_to(
        self, item: OpenItem, kind: str, lines: Sequence[Line], *, charge: Charge | None = None, **fields: Any
    ) -> JournalEntry:
        """With no `charge`, it is money of the item's own day."""
        charge = charge or Charge(_sum_under(Heading.RECEIVABLE, lines), item.day, None)
        about = {"account_id": item.account_id, "item_id": item.pk, "due_on": charge.due_on}
        entry = self.post(kind, self._accounts[item.account_id].issuer_id, charge.day, lines, **about, **fields)
        self._debts[item.pk].charges.append(charge)
        self._changed_items[item.pk] = item
        return entry

    def allocate(self, source: OpenItem, target: OpenItem, amount: int, **fields: Any) -> Allocation:
        """It needs a `day` and a `seen_from`."""
        allocation = new_row(
            Allocation,
            account_id=target.account_id,
            source_id=source.pk,
            target_id=target.pk,
            amount=amount,
            **fields,
            **self._signed,
        )
        self.add(allocation)
        for item, settlement in self._sides(allocation):
            self._debts[item.pk].settlements.append(settlement)
        self._list_as_payments(allocation)
        return allocation

    def undo(self, allocation: Allocation) -> Allocation:
        """It is then as if it had never been."""
        for item, settlement in self._sides(allocation):
            self._debts[item.pk].settlements.remove(settlement)
        same = {
            name: getattr(allocation, name) for name in ("account_id", "source_id", "target_id", "day", "seen_from")
        }
        undoing = self.add(Allocation(amount=-allocation.amount, undoes_id=allocation.pk, **same, **self._signed))
        self._list_as_payments(undoing, reverses=allocation.payment_id)
        return undoing

    def save(self) -> None:
        self._bring_balances_up_to_date()
        changed: list[tuple[Iterable[Model], list[str]]] = [
            (self._changed_accounts.values(), ["balance", "unpaid", "first_due", "deposit"]),
            (self._changed_items.values(), ["open", "unpaid"]),
            (self._receipts.values(), ["bank_row", "is_entered", "document", "is_doubtful", "is_reversed", "unknown"]),
        ]
        for rows, fields in changed:
            update_all([row for row in rows if not row._state.adding], fields)
        # While a row lacks its parent, SQLite searches whole tables for the children of each new one.
        for model in (BankRow, Receipt, Account, OpenItem, Payment, Allocation):
            insert_all(self._new.pop(model, []))
        insert_values(JournalLine, ["entry_id", "heading", "amount", "component"], self._lines)  # before their entries
        for new in self._new.values():
            insert_all(new)

    def _hold(self, accounts: Iterable[Account]) -> None:
        for account in accounts:
            held = self._accounts.setdefault(account.pk, account)
            self._pairs[held.issuer_id, held.party_id] = held

    def _change_deposit(self, entry: JournalEntry, amount: int) -> None:
        assert entry.account_id
        account = self.account(entry.account_id)
        if account.deposit + amount < 0:
            raise InputError(msg("The deposit is only {amount} VND.", amount=Decimal(account.deposit)))
        account.deposit += amount
        self._changed_accounts[account.pk] = account

    def _sides(self, allocation: Allocation) -> list[tuple[OpenItem, Settlement]]:
        source = self.item(allocation.source_id)
        target = self.item(allocation.target_id)
        self._changed_items |= {source.pk: source, target.pk: target}
        is_money = source.kind != Booking.WRITE_OFF
        settlement = Settlement(allocation.amount, allocation.day, allocation.seen_from, is_money, allocation.meant_for)
        return [(target, settlement), (source, settlement._replace(amount=-allocation.amount))]

    def _list_as_payments(self, allocation: Allocation, *, reverses: int | None = None) -> None:
        source = self._items[allocation.source_id]
        target = self._items[allocation.target_id]
        both = {"paid_on": allocation.day, "recorded_by_id": self._signed["author_id"]}
        if source.document_id:
            self.add(
                Payment(document_id=source.document_id, amount=-allocation.amount, reference=target.number, **both)
            )
        if not target.document_id:
            return
        payment = new_row(
            Payment, document_id=target.document_id, amount=allocation.amount, reverses_id=reverses, **both
        )
        payment.reference = self.receipt(source.receipt_id).reference if source.receipt_id else source.number
        if source.receipt_id and not allocation.undoes_id:
            payment.fingerprint = f"allocation {allocation.pk}"
        allocation.payment_id = self.add(payment).pk

    def _bring_balances_up_to_date(self) -> None:
        changes: dict[int, list[Standing]] = defaultdict(list)
        for item in self._changed_items.values():
            now = self._debts[item.pk].standing
            changes[item.account_id] += [-item.standing, now]
            item.open = now.balance
            item.unpaid = stored(now.unpaid)
        for key, standings in changes.items():
            account = self._changed_accounts.setdefault(key, self._accounts[key])
            now = summed([account.standing, *standings])
            account.balance = now.balance
            account.unpaid = stored(now.unpaid)
            account.first_due = now.first_due


def _sum_under(heading: str, lines: Sequence[Line]) -> int:
    return sum([line.amount for line in lines if line.heading == heading])
