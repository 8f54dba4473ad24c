"""Gives a repeated command its first answer again, on every page and route."""

import base64
import hashlib
import json
import re
import time
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet
from django.conf import settings
from django.contrib import messages
from django.db import Error
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed

from risk.core import idempotency
from risk.core.errors import AlreadyDone, InProgress, Invalid, KeyReused, NotFound, OtherAccount, SentBefore
from risk.models import Member, Receipt, User
from risk.web.api.authentication import TokenAuthentication
from risk.web.views.refusals import refused
from scoring import full_disk

HEADER = "Idempotency-Key"
FIELD = "idempotency_key"
ACCOUNT_HEADER = "X-Kite-Account"
# A request that has stored its work and not answered in this time never will.
PRESUMED_LOST = timedelta(seconds=60)
WAIT_SECONDS = 2

_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")


@dataclass(frozen=True)
class _Keyed:
    command: idempotency.Command
    cipher: Fernet
    user_id: int | None

    def receipt(self) -> Receipt | None:
        return Receipt.objects.filter(digest=self.command.digest).first()


class ReplayMiddleware:
    """Stands after the checks for sign-in and CSRF, which a repeat must pass like any request."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponseBase:
        request.keyed = None
        with ExitStack() as request.until_answered:
            response = self.get_response(request)
        if not request.keyed or not (receipt := request.keyed.receipt()):
            return response
        if receipt.attempt != request.keyed.command.attempt:
            return _replayed(request, request.keyed, receipt)
        try:
            Receipt.objects.filter(pk=receipt.pk).update(answer=_sealed(response, request.keyed.cipher))
        except Error as error:
            # The work took the last of the room. It is stored, and the answer must say so.
            if not full_disk.noticed(error):
                raise
        return response

    def process_view(self, request: Any, view: Any, args: Any, kwargs: Any) -> HttpResponseBase | None:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return None
        if (mark := request.headers.get(ACCOUNT_HEADER)) and _is_another_account(request, mark):
            return refused(request, OtherAccount())
        if (key := _key_of(request)) is None:
            return None
        if not re.fullmatch(idempotency.KEY_PATTERN, key):
            return refused(request, Invalid.field(HEADER, _("Use 1 to 255 ASCII characters, without spaces.")))
        if (keyed := _keyed(request, key)) is None:
            return None
        if receipt := keyed.receipt():
            return _replayed(request, keyed, receipt)
        request.keyed = keyed
        request.until_answered.enter_context(idempotency.current_command(keyed.command))
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        # `__call__` puts the first answer in its place.
        return refused(request, InProgress()) if isinstance(exception, idempotency.Repeated) else None


def _is_another_account(request: HttpRequest, mark: str) -> bool:
    """An open page goes on sending what was typed there, also after someone else has signed in on that browser."""
    return isinstance(request.user, User) and request.user.browser_mark != mark


def _is_form(request: HttpRequest) -> bool:
    return request.method == "POST" and request.content_type in _FORMS


def _key_of(request: HttpRequest) -> str | None:
    if HEADER in request.headers:
        return request.headers[HEADER]
    if request.resolver_match and request.resolver_match.view_name == "api:worksheet":
        return _key_of_step(request)
    return request.POST.get(FIELD) if _is_form(request) and not request.path.startswith("/api/") else None


def _key_of_step(request: HttpRequest) -> str | None:
    """A step's own `key` only keeps its rows from being added twice, and may be used again for another step."""
    try:
        step = json.loads(request.body) if request.content_type == "application/json" else None
    except (ValueError, RecursionError):
        return None
    if not isinstance(step, dict) or not step.get("key") or not step.get("add"):
        return None
    return hashlib.sha256(_contents(request).encode()).hexdigest()


def _keyed(request: Any, key: str) -> _Keyed | None:
    """A key belongs to its sender: an account, or a guest's browser. None for a token that will be refused."""
    try:
        by_token = TokenAuthentication().authenticate(request) if request.path.startswith("/api/") else None
    except AuthenticationFailed:
        return None
    user_id = (by_token[0] if by_token else request.user).pk
    guest = request.headers.get("Authorization") or request.COOKIES.get(settings.CSRF_COOKIE_NAME)
    sender = f"user {user_id}" if user_id else f"guest {guest}"

    def derived(purpose: str, more: str = "") -> bytes:
        return salted_hmac(f"risk.replay.{purpose}", f"{key} {sender} {more}", algorithm="sha256").digest()

    command = idempotency.Command(derived("digest").hex(), derived("request", _contents(request)).hex())
    return _Keyed(command, Fernet(base64.urlsafe_b64encode(derived("answer"))), user_id)


def _contents(request: Any) -> str:
    """What makes two requests the same. A form's token and its multipart boundary differ from try to try."""
    body: Any
    if _is_form(request):
        body = sorted(pair for pair in request.POST.lists() if pair[0] not in ("csrfmiddlewaretoken", FIELD))
        for name, files in request.FILES.lists():
            for file in files:
                digest = hashlib.sha256()
                for chunk in file.chunks():
                    digest.update(chunk)
                file.seek(0)
                body.append((name, file.name, digest.hexdigest()))
    else:
        body = hashlib.sha256(request.body).hexdigest()
    return json.dumps([request.method, request.get_full_path(), body])


def _replayed(request: HttpRequest, keyed: _Keyed, receipt: Receipt) -> HttpResponse:
    if receipt.request_digest != keyed.command.request_digest:
        is_from_page = ACCOUNT_HEADER in request.headers or HEADER not in request.headers
        return refused(request, SentBefore() if is_from_page else KeyReused())
    has_left = Member.objects.filter(project=receipt.project_id, user=keyed.user_id, removed_at__gt=receipt.created_at)
    if keyed.user_id and receipt.project_id and has_left.exists():
        return refused(request, NotFound())
    answer = _awaited(receipt)
    if answer is None and timezone.now() - receipt.created_at < PRESUMED_LOST:
        response = refused(request, InProgress())
        response["Retry-After"] = "1"
        return response
    if not answer:
        return refused(request, AlreadyDone())
    response = _unsealed(answer, keyed.cipher)
    response["Idempotent-Replayed"] = "true"
    if response.has_header("Location") and FIELD in request.POST:
        messages.info(request, _("That had been sent already. It was not done twice."))
    return response


def _awaited(receipt: Receipt) -> bytes | None:
    """The first request may have stored its work and still be writing its answer, as after a double click."""
    answer, deadline = receipt.answer, time.monotonic() + WAIT_SECONDS
    while answer is None and time.monotonic() < deadline and timezone.now() - receipt.created_at < PRESUMED_LOST:
        time.sleep(0.05)
        answer = Receipt.objects.filter(pk=receipt.pk).values_list("answer", flat=True).first()
    return None if answer is None else bytes(answer)


def _sealed(response: HttpResponseBase, cipher: Fernet) -> bytes:
    """Empty for an answer that cannot be given again, or that would not say that the work was stored."""
    if not isinstance(response, HttpResponse) or response.status_code >= 500:
        return b""
    cookies = [cookie.OutputString() for cookie in response.cookies.values()]
    head = json.dumps([response.status_code, dict(response.headers), cookies]).encode()
    return cipher.encrypt(zlib.compress(head + b"\n" + response.content, 1))


def _unsealed(answer: bytes, cipher: Fernet) -> HttpResponse:
    head, _break, content = zlib.decompress(cipher.decrypt(answer)).partition(b"\n")
    status, headers, cookies = json.loads(head)
    response = HttpResponse(content, status=status, headers=headers)
    for cookie in cookies:
        response.cookies.load(cookie)
    return response
