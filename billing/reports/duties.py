"""An organisation's calendar of reports, and the reminders that go out before each is due."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Min, Q

from billing.models import Document, SentReport
from billing.reports.catalogue import forms_of
from billing.reports.issued import taking_part
from billing.reports.report import Report
from billing.reports.wires import supplies_of
from contracts.inbox import Duty, assign
from contracts.models import WireContract
from dppa.accounts.models import Organisation
from dppa.clock import wall_clock
from dppa.language.messages import Message, msg
from dppa.settlement.periods import ONE_DAY, Month
from dppa.settlement.results import Kind

WARNING_DAYS, DAYS_AFTER_SIGNING = 7, 10
_Of, _GRID = Organisation.Kind, (Kind.BILL, Kind.SPOT)
STATES = {
    "sent": msg("Sent"),
    "late": msg("Sent late"),
    "overdue": msg("Overdue"),
    "soon": msg("Due soon"),
    "later": msg("Not due"),
}


@dataclass(frozen=True)
class Due:
    report: Report
    last_day: date
    sent_at: datetime | None
    today: date

    @property
    def state(self) -> str:
        if self.sent_at:
            return "sent" if wall_clock(self.sent_at).date() <= self.last_day else "late"
        left = (self.last_day - self.today).days
        return "overdue" if left < 0 else "soon" if left < WARNING_DAYS else "later"

    @property
    def label(self) -> Message:
        return STATES[self.state]


def duties(author: Organisation, year: int, today: date) -> list[Due]:
    """Those that fall due in the year. "Before the 20th" makes the 19th the last day."""
    sent = SentReport.objects.visible_to(author).order_by("-pk").values_list("form", "period", "sent_at")
    first_sent = {(form, period): at for form, period, at in sent}
    found = [
        Due(report, last_day, first_sent.get((report.key, report.period.first_day)), today)
        for report, last_day in _deadlines(author, year, today)
    ]
    return sorted(found, key=lambda due: (due.last_day, due.report.key))


def remind_of_duties(today: date) -> None:
    """A task and an e-mail, once. An organisation that has issued nothing here is left in peace."""
    billers = Organisation.objects.filter(pk__in=Document.objects.filter(kind__in=_GRID, sequence=1).values("issuer"))
    national = Q(kind__in=(_Of.OPERATOR, _Of.EVN)) if billers.exists() else Q(pk=0)
    local = Q(kind=_Of.DISTRIBUTOR) & (Q(pk__in=billers) | Q(pk__in=billers.values("parent")))
    wired = Q(kind=_Of.CUSTOMER, pk__in=WireContract.objects.agreed().values("buyer"))
    for author in Organisation.objects.filter(national | local | wired):
        for year in {today.year, (today + timedelta(WARNING_DAYS)).year}:
            for due in (due for due in duties(author, year, today) if due.state == "soon"):
                assign(due.report.topic, [Duty(author, due.report.name, due.report.path, due_on=due.last_day)])


def _deadlines(author: Organisation, year: int, today: date) -> Iterator[tuple[Report, date]]:
    is_customer, wires = author.kind == _Of.CUSTOMER, supplies_of(author)
    since = None if is_customer else _first_billed(author) or today
    for key, form in forms_of(author).items():
        if not form.due:
            signed = {Month.of(day): day for day in wires.order_by("-signed_on").values_list("signed_on", flat=True)}
            ends = {month: day + timedelta(DAYS_AFTER_SIGNING) for month, day in signed.items()}
            yield from ((Report(author, key, month), end) for month, end in ends.items() if end.year == year)
            continue
        periods = (month.plus(-form.due[0]) for month in Month(year, 1).through(Month(year, 12)))
        for period in filter(form.begins_in, periods):
            last_day, months = form.due_before(period) - ONE_DAY, period.through(period.plus(form.months - 1))
            if last_day >= since if since else any(taking_part(wires, month).exists() for month in months):
                yield Report(author, key, period), last_day


def _first_billed(author: Organisation) -> date | None:
    """The end of its first issued month. What fell due before that is not this service's affair."""
    documents = Document.objects.filter(author.holds("issuer") if author.kind == _Of.DISTRIBUTOR else Q())
    first = documents.filter(kind__in=_GRID).aggregate(first=Min("month"))["first"]
    return Month.of(first).days.end if first else None
