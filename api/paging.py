import re
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination


class ById(CursorPagination):
    """Oldest first, so that a row added while a client is paging neither repeats nor hides another."""

    ordering = "pk"
    page_size, max_page_size = 100, 1000
    page_size_query_param = "limit"

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound
        return cursor
