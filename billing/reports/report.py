"""One organisation's report for one period: its content, its files, and recording it as sent."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import transaction
from django.http import Http404
from django.urls import reverse

from billing.models import ReportText, SentReport
from billing.reports.catalogue import FORMS, PROVINCE, Form, forms_of
from billing.reports.content import Content
from billing.reports.wires import supplies_of
from billing.reports.word import Letterhead, report_docx
from contracts.attachments import store_attachment
from contracts.inbox import assign
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import Message, msg
from dppa.portal.pages import CALCULABLE_YEARS
from dppa.settlement.periods import ONE_DAY, Month
from dppa.settlement.rules import is_amended_on
from dppa.sheets.writing import Tab, tables_xlsx

DAYS_AFTER_SIGNING = 10


@dataclass(frozen=True)
class Report:
    author: Organisation
    key: str
    period: Month

    @cached_property
    def last_day(self) -> date:
        """One due before the 20th has the 19th. Form 01 runs from the month's first signing that calls for it."""
        form = FORMS[self.key]
        if form.due:
            return form.due_before(self.period) - ONE_DAY
        signed = supplies_of(self.author).filter(signed_on__range=(self.period.first_day, self.period.days.last))
        days = sorted(signed.values_list("signed_on", flat=True)) or [self.period.first_day]
        last_days = [day + timedelta(DAYS_AFTER_SIGNING) for day in days]
        return next(filter(self._is_owed_on, last_days), last_days[0])

    @property
    def form(self) -> Form:
        return FORMS[self.key].in_force(self.last_day) or FORMS[self.key]

    @property
    def is_owed(self) -> bool:
        return self._is_owed_on(self.last_day)

    def _is_owed_on(self, last_day: date) -> bool:
        form = FORMS[self.key].in_force(last_day)
        return form is not None and self.author.kind in form.authors

    @property
    def recipients(self) -> tuple[Message, ...]:
        return self.form.recipients(self.author)

    @property
    def name(self) -> Message:
        return self.form.name(self.period)

    @property
    def path(self) -> str:
        return reverse("report", args=[self.key, self.period])

    @property
    def topic(self) -> str:
        return f"report {self.author.pk} {self.key} {self.period}"

    @property
    def about(self) -> dict[str, Any]:
        return {"organisation": self.author, "form": self.key, "period": self.period.first_day}

    @cached_property
    def content(self) -> Content:
        return self.form.fill(self.author, self.period.through(self.period.plus(self.form.months - 1)))

    @property
    def text(self) -> ReportText:
        return ReportText.objects.filter(**self.about).first() or ReportText(**self.about)

    def word(self) -> SimpleUploadedFile:
        is_local = self.form.number and self.author.kind == Organisation.Kind.DISTRIBUTOR
        recipients = list(self.recipients)
        if is_local and not is_amended_on(self.last_day, settings.DPPA_RULES):
            recipients.append(PROVINCE)
        head = Letterhead(self.author, self.name, self.form.number, recipients)
        return SimpleUploadedFile(f"{self.key}-{self.period}.docx", report_docx(head, self.content, self.text))

    def excel(self) -> SimpleUploadedFile:
        cover = Tab(
            msg("Report"), [self.name], [(self.author.name,), *((gap,) for gap in self.content.gaps)], first_width=100
        )
        tabs = [cover, *(section.table for section in self.content.sections if section.table), *self.content.annexes()]
        return SimpleUploadedFile(f"{self.key}-{self.period}.xlsx", tables_xlsx(tabs, "vi"))


def report_of(author: Organisation, key: str, period: Month) -> Report:
    form = forms_of(author).get(key)
    if not form or not form.begins_in(period) or period.year not in CALCULABLE_YEARS:
        raise Http404
    report = Report(author, key, period)
    # An earlier release may have recorded one that the amendment has since dropped.
    if not (report.is_owed or SentReport.objects.filter(**report.about).exists()):
        raise Http404
    return report


def save_text(report: Report, by: User, **texts: str) -> None:
    ReportText.objects.update_or_create(**report.about, defaults=texts)
    audit(by, "write report", f"report {report.key} {report.period}")


def record_sent(report: Report, by: User, signed: UploadedFile | None = None) -> SentReport:
    """`signed` is the edited or scanned copy that went out, where it is not the Word file as made here."""
    text, tables = signed or report.word(), report.excel()
    with transaction.atomic():
        files = {"text": store_attachment(text, by), "tables": store_attachment(tables, by, made_here=True)}
        audit(by, "send report", f"report {report.key} {report.period}", after=[file.digest for file in files.values()])
        assign(report.topic)
        return SentReport.objects.create(**report.about, **files, sent_by=by)
