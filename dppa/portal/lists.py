"""A long list as a page, or with `?export` as a workbook of all its rows."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from pathlib import PurePosixPath
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dppa.clock import wall_clock
from dppa.language.messages import Message, msg
from dppa.portal.language import get_language
from dppa.portal.pages import ROWS_PER_PAGE, download, page_of, search_text
from dppa.sheets.writing import XLSX_TYPE, Tab, tables_xlsx

M = TypeVar("M", bound=Model)
Columns = Mapping[Message, str | Callable[[Any], object]]  # a dotted attribute, or a function of the row


def list_page(
    request: HttpRequest,
    template: str,
    rows: Sequence[Any] | QuerySet[Any],
    columns: Columns,
    context: Mapping[str, Any] | Callable[[Any], Mapping[str, Any]] | None = None,
    *,
    each: Callable[[Any], object] | None = None,
    size: int = ROWS_PER_PAGE,
) -> HttpResponse:
    """The template gets `page`, and with `each`, what that makes of the page's rows as `rows`."""
    if "export" in request.GET:
        getters = [attrgetter(getter) if isinstance(getter, str) else getter for getter in columns.values()]
        tab = Tab(msg("List"), list(columns), ([_cell(get(row)) for get in getters] for row in rows))
        return download(tables_xlsx([tab], get_language()), f"{PurePosixPath(template).stem}.xlsx", XLSX_TYPE)
    page = page_of(request, rows, size)
    shown = {"page": page, "exportable": bool(page), "rows": [each(row) for row in page] if each else None}
    return render(request, template, {**shown, **((context(page) if callable(context) else context) or {})})


def searched(request: HttpRequest, rows: QuerySet[M], *fields: str) -> QuerySet[M]:
    """An empty search adds no condition, which would keep the database from its indexes."""
    text = search_text(request)
    return rows.filter(Q(*(Q(**{f"{field}__icontains": text}) for field in fields), _connector=Q.OR)) if text else rows


def _cell(value: object) -> object:
    value = value() if callable(value) else value
    return wall_clock(value) if isinstance(value, datetime) and value.tzinfo else value
