"""Every statutory report and publication: who makes it, of what period, for whom and by when."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from django.conf import settings

from billing.reports import notices, trading, wires
from billing.reports.content import Content
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.rules import DRAFT_2025

_Of = Organisation.Kind
MINISTRY, PROVINCE = msg("The Ministry of Industry and Trade"), msg("The provincial People's Committee")
OPERATOR, EVN = msg("The system and market operator"), msg("Vietnam Electricity")


@dataclass(frozen=True)
class Form:
    """`due` is the day of the month before which it is due, with that month counted from the period's first."""

    title: Message
    authors: tuple[str, ...]
    months: int
    due: tuple[int, int] | None  # None: it runs from a contract's signing
    fill: Callable[[Organisation, Sequence[Month]], Content]
    to: tuple[Message, ...] = ()  # none for a publication
    number: str = ""
    rules: str | None = None

    def begins_in(self, month: Month) -> bool:
        return (month.first_day.month - 1) % self.months == 0

    def due_before(self, period: Month) -> date:
        assert self.due
        return period.plus(self.due[0]).first_day.replace(day=self.due[1])

    def name(self, period: Month) -> Message:
        if self.months == 1:
            return msg("{title}, for {month}", title=self.title, month=period)
        if self.months == 3:
            quarter = period.first_day.month // 3 + 1
            return msg("{title}, quarter {quarter} of {year}", title=self.title, quarter=quarter, year=period.year)
        return msg("{title}, year {year}", title=self.title, year=period.year)


_GRID, _REPORTERS = msg("Results of direct trade through the national grid"), (_Of.OPERATOR, _Of.DISTRIBUTOR)
_LISTED = msg("Customers found ineligible")
# The keys are stored.
FORMS = {
    "wire-start": Form(
        msg("The start of direct trade over a private wire"),
        (_Of.CUSTOMER,),
        1,
        None,
        wires.start,
        (MINISTRY, PROVINCE),
        "01",
    ),
    "wire-year": Form(
        msg("Results of direct trade over a private wire"),
        (_Of.CUSTOMER,),
        12,
        (12, 30),
        wires.year,
        (MINISTRY, PROVINCE),
        "02",
    ),
    "month": Form(_GRID, _REPORTERS, 1, (1, 20), trading.results, (MINISTRY,), "03"),
    "year": Form(_GRID, (*_REPORTERS, _Of.EVN), 12, (12, 30), trading.results, (MINISTRY,), "04"),
    "quarter": Form(_GRID, (_Of.EVN,), 3, (3, 30), trading.quarter, (MINISTRY,), "05", DRAFT_2025.name),
    "participants": Form(msg("Participants and their energy"), (_Of.OPERATOR,), 1, (1, 5), trading.participants),
    "invoices": Form(msg("Invoices"), (_Of.DISTRIBUTOR,), 1, (1, 7), trading.invoices),
    "listed": Form(_LISTED, (_Of.DISTRIBUTOR,), 12, (10, 10), notices.ineligible, (OPERATOR,)),
    "listed-nationally": Form(_LISTED, (_Of.OPERATOR,), 12, (10, 15), notices.ineligible, (MINISTRY,)),
    "suspended": Form(
        msg("The published list of ineligible customers"),
        (_Of.OPERATOR,),
        12,
        (10, 30),
        partial(notices.ineligible, decided=True),
    ),
    "losses": Form(msg("Loss rates"), (_Of.DISTRIBUTOR,), 12, (22, 15), notices.losses, (EVN,)),
    "rates": Form(
        msg("K_PP, the service rate and P_CL"), (_Of.EVN,), 12, (-1, 15), notices.rates, (MINISTRY, OPERATOR)
    ),
    "prices": Form(msg("Five years of FMP and CFMP"), (_Of.OPERATOR,), 12, (12, 20), notices.prices),
    "charges": Form(msg("Five years of charges"), (_Of.EVN,), 12, (14, 20), notices.charges, (OPERATOR,)),
}


def forms_of(author: Organisation) -> dict[str, Form]:
    """A power company's losses are reported by its corporation."""
    return {
        key: form
        for key, form in FORMS.items()
        if author.kind in form.authors and form.rules in (None, settings.DPPA_RULES)
        if not (key == "losses" and author.parent_id)
    }
