"""Every statutory report and publication: who makes it, of what period, for whom and by when."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

from django.conf import settings

from billing.reports import notices, trading, wires
from billing.reports.content import Content
from billing.reports.december import with_next_year
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.rules import DRAFT_2025, is_amended_on

_Of = Organisation.Kind
MINISTRY, PROVINCE = msg("The Ministry of Industry and Trade"), msg("The provincial People's Committee")
DISTRIBUTOR = msg("The power corporation or company")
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
    amended: "Form | None" = None  # what takes its place, where it falls due since Decree 243
    is_new: bool = False  # It exists only where it falls due since then.
    is_dropped: bool = False  # It exists only where it fell due before.
    to_by_author: Mapping[str, tuple[Message, ...]] = field(default_factory=dict)  # in place of `to`

    def in_force(self, last_day: date) -> "Form | None":
        """A report follows the rule of the day on which it is due."""
        if not is_amended_on(last_day, settings.DPPA_RULES):
            return None if self.is_new else self
        return None if self.is_dropped else self.amended or self

    def recipients(self, author: Organisation) -> tuple[Message, ...]:
        return self.to_by_author.get(author.kind, self.to)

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
_LISTED_WITH_ZONES = msg("Customers and zone retailers found ineligible")
_WIRE_RESULTS = msg("Results of direct trade over a private wire")
_BUYERS = (_Of.CUSTOMER, _Of.ZONE_RETAILER)
_BUYERS_TO_PROVINCE = {kind.value: (PROVINCE,) for kind in _BUYERS}
_DECEMBER = (23, 15)  # of the year after the one that the title names


def _amended(form: Form, **changes: Any) -> Form:
    return replace(form, amended=replace(form, **changes))


# The keys are stored.
FORMS = {
    "wire-start": _amended(
        Form(
            msg("The start of direct trade over a private wire"),
            (_Of.CUSTOMER,),
            1,
            None,
            wires.start,
            (MINISTRY, PROVINCE),
            "01",
        ),
        authors=_BUYERS,
        to=(MINISTRY, PROVINCE, DISTRIBUTOR),
    ),
    "wire-month": Form(_WIRE_RESULTS, (_Of.DISTRIBUTOR,), 1, (1, 20), wires.month, (MINISTRY,), "1A", is_new=True),
    "wire-year": Form(
        _WIRE_RESULTS, (_Of.CUSTOMER,), 12, (12, 30), wires.year, (MINISTRY, PROVINCE), "02", is_dropped=True
    ),
    "wire-december": Form(
        _WIRE_RESULTS,
        (*_BUYERS, _Of.DISTRIBUTOR),
        12,
        _DECEMBER,
        partial(with_next_year, wires.year),
        (MINISTRY,),
        "02",
        is_new=True,
        to_by_author=_BUYERS_TO_PROVINCE,
    ),
    "month": _amended(
        Form(_GRID, _REPORTERS, 1, (1, 20), trading.results, (MINISTRY,), "03"),
        authors=(*_REPORTERS, _Of.ZONE_RETAILER),
        to_by_author=_BUYERS_TO_PROVINCE,
    ),
    "year": Form(_GRID, (*_REPORTERS, _Of.EVN), 12, (12, 30), trading.results, (MINISTRY,), "04", is_dropped=True),
    "december": Form(
        _GRID,
        (*_REPORTERS, _Of.EVN, _Of.ZONE_RETAILER),
        12,
        _DECEMBER,
        partial(with_next_year, trading.results),
        (MINISTRY,),
        "04",
        is_new=True,
        to_by_author=_BUYERS_TO_PROVINCE,
    ),
    "quarter": Form(_GRID, (_Of.EVN,), 3, (3, 30), trading.quarter, (MINISTRY,), "05", DRAFT_2025.name),
    "participants": Form(msg("Participants and their energy"), (_Of.OPERATOR,), 1, (1, 5), trading.participants),
    "invoices": Form(msg("Invoices"), (_Of.DISTRIBUTOR,), 1, (1, 7), trading.invoices),
    "listed": _amended(
        Form(_LISTED, (_Of.DISTRIBUTOR,), 12, (10, 10), notices.ineligible, (OPERATOR,)), title=_LISTED_WITH_ZONES
    ),
    "listed-nationally": _amended(
        Form(_LISTED, (_Of.OPERATOR,), 12, (10, 15), notices.ineligible, (MINISTRY,)), title=_LISTED_WITH_ZONES
    ),
    "suspended": _amended(
        Form(
            msg("The published list of ineligible customers"),
            (_Of.OPERATOR,),
            12,
            (10, 30),
            partial(notices.ineligible, decided=True),
        ),
        title=msg("The published list of ineligible customers and zone retailers"),
    ),
    "losses": _amended(
        Form(msg("Loss rates"), (_Of.DISTRIBUTOR,), 12, (22, 15), notices.losses, (EVN,)), fill=notices.two_years_losses
    ),
    "rates": Form(
        msg("K_PP, the service rate and P_CL"), (_Of.EVN,), 12, (-1, 15), notices.rates, (MINISTRY, OPERATOR)
    ),
    "prices": Form(msg("Five years of FMP and CFMP"), (_Of.OPERATOR,), 12, (12, 20), notices.prices),
    "charges": Form(msg("Five years of charges"), (_Of.EVN,), 12, (14, 20), notices.charges, (OPERATOR,)),
}


def forms_of(author: Organisation) -> dict[str, Form]:
    """Those that it makes at any time. A power company's losses are reported by its corporation."""
    return {
        key: form
        for key, form in FORMS.items()
        if author.kind in (form.amended or form).authors and form.rules in (None, settings.DPPA_RULES)
        if not (key == "losses" and author.parent_id)
    }
