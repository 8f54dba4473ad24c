"""Opening an example."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from risk import examples
from risk.core.access import account_of


@require_POST
def open_example(request: HttpRequest, example: str) -> HttpResponse:
    if example not in examples.EXAMPLES:
        raise Http404
    return redirect(examples.create(example, account_of(request)).project)


urlpatterns = [path("examples/<slug:example>/", open_example, name="open_example")]
