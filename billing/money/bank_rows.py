"""A bank transaction's identity: its account, day, amount, reference or else description, and rank among its equals."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

from django.db.models import Q

from billing.models import BankRow
from dppa.accounts.models import Organisation
from dppa.inserting import new_row
from dppa.sheets.bank.statements import Credit, Statement
from dppa.sheets.text import unaccented

_Alike = dict[tuple[date, int], list[BankRow]]  # by day and amount


def rows_for(statements: Sequence[Statement], holder: Organisation) -> list[tuple[Credit, BankRow]]:
    """Each credit with its stored row, or with a new one that has no key yet."""
    days = [credit.day for statement in statements for credit in statement.credits]
    if not days:
        return []
    known: _Alike = defaultdict(list)
    # A corporation and its companies may each import the statement of an account that they share.
    holders = holder.holds("holder") | Q(holder=holder.parent_id or holder.pk)
    for row in BankRow.objects.filter(holders, day__range=(min(days), max(days))).order_by("pk"):
        known[row.day, row.amount].append(row)

    pairs = []
    for statement in statements:
        rows = _known_rows(statement, known)
        for place, credit in enumerate(statement.credits):
            if place not in rows:
                alike = known[credit.day, credit.amount]
                rows[place] = _new_row(credit, statement.account, holder, alike)
                alike.append(rows[place])
            pairs.append((credit, rows[place]))
    return pairs


def _known_rows(statement: Statement, known: _Alike) -> dict[int, BankRow]:
    """By the credit's place. Each stored row answers for one credit, so that two equal transfers are two."""
    found: dict[int, BankRow] = {}
    taken: set[int] = set()
    tests: list[Callable[[Credit, BankRow], bool]] = [_has_same_key, _is_same_without_reference]
    for is_same in tests:
        for place, credit in enumerate(statement.credits):
            alike = known.get((credit.day, credit.amount), ()) if place not in found else ()
            for row in alike:
                is_same_account = row.bank_account == statement.account or not (row.bank_account and statement.account)
                if is_same_account and id(row) not in taken and is_same(credit, row):
                    found[place] = row
                    taken.add(id(row))
                    break
    return found


def _has_same_key(credit: Credit, row: BankRow) -> bool:
    return row.key == _key(credit.reference, credit.memo)


def _is_same_without_reference(credit: Credit, row: BankRow) -> bool:
    """One of a bank's layouts may have a column of references where another has none."""
    return not (credit.reference and row.reference) and _plain(credit.memo) == _plain(row.memo)


def _new_row(credit: Credit, account: str, holder: Organisation, alike: Sequence[BankRow]) -> BankRow:
    key = _key(credit.reference, credit.memo)
    return new_row(
        BankRow,
        holder_id=holder.pk,
        bank_account=account,
        day=credit.day,
        amount=credit.amount,
        key=key,
        rank=1 + sum((row.key, row.bank_account) == (key, account) for row in alike),
        reference=credit.reference,
        memo=credit.memo,
        payer=credit.payer,
    )


@lru_cache(maxsize=1 << 16)
def _key(reference: str, memo: str) -> str:
    """Excel drops a reference's leading zeros, and layouts differ in their spaces."""
    text = _plain(reference).lstrip("0") or _plain(memo)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _plain(text: str) -> str:
    return "".join(filter(str.isalnum, unaccented(text)))
