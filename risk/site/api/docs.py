"""The OpenAPI schema, and its browser, which works offline."""

from typing import Any, ClassVar

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.request import Request
from rest_framework.response import Response

from risk.site.api.contents import CHAPTERS, EXAMPLES

INTRODUCTION = """\
Whatever a [page of Kite FMEA](/) can do, this API can. While you are signed in, **Try it out** acts as you, on real \
projects. A script sends `Authorization: Token KEY`; make the key on [your profile](/profile/).

1. `POST projects/` starts a project.
2. `POST projects/ID/failure-modes/` adds rows, or `POST projects/ID/imports/` a whole spreadsheet.
3. `POST projects/ID/assessments/` rates them.
4. `GET projects/ID/ranking/` gives the scores, once its `current` is true.

Every address ends with a slash. Lists are paged: follow `next`. Long work answers 202 with a `Location` to poll. \
An error has a `code`, a `detail` and the `fields` at fault.
"""


def place_of(route: str) -> tuple[str, str]:
    """The path and the method under which the schema holds a route of the contents."""
    method, short = route.split()
    return "/api/v1/" + short.replace("~", "projects/{project_id}"), method.lower()


class Reference(SchemaGenerator):
    """The schema arranged for a reader."""

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        schema: dict[str, Any] = super().get_schema(request, public)
        paths, ordered = schema["paths"], {}
        for chapter in CHAPTERS:
            for route, summary in chapter.routes.items():
                address, method = place_of(route)
                ordered[address] = paths[address]
                operation = paths[address][method]
                operation |= {"tags": [chapter.name], "summary": summary}
                if route in EXAMPLES:
                    operation["requestBody"]["content"]["application/json"]["example"] = EXAMPLES[route]
        schema["info"]["description"] = INTRODUCTION
        tags = [{"name": chapter.name, "description": chapter.description} for chapter in CHAPTERS]
        return schema | {"paths": ordered | paths, "tags": tags}


class SchemaView(SpectacularAPIView):
    generator_class = Reference
    # It takes a second to work out, and is the same for everyone who asks for no other language or version.
    _written: ClassVar[dict[str, tuple[bytes, dict[str, str]]]] = {}

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        if isinstance(response, Response) and response.status_code == 200 and self._is_plain(request):
            self._written[request.accepted_media_type] = response.render().content, dict(response.headers)
        return response

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        if self._is_plain(request) and (written := self._written.get(request.accepted_media_type)):
            return HttpResponse(written[0], headers=written[1])
        return super().get(request, *args, **kwargs)

    @staticmethod
    def _is_plain(request: Request) -> bool:
        is_usual_type = request.accepted_media_type == request.accepted_renderer.media_type
        return request.method == "GET" and is_usual_type and not request.query_params


urlpatterns = [
    path("schema/", SchemaView.as_view(), name="schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="site/api_reference.html"),
        name="docs",
    ),
]
