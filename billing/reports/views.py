"""Pages for the calendar of duties, and for one report."""

from itertools import islice
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from billing.models import SentReport
from billing.reports.content import Section
from billing.reports.duties import duties
from billing.reports.forms import SentForm, TextForm
from billing.reports.report import record_sent, report_of, save_text
from billing.reports.word import DOCX_TYPE, cell_text, is_figure
from contracts.attachments import kept_download
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.clock import today
from dppa.portal.language import get_language
from dppa.portal.pages import ROWS_PER_PAGE, download, reported, submitted
from dppa.settlement.periods import Month
from dppa.sheets.writing import XLSX_TYPE


@page_for(audiences.SEE_REPORTS)
def calendar(request: MemberRequest, year: int | None = None) -> HttpResponse:
    year = year or today().year
    return render(request, "reports/duties.html", {"year": year, "duties": duties(request.organisation, year, today())})


@page_for(audiences.SEE_REPORTS, posts=audiences.WRITE_REPORTS)
def report(request: MemberRequest, key: str, period: Month) -> HttpResponse:
    shown = report_of(request.organisation, key, period)
    if "word" in request.GET:
        return file_download(shown.word(), DOCX_TYPE)
    if "excel" in request.GET:
        return file_download(shown.excel(), XLSX_TYPE)
    form = TextForm(request.POST or None, initial=model_to_dict(shown.text))
    for name in {"difficulties", "proposals"} - {section.written for section in shown.content.sections}:
        del form.fields[name]
    if submitted(form, lambda: save_text(shown, request.user, **form.cleaned_data)):
        return redirect(shown.path)
    context = {
        "report": shown,
        "sections": [
            _previewed(section, getattr(shown.text, section.written, "")) for section in shown.content.sections
        ],
        "form": form,
        "sent_form": SentForm(),
        "sent": SentReport.objects.filter(**shown.about).select_related("sent_by", "text", "tables").order_by("-pk"),
    }
    return render(request, "reports/report.html", context)


@form_for(audiences.SEND_REPORTS)
@require_POST
def send(request: MemberRequest, key: str, period: Month) -> HttpResponse:
    shown = report_of(request.organisation, key, period)
    with reported(request):
        record_sent(shown, request.user, request.FILES.get("signed"))
    return redirect(shown.path)


@page_for(audiences.SEE_REPORTS)
def sent_file(request: MemberRequest, pk: int) -> HttpResponse:
    sent = get_object_or_404(SentReport.objects.visible_to(request.organisation), pk=pk)
    return kept_download(sent.tables if "excel" in request.GET else sent.text)


def file_download(file: UploadedFile, content_type: str) -> HttpResponse:
    return download(file.read(), file.name or "", content_type)


def _previewed(section: Section, written: str) -> dict[str, Any]:
    language, table = get_language(), section.table
    rows = list(islice(table.rows, ROWS_PER_PAGE + 1)) if table else []
    return {
        "section": section,
        "written": written,
        "headings": [
            (cell_text(name, language), is_figure(cell)) for name, cell in zip(table.headings, rows[0], strict=True)
        ]
        if table and rows
        else [],
        "rows": [[(cell_text(value, language), is_figure(value)) for value in row] for row in rows[:ROWS_PER_PAGE]],
        "is_cut": len(rows) > ROWS_PER_PAGE,
    }
