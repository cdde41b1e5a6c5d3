from typing import Any

from rest_framework.pagination import CursorPagination
from rest_framework.response import Response


class Paging(CursorPagination):
    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 2000
    ordering = "-id"

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})


class PagingInStoredOrder(Paging):
    ordering = "id"
