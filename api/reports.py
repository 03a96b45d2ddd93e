"""The calendar of duties, the statutory reports, and the copies that were sent."""

from typing import Any

from django.http import HttpResponse
from rest_framework import serializers as s

from api.fields import Input, MonthField, Text
from api.forms import body_of, checked
from api.resource import Listed, Resource, operation
from api.yearly import year_field
from billing.models import SentReport
from billing.reports.catalogue import FORMS
from billing.reports.duties import STATES, duties
from billing.reports.forms import SentForm, TextForm
from billing.reports.report import Report, record_sent, report_of, save_text
from billing.reports.views import file_download
from billing.reports.word import DOCX_TYPE
from contracts.attachments import kept_download
from dppa.accounts import audiences
from dppa.clock import today
from dppa.sheets.writing import XLSX_TYPE

Values = dict[str, Any]


def _naming() -> dict[str, Any]:
    return {"form": s.ChoiceField(list(FORMS)), "period": MonthField(help_text="The period's first month.")}


OneReport = type("OneReport", (Input,), _naming())


class DueYear(Input):
    year = year_field()


class DueReport(s.Serializer):
    form, period, name = (
        s.CharField(source="report.key"),
        MonthField(source="report.period"),
        Text(source="report.name"),
    )
    last_day, state, sent_at = s.DateField(), s.ChoiceField(list(STATES)), s.DateTimeField(allow_null=True)


class SentCopy(s.ModelSerializer):
    sent_by = Text()

    class Meta:
        model = SentReport
        fields = ("id", "form", "period", "sent_by", "sent_at")


class Reports(Resource):
    audience = audiences.SEE_REPORTS
    pagination_class = None

    def _report(self, values: Values) -> Report:
        return report_of(self.own, values["form"], values["period"])

    @operation(query=DueYear, gives=[DueReport])
    def list(self, asked: Values) -> Any:
        """What falls due in the year."""
        return duties(self.own, asked["year"], today())

    @operation(query=OneReport, file=DOCX_TYPE, detail=False)
    def word(self, asked: Values) -> HttpResponse:
        return file_download(self._report(asked).word(), DOCX_TYPE)

    @operation(query=OneReport, file=XLSX_TYPE, detail=False)
    def excel(self, asked: Values) -> HttpResponse:
        return file_download(self._report(asked).excel(), XLSX_TYPE)

    @operation(audiences.WRITE_REPORTS, body=body_of(TextForm, "ReportText", **_naming()), method="put", detail=False)
    def text(self, values: Values) -> None:
        save_text(self._report(values), self.user, **checked(TextForm(), values).cleaned_data)


class SentReports(Listed):
    audience = audiences.SEE_REPORTS
    queryset = SentReport.objects.select_related("sent_by")
    serializer_class = SentCopy

    @operation(audiences.SEND_REPORTS, body=body_of(SentForm, "SentReport", **_naming()), gives=SentCopy)
    def create(self, values: Values) -> SentReport:
        return record_sent(report_of(self.own, values["form"], values["period"]), self.user, values.get("signed"))

    @operation(file="application/octet-stream")
    def text(self, sent: SentReport) -> HttpResponse:
        return kept_download(sent.text)

    @operation(file="application/octet-stream")
    def tables(self, sent: SentReport) -> HttpResponse:
        return kept_download(sent.tables)
