"""Interest notices, the month's close, an issuer's settings, and e-invoices."""

from typing import Any

from django.http import HttpResponse
from rest_framework import serializers as s
from rest_framework.generics import get_object_or_404

from api.fields import Dong, Input, MonthField, OneMonth, Text, Texts
from api.forms import body_of, checked
from api.ledger import Notice, OfAccounts, day_field
from api.resource import Resource, operation
from billing.accounting.forms import BookkeepingForm, InvoiceNumbersForm
from billing.closing.downloads import ageing_file, journal_file
from billing.closing.paper import FORMATS
from billing.closing.periods import close_month, closing_of, journal_of, loose_ends, movements
from billing.documents.corrections import REASON_LABELS
from billing.invoicing.months import ZIP_TYPE, archive_file, choose_reason, invoiced, of_month, with_einvoices
from billing.invoicing.numbers import import_numbers
from billing.ledger.bookkeeping import account_numbers, bookkeeping_of, save_bookkeeping
from billing.models import Account, InterestNotice, UpgradeChange
from billing.money.interest_notices import bill_interest, billable, withdraw_waiver
from billing.money.upgrade import differences
from dppa.accounts import audiences
from dppa.portal.pages import source_file
from dppa.settlement.periods import Month
from dppa.sheets.options import Options, Report

Values = dict[str, Any]


class Through(Input):
    through = day_field()


class InterestToBill(Through):
    accounts = s.ListField(
        child=s.IntegerField(min_value=0, max_value=2**62), required=False, max_length=900, help_text="By default, all."
    )


class BillableInterest(s.Serializer):
    account = s.IntegerField()
    amount = Dong()


class InterestNotices(OfAccounts):
    queryset = InterestNotice.objects.all()
    serializer_class = Notice

    @operation(audiences.SEE_BOOKS, query=Through, gives=[BillableInterest], detail=False)
    def billable(self, asked: Values) -> Any:
        found = billable(Account.objects.kept_by(self.own), asked["through"])
        return [{"account": position.account.pk, "amount": amount} for position, amount in found]

    @operation(audiences.KEEP_BOOKS, body=InterestToBill, gives=[Notice])
    def create(self, values: Values) -> Any:
        accounts = Account.objects.filter(pk__in=values["accounts"]) if "accounts" in values else Account.objects.all()
        return bill_interest(accounts, values["through"], self.user)

    @operation(audiences.KEEP_BOOKS)
    def withdraw(self, waiver: InterestNotice) -> None:
        """A waiver. A notice is reversed by its entry."""
        withdraw_waiver(self.kept(waiver), self.user)


class PeriodSums(s.Serializer):
    month = MonthField()
    is_closed = s.BooleanField()
    opening = Dong(source="sums.opening")
    billed = Dong(source="sums.billed")
    received = Dong(source="sums.received")
    other = Dong(source="sums.other", help_text="Opening balances, refunds and write-offs.")
    closing = Dong(source="sums.closing")
    loose_ends = Texts()


class AgeingFile(OneMonth):
    file = s.ChoiceField(list(FORMATS), default="xlsx")


class Periods(Resource):
    audience = audiences.SEE_BOOKS
    pagination_class = None

    @operation(query=OneMonth, gives=PeriodSums)
    def list(self, asked: Values) -> Values:
        return self._period(asked["month"])

    @operation(audiences.APPROVE_BOOKS, body=OneMonth, gives=PeriodSums, detail=False)
    def close(self, values: Values) -> Values:
        """As `dppa close`."""
        close_month(self.own, values["month"], self.user)
        return self._period(values["month"])

    @operation(query=AgeingFile, file=tuple(FORMATS.values()), detail=False)
    def ageing(self, asked: Values) -> HttpResponse:
        return ageing_file(self.own, asked["month"], asked["file"])

    @operation(query=OneMonth, file=FORMATS["xlsx"], detail=False)
    def journal(self, asked: Values) -> HttpResponse:
        return journal_file(self.own, asked["month"])

    def _period(self, month: Month) -> Values:
        return {
            "month": month,
            "is_closed": bool(closing_of(self.own.pk, month)),
            "sums": movements(journal_of(self.own), month.days),
            "loose_ends": list(loose_ends(self.own, month)),
        }


class AccountingSettings(s.Serializer):
    series = s.CharField()
    numbers = s.DictField(child=s.CharField())


class Settings(Resource):
    audience = audiences.SEE_BOOKS
    pagination_class = None

    @operation(gives=AccountingSettings)
    def list(self) -> Values:
        return self._settings()

    @operation(
        audiences.KEEP_BOOKS,
        body=body_of(BookkeepingForm, "Bookkeeping", optional=BookkeepingForm.base_fields),
        gives=AccountingSettings,
        status=200,
    )
    def create(self, values: Values) -> Values:
        """What is left out stays as it is."""
        now = self._settings()
        form = checked(BookkeepingForm(), {"series": now["series"], **now["numbers"], **values})
        save_bookkeeping(self.user, series=form.cleaned_data["series"], numbers=form.numbers)
        return self._settings()

    def _settings(self) -> Values:
        return {"series": bookkeeping_of(self.own).series, "numbers": account_numbers(self.own)}


class ProvidersNumber(s.Serializer):
    series = s.CharField()
    number = s.IntegerField()
    day = s.DateField()
    code = s.CharField()


class InvoiceState(s.Serializer):
    document = s.IntegerField(source="document.pk")
    is_ready = s.BooleanField()
    reason = s.IntegerField(allow_null=True, help_text="LDDCTThe, for a correction.")
    number = ProvidersNumber(allow_null=True)
    obstacle = Text(allow_null=True)


class ChosenReason(Input):
    document = s.IntegerField()
    reason = s.ChoiceField(list(REASON_LABELS))


class RecordedNumbers(s.Serializer):
    recorded = s.IntegerField()
    warnings = Texts()


class EInvoices(Resource):
    audience = audiences.SEE_BOOKS
    pagination_class = None

    @operation(query=OneMonth, gives=[InvoiceState])
    def list(self, asked: Values) -> Any:
        return [invoiced(document) for document in of_month(self.own, asked["month"])]

    @operation(query=OneMonth, file=ZIP_TYPE, detail=False)
    def archive(self, asked: Values) -> HttpResponse:
        """Those that are ready, and have no number yet."""
        return archive_file(self.own, asked["month"])

    @operation(
        audiences.KEEP_BOOKS, body=body_of(InvoiceNumbersForm, "InvoiceNumbers"), gives=RecordedNumbers, detail=False
    )
    def numbers(self, values: Values) -> Values:
        report = Report()
        recorded = import_numbers(source_file(values["file"]), self.user, Options(), report)
        return {"recorded": recorded, "warnings": report.warnings}

    @operation(audiences.KEEP_BOOKS, body=ChosenReason, detail=False)
    def reason(self, values: Values) -> None:
        choose_reason(get_object_or_404(with_einvoices(self.own), pk=values["document"]), values["reason"], self.user)


class UpgradeDifference(s.Serializer):
    document = s.IntegerField(source="change.item.document_id")
    day = s.DateField(source="change.day")
    due_before = Dong(source="change.due_before")
    due_after = Dong(source="change.due_after")
    overdue_before = Dong(source="change.overdue_before")
    overdue_after = Dong(source="change.overdue_after")
    interest_before = Dong(allow_null=True)
    interest_after = Dong(allow_null=True)


class UpgradeChanges(Resource):
    """What the coming of the journal changed."""

    audience = audiences.SEE_MONEY
    pagination_class = None

    @operation(gives=[UpgradeDifference])
    def list(self) -> Any:
        return differences(UpgradeChange.objects.visible_to(self.own))
