"""Small things that many pages need."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from dppa.language.messages import InputError, Message
from dppa.portal.language import get_language
from dppa.settlement.periods import Month
from dppa.sheets.text import clean

ROWS_PER_PAGE = 50


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, value: str) -> Month:
        return Month.parse(value)

    def to_url(self, value: Month | str) -> str:
        return str(value)


def installation(request: HttpRequest) -> dict[str, bool]:
    return {"is_demo": settings.DPPA_DEMO}


def say(message: Message) -> str:
    return message.render(get_language())


def report_error(request: HttpRequest, error: InputError) -> None:
    for line in error.lines(get_language()):
        messages.error(request, line)


def page_of(request: HttpRequest, rows: Sequence[Any] | QuerySet[Any]) -> "Page[Any]":
    return Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))


def search_text(request: HttpRequest) -> str:
    return clean(request.GET.get("q", ""))[:100]
