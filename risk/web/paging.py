"""One page of a long list, for `web/_pager.html`."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import QueryDict


class LinkedPage(Page):
    """The page that `parameter` asks for. It knows the queries that lead to its neighbours."""

    def __init__(self, query: QueryDict, things: Any, size: int = 50, parameter: str = "page") -> None:
        page = Paginator(things, size).get_page(query.get(parameter))
        super().__init__(page.object_list, page.number, page.paginator)
        self.query, self.parameter = query, parameter

    def previous_query(self) -> str:
        return self._query_for(self.number - 1)

    def next_query(self) -> str:
        return self._query_for(self.number + 1)

    def _query_for(self, number: int) -> str:
        query = self.query.copy()
        query[self.parameter] = str(number)
        return f"?{query.urlencode()}"
