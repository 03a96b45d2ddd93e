"""Pages for accounts, payments and disputes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.documents.amounts import LABELS
from billing.models import Dispute, Document, Payment
from billing.money import disputes, payments
from billing.money.balances import Balance, accounts_of, balance_of, owing, unsettled_of
from billing.money.bank_statements import import_statement
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.forms import DayField, FileForm, Form, NumberField, set_choices
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import (
    form_page,
    posted_number,
    posted_refusal,
    reported,
    say,
    source_file,
    submitted,
)

MOST_UNMATCHED_SHOWN = 30
MOST_ACCOUNTS_SHOWN = 10


class AmountForm(Form):
    amount = NumberField(label=_("Amount (VND)"), least=1, places=0)

    def clean_amount(self) -> int:
        return int(self.cleaned_data["amount"])


class PaymentForm(AmountForm):
    paid_on = DayField(label=_("Received on"))
    reference = forms.CharField(label=_("Reference"), max_length=300)


class StatementForm(FileForm):
    field_order = ["statement"]
    statement = forms.FileField(
        label=_("Bank statement"), help_text=_("CSV or Excel, with a date, a credit and a description.")
    )


class DisputeForm(AmountForm):
    field_order = ["component", "first", "last"]
    component = forms.ChoiceField(label=_("Item"), required=False)
    first = DayField(label=_("First day"), required=False)
    last = DayField(label=_("Last day"), required=False)
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))

    def __init__(self, document: Document, *args: Any) -> None:
        super().__init__(*args)
        set_choices(self, "component", [("", "–"), *((name, say(LABELS[name])) for name in document.amounts)])


@page_for(audiences.SEE_MONEY)
def accounts(request: MemberRequest) -> HttpResponse:
    """The ages are those of the parties on the page, each with all that it has open."""
    own = request.organisation
    day = today()
    listed = searched(request, unsettled_of(own), "number", "issuer__name", "recipient__name")

    def row(original: Document) -> tuple[Balance, Organisation, int, int]:
        balance = Balance(original)
        return balance, balance.other_party(own), balance.turn_for(own) * balance.open, balance.overdue(day)

    def ages(page: Sequence[Document]) -> dict[str, Any]:
        parties = list(dict.fromkeys(row(original)[1] for original in page))[:MOST_ACCOUNTS_SHOWN]
        among = unsettled_of(own).filter(Q(issuer__in=parties, recipient=own) | Q(recipient__in=parties))
        return {"accounts": accounts_of(own, day, among)}

    columns: Columns = {
        msg("Document"): "number",
        msg("Party"): lambda original: row(original)[1],
        msg("Due on"): "due_on",
        msg("Still open"): lambda original: row(original)[2],
        msg("Overdue"): lambda original: row(original)[3],
    }
    return list_page(request, "billing/accounts.html", owing(listed).order_by("due_on", "pk"), columns, ages, each=row)


@form_for(audiences.HANDLE_MONEY)
def new_payment(request: MemberRequest, pk: int) -> HttpResponse:
    document = _document(request, pk)
    balance = balance_of(document)
    due = open_amount = 0  # to this side
    if balance:
        due = max(balance.turn_for(request.organisation) * balance.due, 0)
        open_amount = max(balance.turn_for(request.organisation) * balance.open, 0)
    form = PaymentForm(request.POST or None, initial={"paid_on": today(), "amount": Decimal(due) or None})

    def record() -> None:
        if not payments.record_payment(document, request.user, **form.cleaned_data):
            messages.info(request, gettext("Nothing changed, so nothing was stored."))
            return
        excess = form.cleaned_data["amount"] - open_amount
        if excess > 0:
            problem = msg(
                "That is {excess} VND more than was open. If it is mistyped, reverse it.", excess=Decimal(excess)
            )
            messages.warning(request, say(problem))

    if submitted(form, record):
        return redirect("document", pk)
    return form_page(request, form, gettext("Record money received"), intro=document.number)


@form_for(audiences.HANDLE_MONEY)
def statement(request: MemberRequest) -> HttpResponse:
    form = StatementForm(request.POST or None, request.FILES or None)

    def record() -> None:
        source = source_file(form.cleaned_data["statement"])
        count, unmatched = import_statement(source, request.user, form.options)
        messages.success(
            request, say(msg("Payments recorded: {count}. Not matched: {rest}.", count=count, rest=len(unmatched)))
        )
        for problem in unmatched[:MOST_UNMATCHED_SHOWN]:
            messages.warning(request, say(problem))

    if submitted(form, record):
        return redirect("balances")
    return form_page(request, form, gettext("Import a bank statement"), back="balances")


@form_for(audiences.HANDLE_MONEY)
def new_dispute(request: MemberRequest, pk: int) -> HttpResponse:
    document = _document(request, pk)
    form = DisputeForm(document, request.POST or None)

    def contest() -> None:
        disputes.raise_dispute(document, request.user, **form.cleaned_data)

    if submitted(form, contest):
        return redirect("document", pk)
    intro = gettext("Choose a line or a range of days. The rest of the document stays due.")
    return form_page(request, form, gettext("Contest it"), intro=intro, button=gettext("Contest it"))


@form_for(audiences.HANDLE_MONEY)
@require_POST
def act(request: MemberRequest, pk: int, action: str) -> HttpResponse:
    document = _document(request, pk)
    with reported(request):
        if action == "credit":
            payments.apply_credit(document, request.user)
        elif action == "confirm":
            disputes.confirm(document, request.user)
        elif action == "reverse":
            ours = Payment.objects.filter(document=document.adjusts_id or pk)
            payments.reverse_payment(get_object_or_404(ours, pk=posted_number(request, "payment")), request.user)
        else:
            dispute = get_object_or_404(Dispute, document=document, adjustment=None, refusal="")
            disputes.close_dispute(dispute, request.user, refusal=posted_refusal(request))
    return redirect("document", pk)


def _document(request: MemberRequest, pk: int) -> Document:
    return get_object_or_404(Document.objects.visible_to(request.organisation), pk=pk)
