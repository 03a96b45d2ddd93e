"""Accounts as they stood, or will stand, at the end of any day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet, Sum

from billing.debts import Debt, Standing, summed
from billing.ledger.reading import AS_THEY_STAND, Pin, debts_of
from billing.models import Account, Heading, InterestNotice, JournalLine, OpenItem
from billing.money.interest import Accrual, accruals_of, unbilled
from contracts.models import SiteRow
from dppa.accounts.models import Organisation
from dppa.versions.bulk import batches


@dataclass(frozen=True)
class Position:
    account: Account
    day: date
    debts: dict[OpenItem, Debt]
    accruals: Sequence[Accrual]
    notices: Sequence[InterestNotice]  # those that stand, in order
    sites: Sequence[str]

    @cached_property
    def standing(self) -> Standing:
        return summed(debt.standing for debt in self.debts.values())

    @property
    def balance(self) -> int:
        return self.standing.balance

    @property
    def overdue(self) -> int:
        return self.standing.overdue(self.day)

    @property
    def interest(self) -> int:
        """Accrued, and neither billed nor waived."""
        return self.interest_through(self.day)

    def interest_through(self, day: date) -> int:
        return unbilled(self.accruals, self.notices, day)


def positions(accounts: QuerySet[Account], day: date, pin: Pin = AS_THEY_STAND) -> Iterator[Position]:
    for batch in batches(accounts.select_related("issuer", "party").order_by("party__name", "pk")):
        by_key = {account.pk: account for account in batch}
        items = list(OpenItem.objects.filter(account__in=batch, day__lte=day).defer("unpaid").order_by("day", "pk"))
        whole = debts_of((item.pk for item in items), pin)
        debts: dict[int, dict[OpenItem, Debt]] = defaultdict(dict)
        for item in items:
            item.account = by_key[item.account_id]
            debts[item.account_id][item] = whole[item.pk].as_of(day)

        accruals = defaultdict(list)
        for accrual in accruals_of({item: debts[item.account_id][item] for item in items}, day):
            accruals[accrual.item.account_id].append(accrual)
        notices = defaultdict(list)
        for notice in standing_notices().filter(account__in=batch, day__lte=day).select_related("entry"):
            notices[notice.account_id].append(notice)
        sites = _sites(batch)
        for key, account in by_key.items():
            yield Position(account, day, debts[key], accruals[key], notices[key], sorted(sites[key]))


def position_of(account: Account, day: date) -> Position:
    return next(positions(Account.objects.filter(pk=account.pk), day))


def standing_notices() -> QuerySet[InterestNotice]:
    standing = InterestNotice.objects.filter(withdraws=None, withdrawal=None, entry__reversal=None)
    return standing.defer("workings").order_by("pk")


def unallocated(holder: Organisation, day: date) -> int:
    """Money whose payer is unknown."""
    lines = JournalLine.objects.filter(holder.holds("entry__issuer"), heading=Heading.UNKNOWN, entry__day__lte=day)
    return -int(lines.aggregate(sum=Sum("amount", default=0))["sum"])


def balances_as_of(issuer: Organisation, day: date) -> dict[str, Any]:
    """As the command and the API give them."""
    accounts = [
        {
            "name": position.account.party.name,
            "sites": position.sites,
            "balance": position.balance,
            "overdue": position.overdue,
            "interest": position.interest,
        }
        for position in positions(Account.objects.kept_by(issuer), day)
    ]
    return {"as_of": day, "unallocated": unallocated(issuer, day), "accounts": accounts}


def _sites(accounts: Sequence[Account]) -> dict[int, set[str]]:
    """Those that its items are for, and those that its issuer supplies to its party."""
    sites: dict[int, set[str]] = defaultdict(set)
    of_items = OpenItem.objects.filter(account__in=accounts).exclude(site=None)
    for key, code in of_items.values_list("account", "site__code").distinct():
        sites[key].add(code)
    keys = {(account.issuer_id, account.party_id): account.pk for account in accounts}
    supplied = SiteRow.objects.filter(owner__in={account.party_id for account in accounts})
    for issuer, party, code in supplied.values_list("distributor", "owner", "site__code"):
        if (issuer, party) in keys:
            sites[keys[issuer, party]].add(code)
    return sites
