import re
from typing import Any

from rest_framework import exceptions
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.errors import NotFound

_ID = re.compile(r"[0-9]{1,18}")


class Paging(CursorPagination):
    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 2000
    ordering = "-id"

    def decode_cursor(self, request: Request) -> Cursor | None:
        try:
            cursor = super().decode_cursor(request)
            if not cursor or cursor.position is None or _ID.fullmatch(str(cursor.position)):
                return cursor
        except exceptions.NotFound:
            pass
        message = "This cursor is not one of ours. Follow `next` as it was given."
        raise NotFound.because("not_found", message, field="cursor")

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})


class PagingInStoredOrder(Paging):
    ordering = "id"
