from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.documents.einvoice import SERIES
from billing.ledger.bookkeeping import USUAL_NUMBERS
from billing.models import Account, Heading
from billing.money.views import AmountForm, PaymentForm
from dppa.portal.forms import DayField, Form, NumberField, PeriodForm, set_choices
from dppa.portal.templatetags.figures import number, when


def _item_field(label: Any, *, required: bool = False) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label=label, coerce=int, empty_value=None, required=required)


class AccountForm(Form):
    """`item_signs` gives, for each field that chooses an open item, the sign of those that it offers."""

    item_signs: dict[str, int] = {}

    def __init__(self, account: Account, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        items = list(account.items.exclude(open=0).order_by("day", "pk")) if self.item_signs else []
        for name, sign in self.item_signs.items():
            choices: list[tuple[Any, str]] = [] if self.fields[name].required else [("", gettext("The oldest first"))]
            choices += [
                (one.pk, f"{one} · {when(one.day)} · {number(abs(one.open))}") for one in items if one.open * sign > 0
            ]
            set_choices(self, name, choices)


class AccountReceiptForm(AccountForm, PaymentForm):
    pass


class ReasonedAmountForm(AccountForm, AmountForm):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class PayoutForm(ReasonedAmountForm):
    field_order = ["amount", "day"]
    day = DayField(label=_("Paid on"))


class RefundForm(PayoutForm):
    field_order = ["item", "amount", "day"]
    item_signs = {"item": -1}
    item = _item_field(_("Credit to use"))


class WriteOffForm(ReasonedAmountForm):
    field_order = ["item"]
    item_signs = {"item": 1}
    item = _item_field(_("Debt"))


class AllocationForm(AccountForm):
    item_signs = {"credit": -1, "debt": 1}
    credit = _item_field(_("Credit to use"), required=True)
    debt = _item_field(_("Debt"), required=True)
    amount = NumberField(
        label=_("Sum (VND)"), least=1, places=0, required=False, help_text=_("Empty takes as much as it can.")
    )


class GuaranteeForm(AccountForm, AmountForm):
    field_order = ["bank", "number"]
    bank = forms.CharField(label=_("Bank"), max_length=200)
    number = forms.CharField(label=_("Number"), max_length=100)
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"))


class MatchForm(Form):
    amount = NumberField(
        label=_("Sum (VND)"), least=1, places=0, required=False, help_text=_("Empty takes as much as it can.")
    )
    as_deposit = forms.BooleanField(label=_("It is a deposit, and pays no bill"), required=False)


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class PaperPeriodForm(PeriodForm):
    last = DayField(label=_("Last day"))


class ThroughForm(Form):
    through = DayField(label=_("Interest up to and including"))


class OpeningsForm(Form):
    file = forms.FileField(
        label=_("Opening balances"),
        help_text=_("CSV or Excel, with the columns site, number, date, due and amount. A credit is below 0."),
    )


class InvoiceNumbersForm(Form):
    file = forms.FileField(
        label=_("The provider's numbers"),
        help_text=_(
            "The archive's list, filled in, or any table with the document, the series, the number and the date."
        ),
    )


class BookkeepingForm(Form):
    series = forms.RegexField(
        f"^{SERIES.pattern}$",
        label=_("E-invoice series"),
        required=False,
        help_text=_("As your provider gave it, such as K26TAA."),
    )

    @property
    def numbers(self) -> dict[str, str]:
        return {str(heading): self.cleaned_data[heading] for heading in USUAL_NUMBERS}


BookkeepingForm.base_fields |= {
    str(heading): forms.RegexField(r"^[\w.-]*$", label=Heading(heading).label, max_length=20, required=bool(usual))
    for heading, usual in USUAL_NUMBERS.items()
}
