"""Bank statements, receipts and opening balances."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers as s
from rest_framework.generics import get_object_or_404

from api.fields import Dong, Input, Text, Texts
from api.forms import body_of, checked
from api.resource import Readable, Resource, operation
from billing.accounting.forms import MatchForm, ReasonForm
from billing.models import Account, Receipt
from billing.money import clearing
from billing.money.arrivals import Fate
from billing.money.bank_statements import import_receipts
from billing.money.openings import import_openings
from billing.money.suggestions import suggestions_for
from dppa.accounts import audiences
from dppa.portal.pages import source_file
from dppa.sheets.options import CHOICES, Options

Values = dict[str, Any]


class TableToImport(Input):
    file = s.FileField()
    preview = s.BooleanField(default=False, help_text="Shows what it would do, and stores nothing.")
    dates = s.ChoiceField(CHOICES["dates"], required=False, help_text="Where the file does not show their order.")


class ReceivedMoney(s.ModelSerializer):
    amount = Dong()
    unknown = Dong(help_text="The part whose payer is not known.")

    class Meta:
        model = Receipt
        fields = ("id", "day", "amount", "reference", "unknown", "is_entered", "is_doubtful", "is_reversed")


class StatementRow(s.Serializer):
    day = s.DateField(source="credit.day")
    amount = Dong(source="credit.amount")
    reference = s.CharField(source="credit.reference")
    memo = s.CharField(source="credit.memo")
    fate = s.ChoiceField([fate.value for fate in Fate], source="arrival.fate.value")
    pays = s.ListField(child=s.CharField(), source="arrival.numbers")


class ImportedStatement(s.Serializer):
    rows = StatementRow(many=True)
    warnings = Texts()


class SuggestedPayer(s.Serializer):
    account = s.IntegerField(source="account.pk")
    item = s.IntegerField(source="item.pk", allow_null=True)
    reasons = Text()


class Doubt(Input):
    is_same = s.BooleanField(help_text="Whether the bank's row is the payment that was entered by hand.")


class ReceiptFilter(filters.FilterSet):
    waiting = filters.BooleanFilter(method="by_waiting")

    def by_waiting(self, receipts: Any, _: str, is_waiting: bool) -> Any:
        return receipts.waiting() if is_waiting else receipts.filter(unknown=0, is_doubtful=False)


_MATCH = body_of(
    MatchForm,
    "ReceiptMatch",
    account=s.IntegerField(),
    items=s.ListField(
        child=s.IntegerField(min_value=0, max_value=2**62), default=list, max_length=500, help_text="To pay first."
    ),
    amount=Dong(required=False),
)


class Receipts(Readable):
    audience = audiences.SEE_MONEY
    queryset = Receipt.objects.all()
    serializer_class = ReceivedMoney
    filterset_class = ReceiptFilter

    @operation(audiences.HANDLE_MONEY, body=TableToImport, gives=ImportedStatement, detail=False)
    def statement(self, values: Values) -> Values:
        """As `dppa receipts`."""
        options = Options(dates=values.get("dates"))
        imported = import_receipts(source_file(values["file"]), self.own, self.user, options, preview=values["preview"])
        rows = [{"credit": credit, "arrival": arrival} for credit, arrival in imported.rows]
        return {"rows": rows, "warnings": imported.report.warnings}

    @operation(gives=[SuggestedPayer])
    def suggestions(self, receipt: Receipt) -> Any:
        return suggestions_for([receipt], self.own).get(receipt, [])

    @operation(audiences.KEEP_BOOKS, body=_MATCH, gives=ReceivedMoney)
    def match(self, receipt: Receipt, values: Values) -> Receipt:
        account = get_object_or_404(Account.objects.kept_by(self.own), pk=values["account"])
        items = [get_object_or_404(account.items.all(), pk=key) for key in values["items"]]
        data = checked(MatchForm(), values).cleaned_data
        amount = int(data["amount"]) if data["amount"] else None
        clearing.match_receipt(receipt, account, self.user, amount=amount, items=items, as_deposit=data["as_deposit"])
        return self.get_object()

    @operation(audiences.HANDLE_MONEY, body=body_of(ReasonForm, "ReceiptSetAside"), gives=ReceivedMoney)
    def set_aside(self, receipt: Receipt, values: Values) -> Receipt:
        """It is no customer's money."""
        clearing.set_aside(receipt, self.user, **checked(ReasonForm(), values).cleaned_data)
        return self.get_object()

    @operation(audiences.HANDLE_MONEY, body=Doubt, gives=ReceivedMoney)
    def settle_doubt(self, receipt: Receipt, values: Values) -> Receipt:
        clearing.settle_doubt(receipt, self.user, **values)
        return self.get_object()


class ImportedOpenings(s.Serializer):
    new = s.IntegerField()
    known = s.IntegerField()
    total = Dong(help_text="Of the new ones.")
    warnings = Texts()


class OpeningBalances(Resource):
    audience = audiences.SEE_BOOKS

    @operation(audiences.KEEP_BOOKS, body=TableToImport, gives=ImportedOpenings)
    def create(self, values: Values) -> Values:
        """As `dppa opening-balances`."""
        options = Options(dates=values.get("dates"))
        opened = import_openings(source_file(values["file"]), self.own, self.user, options, preview=values["preview"])
        return {
            "new": len(opened.new),
            "known": opened.known,
            "total": opened.total,
            "warnings": opened.report.warnings,
        }
