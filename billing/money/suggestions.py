"""Whose a waiting receipt may be, by its amount and its payer. A clerk decides."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from billing.models import Account, OpenItem, Receipt
from billing.money.dealings import dealings_of
from billing.money.evidence import Evidence
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.sheets.text import fold, without_brackets

_MOST = 3
_SHORTEST_NAME = 4
_LEGAL_FORMS = ("cong ty", "cty", "tnhh", "co phan", "cp", "mtv", "mot thanh vien", "co", "ltd", "jsc", "company")
# Each reason, and how much it weighs.
_NUMBER = (msg("its number or code"), 3)
_TAX_CODE = (msg("the payer's tax code"), 3)
_NAME = (msg("the payer's name"), 2)
_SITE = (msg("a site's code"), 1)
_ITEM = (msg("the amount of one item"), 2)
_BALANCE = (msg("the amount of the whole balance"), 1)


@dataclass
class Suggestion:
    account: Account
    item: OpenItem | None = None
    weights: dict[Message, int] = field(default_factory=dict)

    @property
    def reasons(self) -> Message:
        return msg("By {reasons}", reasons=list(self.weights))


def suggestions_for(receipts: Sequence[Receipt], holder: Organisation) -> dict[Receipt, list[Suggestion]]:
    """The likeliest first."""
    waiting = [receipt for receipt in receipts if receipt.unknown]
    if not waiting:
        return {}
    clues = _Clues(holder, [receipt.unknown for receipt in waiting])
    return {receipt: clues.suggestions(receipt) for receipt in waiting}


class _Clues:
    def __init__(self, holder: Organisation, amounts: Sequence[int]) -> None:
        accounts = Account.objects.kept_by(holder).select_related("party").defer("unpaid")
        self.accounts = {(account.issuer_id, account.party_id): account for account in accounts}
        self.evidence = Evidence(holder)
        self.words = [
            (f" {words} ", account, reason)
            for account in self.accounts.values()
            for words, reason in _words_for(account.party)
        ]
        for dealing in dealings_of(holder):
            if dealing.pair in self.accounts:
                self.words.append((f" {fold(dealing.code)} ", self.accounts[dealing.pair], _SITE))
        self.items = defaultdict(list)
        for item in OpenItem.objects.filter(holder.holds("account__issuer"), open__in=amounts).order_by("day", "pk"):
            self.items[item.open, item.account_id].append(item)

    def suggestions(self, receipt: Receipt) -> list[Suggestion]:
        found: dict[Account, Suggestion] = {}
        for account, (reason, weight) in self._reasons(receipt):
            suggestion = found.setdefault(account, Suggestion(account))
            suggestion.weights[reason] = weight
            suggestion.item = next(iter(self.items.get((receipt.unknown, account.pk), ())), None)
        return sorted(found.values(), key=lambda one: -sum(one.weights.values()))[:_MOST]

    def _reasons(self, receipt: Receipt) -> Iterator[tuple[Account, tuple[Message, int]]]:
        row = receipt.bank_row
        text = f"{row.payer} {row.memo}" if row else receipt.reference
        for pair in self.evidence.named_in(text).pairs & self.accounts.keys():
            yield self.accounts[pair], _NUMBER
        folded = f" {fold(text)} "
        yield from ((account, reason) for words, account, reason in self.words if words in folded)
        for account in self.accounts.values():
            if (receipt.unknown, account.pk) in self.items:
                yield account, _ITEM
            elif account.balance == receipt.unknown:
                yield account, _BALANCE


def _words_for(company: Organisation) -> Iterator[tuple[str, tuple[Message, int]]]:
    if company.tax_code:
        yield fold(company.tax_code), _TAX_CODE
    name = f" {fold(without_brackets(company.name))} "
    for form in _LEGAL_FORMS:
        name = name.replace(f" {form} ", " ")
    if len(name.strip()) >= _SHORTEST_NAME:
        yield name.strip(), _NAME
