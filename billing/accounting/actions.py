"""What an issuer can do on an account. Each is one form, on a page and in the API."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from billing.accounting import forms
from billing.models import Account, MoneyRequest
from billing.money.interest_notices import waive_interest
from billing.money.payments import Entered, allocate, record_receipt
from billing.money.requests import ask
from billing.money.security import add_guarantee, draw_deposit
from dppa.accounts.models import User
from dppa.clock import today

Values = dict[str, Any]
_TWO_USERS = _("A second user approves it before it is booked.")


@dataclass(frozen=True)
class Action:
    label: Any
    form: type[forms.AccountForm]
    act: Callable[[Account, User, Values], Any]
    intro: Any = ""


def _asking(kind: MoneyRequest.Kind) -> Callable[[Account, User, Values], MoneyRequest]:
    def act(account: Account, by: User, values: Values) -> MoneyRequest:
        details = {"amount": values["amount"], "day": values.get("day", today()), "reason": values["reason"]}
        return ask(MoneyRequest(account=account, kind=kind, item_id=values.get("item"), author=by, **details))

    return act


def _allocate(account: Account, by: User, values: Values) -> object:
    credit, debt = (account.items.get(pk=values[name]) for name in ("credit", "debt"))
    return allocate(credit, debt, by, amount=int(values["amount"]) if values["amount"] else None)


ACTIONS = {
    "receipt": Action(
        _("Record money received"),
        forms.AccountReceiptForm,
        lambda account, by, values: record_receipt(account, by, Entered(**values)),
        _("It pays the oldest debt. Any rest is an advance on the next bill."),
    ),
    "allocate": Action(_("Set a credit against a debt"), forms.AllocationForm, _allocate),
    "refund": Action(_("Refund"), forms.RefundForm, _asking(MoneyRequest.Kind.REFUND), _TWO_USERS),
    "write-off": Action(_("Write off"), forms.WriteOffForm, _asking(MoneyRequest.Kind.WRITE_OFF), _TWO_USERS),
    "waive": Action(
        _("Waive interest"),
        forms.ReasonedAmountForm,
        lambda account, by, values: waive_interest(account, by, **values),
        _("Interest that has accrued, and is not yet billed."),
    ),
    "deposit": Action(
        _("Receive a deposit"),
        forms.AccountReceiptForm,
        lambda account, by, values: record_receipt(account, by, Entered(**values), as_deposit=True),
        _("It is held apart from the balance."),
    ),
    "draw": Action(
        _("Draw on the deposit"),
        forms.ReasonedAmountForm,
        lambda account, by, values: draw_deposit(account, by, **values),
        _("It pays the oldest debts, and the other party is told."),
    ),
    "return": Action(_("Return the deposit"), forms.PayoutForm, _asking(MoneyRequest.Kind.DEPOSIT_RETURN), _TWO_USERS),
    "guarantee": Action(
        _("Add a guarantee"),
        forms.GuaranteeForm,
        lambda account, by, values: add_guarantee(account, by, **values),
        _("Both parties get a task 30 days before it ends."),
    ),
}
