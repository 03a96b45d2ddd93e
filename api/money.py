"""Balances, payments and disputes."""

from typing import Any

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from rest_framework import serializers as s

from api.documents import DocumentFilter
from api.fields import Dong, IdFilter, Reply, Texts
from api.forms import body_of, checked
from api.resource import Readable, operation
from billing.models import Dispute, Document, Payment
from billing.money import disputes, payments
from billing.money.balances import Balance, owing
from billing.money.bank_statements import import_statement
from billing.money.views import DisputeForm, PaymentForm, StatementForm
from dppa.accounts import audiences
from dppa.clock import today
from dppa.language.messages import InputError
from dppa.portal.pages import source_file
from dppa.sheets.options import Options

Values = dict[str, Any]


class Owed(s.Serializer):
    """Positive where the recipient owes the issuer."""

    id, number, due_on = (
        s.IntegerField(source="original.pk"),
        s.CharField(source="original.number"),
        s.DateField(source="original.due_on"),
    )
    billed, paid, open, disputed, due = (Dong() for _ in range(5))

    def to_representation(self, original: Document) -> Values:
        return super().to_representation(Balance(original))


class OwedWithInterest(Owed):
    late_interest = s.SerializerMethodField()

    def get_late_interest(self, balance: Balance) -> int | None:
        return balance.interest(today())


class Balances(Readable):
    """Each is an original document with its adjustments, and has the original's id."""

    audience = audiences.SEE_MONEY
    queryset = Document.objects.all()
    filterset_class = DocumentFilter

    def visible(self) -> Any:
        return owing(super().visible())

    def get_serializer_class(self) -> Any:
        return Owed if self.action == "list" else OwedWithInterest

    @operation(audiences.HANDLE_MONEY, gives=Owed)
    def credit(self, original: Document) -> Document:
        """Sets what the issuer owes the same recipient on other documents against this one."""
        payments.apply_credit(original, self.user)
        return self.get_object()


class OfDocument(filters.FilterSet):
    document = IdFilter()


class OfDocuments(Readable):
    audience = audiences.SEE_MONEY
    filterset_class = OfDocument

    def visible(self) -> Any:
        return self.queryset.filter(document__in=Document.objects.visible_to(self.own))  # type: ignore[union-attr]

    def document(self, values: Values) -> Document:
        return get_object_or_404(Document.objects.visible_to(self.own), pk=values["document"])


class Received(s.ModelSerializer):
    amount = Dong()

    class Meta:
        model = Payment
        fields = ("id", "document", "amount", "paid_on", "reference", "reverses")


class Matched(s.Serializer):
    recorded, unmatched = s.IntegerField(), Texts()


class Payments(OfDocuments):
    queryset = Payment.objects.all()
    serializer_class = Received

    @operation(
        audiences.HANDLE_MONEY,
        body=body_of(PaymentForm, "Payment", document=s.IntegerField(), amount=Dong()),
        gives=Received,
    )
    def create(self, values: Values) -> Payment:
        """Records money that your organisation has received."""
        document, data = self.document(values), checked(PaymentForm(), values).cleaned_data
        if payment := payments.record_payment(document, self.user, **data):
            return payment
        raise InputError(payments.ALREADY_RECORDED)

    @operation(audiences.HANDLE_MONEY, gives=Received, status=201)
    def reverse(self, payment: Payment) -> Payment:
        payments.reverse_payment(payment, self.user)
        return Payment.objects.get(reverses=payment)

    @operation(audiences.HANDLE_MONEY, body=body_of(StatementForm, "BankStatement"), gives=Matched, detail=False)
    def bank_statement(self, values: Values) -> Values:
        """As `POST receipts/statement/`, with a shorter answer."""
        options = Options(decimal=values.get("decimal"))
        recorded, unmatched = import_statement(source_file(values["statement"]), self.user, options)
        return {"recorded": recorded, "unmatched": unmatched}


class Contested(s.ModelSerializer):
    amount, is_open = Dong(), s.BooleanField()

    class Meta:
        model = Dispute
        fields = (
            "id",
            "document",
            "component",
            "first",
            "last",
            "amount",
            "reason",
            "is_open",
            "adjustment",
            "refusal",
            "raised_on",
            "answer_by",
        )


class Disputes(OfDocuments):
    queryset = Dispute.objects.all()
    serializer_class = Contested

    @operation(
        audiences.HANDLE_MONEY,
        body=body_of(DisputeForm, "Dispute", document=s.IntegerField(), amount=Dong()),
        gives=Contested,
    )
    def create(self, values: Values) -> Dispute:
        """Name a `component` of the document's amounts, or a first and a last day."""
        document = self.document(values)
        data = checked(DisputeForm(document), values).cleaned_data
        return disputes.raise_dispute(document, self.user, **data)

    @operation(audiences.HANDLE_MONEY, body=Reply, gives=Contested)
    def close(self, dispute: Dispute, reply: Values) -> Dispute:
        """To agree, first issue the adjustment."""
        disputes.close_dispute(dispute, self.user, **reply)
        return dispute
