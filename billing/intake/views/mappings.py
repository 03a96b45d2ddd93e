"""Marking a meter file that was not understood, and the mappings that are kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import msgspec
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.intake.files import read_file
from billing.intake.importing import plan_import
from billing.intake.mappings import delete_mapping, options_of, save_mapping
from billing.intake.marking import MarkingForm
from billing.intake.permissions import own_meters
from billing.intake.summaries import summaries
from billing.intake.uploads import source_of
from billing.intake.views.uploads import MOST_CHARTS, MOST_NOTES
from billing.models import FileMapping, Upload, UploadedFile
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for
from dppa.language.messages import InputError
from dppa.portal.language import get_language
from dppa.portal.pages import download, page_of, report_error, say, without_flags
from dppa.sheets.grid import Grid
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.mappings import mapping_json
from dppa.sheets.meters.mapped import marked_headings
from dppa.sheets.options import Options, Undecided, chosen
from dppa.sheets.sources import read_grids
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version


@form_for(audiences.UPLOAD_FILES)
def mark_file(request: MemberRequest, pk: int, file: int) -> HttpResponse:
    """Nothing is kept until the user has seen the result."""
    uploads = Upload.objects.visible_to(request.organisation).filter(pk=pk, kind=Version.Kind.READINGS)
    row = get_object_or_404(UploadedFile, pk=file, upload__in=uploads)
    try:
        grids = list(read_grids(source_of(row), UPLOAD_LIMITS))
    except InputError as error:
        report_error(request, error)
        return redirect("upload", pk)
    current = msgspec.convert(row.options or {}, Options)
    sheets = list(dict.fromkeys(grid.place.sheet for grid in grids if grid.place.sheet))
    grid = _sheet_named(grids, request.GET.get("sheet") or current.sheet)
    form = MarkingForm(grid, current, request.POST if request.method == "POST" else None)
    context: dict[str, Any] = {
        "row": row,
        "form": form,
        "sheets": sheets,
        "sheet": grid.place.sheet,
        "meters": own_meters(request.organisation).order_by("code").values_list("code", flat=True),
    }
    if form.is_valid():
        is_one_of_several = len(sheets) > 1 and "every_sheet" not in request.POST
        options = replace(form.options, sheet=grid.place.sheet if is_one_of_several else None)
        context |= _result(request, row, options)
        if "use" in request.POST and "page" in context:
            _use(request, row, replace(options, headings=marked_headings(grid, options)), form.cleaned_data["name"])
            return redirect("upload", pk)
    return render(request, "intake/marking.html", context)


@form_for(audiences.UPLOAD_FILES)
def mapping(request: MemberRequest, pk: int) -> HttpResponse:
    """As a file for the command line. A POST deletes it."""
    kept = get_object_or_404(FileMapping.objects.visible_to(request.organisation), pk=pk)
    if request.method != "POST":
        return download(mapping_json(options_of(kept)), f"mapping-{pk}.json", "application/json")
    delete_mapping(kept, request.user)
    messages.info(request, gettext("The mapping was deleted."))
    return redirect("uploads")


def _sheet_named(grids: Sequence[Grid], name: str | None) -> Grid:
    return next((grid for grid in grids if grid.place.sheet == name), grids[0])


def _result(request: MemberRequest, row: UploadedFile, options: Options) -> dict[str, Any]:
    read = read_file(Version.Kind.READINGS, source_of(row), options, request.organisation, UPLOAD_LIMITS, habits=False)
    try:
        plan = plan_import([read], latest_version())
    except InputError as error:
        asked = read.error.option if isinstance(read.error, Undecided) else None
        return {"problems": [without_flags(line) for line in error.lines(get_language())], "asked": asked}
    page = page_of(request, summaries(plan.pending))
    return {
        "page": page,
        "charted": [summary for summary in page if summary.charted][:MOST_CHARTS],
        "warnings": [without_flags(say(warning)) for warning in read.report.warnings[:MOST_NOTES]],
        "notes": [without_flags(say(note)) for note in read.report.notes[:MOST_NOTES]],
    }


def _use(request: MemberRequest, row: UploadedFile, options: Options, name: str) -> None:
    row.options = chosen(options)
    row.save()
    if name:
        save_mapping(name, options, request.user)
        messages.success(request, gettext("The mapping is kept. Choose it when you upload the next such file."))
