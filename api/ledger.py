"""Accounts, with their items, entries and allocations."""

from typing import Any

from django.http import Http404, HttpResponse
from django_filters import rest_framework as filters
from rest_framework import serializers as s

from api.fields import Dong, IdFilter, Input, MonthField, Number, Text
from api.forms import body_of, checked
from api.parties import Named
from api.resource import Listed, Readable, operation
from billing.accounting.actions import ACTIONS
from billing.accounting.forms import PaperPeriodForm, ReasonForm
from billing.closing.describing import describe, described
from billing.closing.downloads import paper_file, voucher_file
from billing.closing.paper import FORMATS
from billing.closing.statements import PAPERS
from billing.models import (
    Account,
    Allocation,
    Guarantee,
    InterestNotice,
    JournalEntry,
    JournalLine,
    MoneyRequest,
    OpenItem,
)
from billing.money.dealings import open_account
from billing.money.interest_notices import unbilled_accruals
from billing.money.payments import set_off_all, undo_allocation
from billing.money.positions import balances_as_of, position_of
from billing.money.requests import answer_request, reverse_entry
from billing.money.security import release_guarantee, security_of
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.portal.forms import DayField
from dppa.portal.pages import say

Values = dict[str, Any]


def day_field(**options: Any) -> s.DateField:
    return s.DateField(validators=[DayField().validate], **options)


def _body(action: str, name: str, *item_fields: str) -> type[Input]:
    form = ACTIONS[action].form
    required = {field: form.base_fields[field].required for field in (*item_fields, "amount")}
    typed: dict[str, Any] = {
        field: s.IntegerField(required=required[field], help_text="An open item.") for field in item_fields
    }
    return body_of(form, name, **typed, amount=Dong(required=required["amount"]))


class LedgerAccount(s.ModelSerializer):
    """Amounts are positive where the party owes the issuer."""

    issuer = Named()
    party = Named()
    balance = Dong()
    deposit = Dong()
    overdue = s.SerializerMethodField()

    class Meta:
        model = Account
        fields: tuple[str, ...] = ("id", "issuer", "party", "balance", "overdue", "first_due", "deposit")

    def get_overdue(self, account: Account) -> int:
        return account.standing.overdue(today())


class AccruedInterest(s.Serializer):
    item = s.IntegerField(source="item.pk")
    first = s.DateField(source="stretch.first")
    last = s.DateField(source="stretch.last")
    principal = Dong(source="stretch.amount")
    percent = Number(source="rate.percent", allow_null=True)
    basis = Text(source="rate.basis")
    amount = Dong()


class RequiredSecurity(s.Serializer):
    monthly_kwh = s.IntegerField()
    least = Dong(allow_null=True)
    most = Dong(allow_null=True)
    held = Dong()


class AccountDetail(s.Serializer):
    account = LedgerAccount()
    interest = Dong(help_text="Accrued, and not yet billed.")
    accruals = AccruedInterest(many=True, help_text="Since the last notice.")
    security = RequiredSecurity(allow_null=True, help_text="Null where the law asks none.")


class AccountBalance(s.Serializer):
    name = s.CharField()
    sites = s.ListField(child=s.CharField())
    balance = Dong()
    overdue = Dong()
    interest = Dong()


class BalancesAsOf(s.Serializer):
    as_of = s.DateField()
    unallocated = Dong()
    accounts = AccountBalance(many=True)


class AsOf(Input):
    as_of = day_field(default=today, help_text="In the past or the future.")


class NewAccount(Input):
    party = s.IntegerField()


class AskedStep(s.ModelSerializer):
    amount = Dong()

    class Meta:
        model = MoneyRequest
        fields = ("id", "account", "kind", "amount", "day", "item", "reverses", "reason", "status", "refusal", "entry")


class BankGuarantee(s.ModelSerializer):
    amount = Dong()

    class Meta:
        model = Guarantee
        fields = ("id", "account", "bank", "number", "amount", "first", "last", "released_on")


class SetAgainst(s.ModelSerializer):
    amount = Dong()

    class Meta:
        model = Allocation
        fields = ("id", "account", "source", "target", "amount", "day", "undoes")


class Notice(s.ModelSerializer):
    """With no entry, it is a waiver."""

    amount = Dong()

    class Meta:
        model = InterestNotice
        fields = ("id", "account", "day", "through", "amount", "entry", "withdraws")


class Accounts(Listed):
    audience = audiences.SEE_MONEY
    queryset = Account.objects.select_related("issuer", "party")
    serializer_class = LedgerAccount

    @operation(gives=AccountDetail)
    def retrieve(self, account: Account) -> Values:
        position = position_of(account, today())
        accruals = unbilled_accruals(position, today())
        return {
            "account": account,
            "interest": position.interest,
            "accruals": accruals,
            "security": security_of(account, today()),
        }

    @operation(audiences.KEEP_BOOKS, body=NewAccount, gives=LedgerAccount)
    def create(self, values: Values) -> Account:
        """For a company that you bill, before its first document."""
        party = Organisation.objects.filter(pk=values["party"]).first() if abs(values["party"]) < 2**62 else None
        return open_account(party or self.own, self.user)

    @operation(audiences.SEE_BOOKS, query=AsOf, gives=BalancesAsOf, detail=False)
    def balances(self, asked: Values) -> Values:
        """As `dppa balances --json`."""
        return balances_as_of(self.own, asked["as_of"])

    @operation(
        query=body_of(
            PaperPeriodForm, "AccountPaper", paper=s.ChoiceField(list(PAPERS)), file=s.ChoiceField(list(FORMATS))
        ),
        file=tuple(FORMATS.values()),
    )
    def paper(self, account: Account, asked: Values) -> HttpResponse:
        return paper_file(PAPERS[asked["paper"]](account, checked(PaperPeriodForm(), asked).days), asked["file"])

    @operation(audiences.KEEP_BOOKS, body=_body("receipt", "AccountReceipt"), gives=LedgerAccount)
    def receipt(self, account: Account, values: Values) -> Account:
        """It pays the oldest debt, and any rest is an advance."""
        self._act("receipt", account, values)
        return self.get_object()

    @operation(
        audiences.KEEP_BOOKS, body=_body("allocate", "NewAllocation", "credit", "debt"), gives=SetAgainst, status=201
    )
    def allocate(self, account: Account, values: Values) -> Allocation:
        return self._act("allocate", account, values)

    @operation(audiences.KEEP_BOOKS, gives=LedgerAccount)
    def set_off(self, account: Account) -> Account:
        """Every credit, against the oldest debts."""
        set_off_all(self._kept(account), self.user)
        return self.get_object()

    @operation(audiences.KEEP_BOOKS, body=_body("refund", "Refund", "item"), gives=AskedStep, status=201)
    def refund(self, account: Account, values: Values) -> MoneyRequest:
        return self._act("refund", account, values)

    @operation(audiences.KEEP_BOOKS, body=_body("write-off", "WriteOff", "item"), gives=AskedStep, status=201)
    def write_off(self, account: Account, values: Values) -> MoneyRequest:
        return self._act("write-off", account, values)

    @operation(audiences.KEEP_BOOKS, body=_body("waive", "Waiver"), gives=Notice, status=201)
    def waive_interest(self, account: Account, values: Values) -> InterestNotice:
        return self._act("waive", account, values)

    @operation(audiences.KEEP_BOOKS, body=_body("deposit", "Deposit"), gives=LedgerAccount)
    def deposit(self, account: Account, values: Values) -> Account:
        self._act("deposit", account, values)
        return self.get_object()

    @operation(audiences.KEEP_BOOKS, body=_body("draw", "DepositDrawn"), gives=LedgerAccount)
    def draw_deposit(self, account: Account, values: Values) -> Account:
        self._act("draw", account, values)
        return self.get_object()

    @operation(audiences.KEEP_BOOKS, body=_body("return", "DepositReturned"), gives=AskedStep, status=201)
    def return_deposit(self, account: Account, values: Values) -> MoneyRequest:
        return self._act("return", account, values)

    @operation(audiences.KEEP_BOOKS, body=_body("guarantee", "NewGuarantee"), gives=BankGuarantee, status=201)
    def guarantee(self, account: Account, values: Values) -> Guarantee:
        return self._act("guarantee", account, values)

    def _kept(self, account: Account) -> Account:
        if not self.own.acts_for(account.issuer_id):
            raise Http404
        return account

    def _act(self, name: str, account: Account, values: Values) -> Any:
        action = ACTIONS[name]
        return action.act(account, self.user, checked(action.form(self._kept(account)), values).cleaned_data)


class OfAccount(filters.FilterSet):
    account = IdFilter()


class OfAccounts(Listed):
    audience = audiences.SEE_MONEY
    filterset_class = OfAccount

    def kept(self, row: Any) -> Any:
        if not self.own.acts_for(row.account.issuer_id):
            raise Http404
        return row


class LedgerItem(s.ModelSerializer):
    open = Dong()
    due_on = s.DateField(source="standing.first_due", allow_null=True)

    class Meta:
        model = OpenItem
        fields = ("id", "account", "kind", "number", "day", "due_on", "document", "site", "open")


class ItemFilter(OfAccount):
    settled = filters.BooleanFilter(method="by_settled")

    def by_settled(self, items: Any, _: str, is_settled: bool) -> Any:
        return items.filter(open=0) if is_settled else items.exclude(open=0)


class Items(OfAccounts):
    queryset = OpenItem.objects.all()
    serializer_class = LedgerItem
    filterset_class = ItemFilter


class Allocations(OfAccounts):
    queryset = Allocation.objects.all()
    serializer_class = SetAgainst

    @operation(audiences.KEEP_BOOKS, gives=SetAgainst, status=201)
    def undo(self, allocation: Allocation) -> Allocation:
        return undo_allocation(self.kept(allocation), self.user)


class Guarantees(OfAccounts):
    queryset = Guarantee.objects.all()
    serializer_class = BankGuarantee

    @operation(audiences.KEEP_BOOKS, gives=BankGuarantee)
    def release(self, guarantee: Guarantee) -> Guarantee:
        release_guarantee(self.kept(guarantee), self.user)
        return self.get_object()


class MoneyRequests(OfAccounts):
    audience = audiences.SEE_BOOKS
    queryset = MoneyRequest.objects.all()
    serializer_class = AskedStep

    @operation(audiences.APPROVE_BOOKS, gives=AskedStep)
    def approve(self, request: MoneyRequest) -> MoneyRequest:
        """By another user or token than the one that asked."""
        answer_request(request, self.user)
        return request

    @operation(audiences.SEE_BOOKS, body=body_of(ReasonForm, "Declining"), gives=AskedStep)
    def decline(self, request: MoneyRequest, values: Values) -> MoneyRequest:
        """Needs the scope money or approve."""
        answer_request(request, self.user, refusal=checked(ReasonForm(), values).cleaned_data["reason"])
        return request


class EntryLine(s.ModelSerializer):
    amount = Dong(help_text="A debit is above 0.")

    class Meta:
        model = JournalLine
        fields = ("heading", "component", "amount")


class BookedEntry(s.ModelSerializer):
    amount = Dong(help_text="What it adds to its account.")
    period = MonthField()
    description = s.SerializerMethodField()
    lines = EntryLine(many=True)

    class Meta:
        model = JournalEntry
        fields = (
            *("id", "issuer", "kind", "number", "day", "booked_on", "period", "description", "account", "item"),
            *("amount", "due_on", "document", "receipt", "reverses", "lines"),
        )

    def get_description(self, entry: JournalEntry) -> str:
        return say(describe(entry, with_reason=self.context["view"].own.acts_for(entry.issuer_id)))


class Reversed(s.Serializer):
    request = AskedStep(allow_null=True, help_text="Set where it takes a second user.")


class EntryFilter(OfAccount):
    since = filters.DateFilter("booked_on", "gte")
    until = filters.DateFilter("booked_on", "lte")


class Entries(Readable):
    audience = audiences.SEE_MONEY
    queryset = described(JournalEntry.objects.all()).prefetch_related("lines")
    serializer_class = BookedEntry
    filterset_class = EntryFilter

    @operation(file=FORMATS["pdf"])
    def pdf(self, entry: JournalEntry) -> HttpResponse:
        """Of an interest notice, a refund, a write-off or a deposit."""
        return voucher_file(entry, self.own)

    @operation(audiences.HANDLE_MONEY, body=body_of(ReasonForm, "Reversal"), gives=Reversed)
    def reverse(self, entry: JournalEntry, values: Values) -> Values:
        return {"request": reverse_entry(entry, self.user, **checked(ReasonForm(), values).cleaned_data)}
