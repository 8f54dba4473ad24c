"""Answers requests for static files. WhiteNoise knows their types, and handles conditions and ranges."""

import re
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from whitenoise.media_types import MediaTypes
from whitenoise.middleware import WhiteNoiseMiddleware
from whitenoise.responders import StaticFile

from fmea_site.static_files import compression
from fmea_site.static_files.folders import FINGERPRINT_LENGTH, Folder, Stamp, installed_folders, list_folders

FOR_A_YEAR = f"max-age={365 * 24 * 3600}, public, immutable"
FOR_A_MINUTE = "max-age=60, public"
ASK_EACH_TIME = "no-cache"

_ADDRESS = re.compile(rf"(?:(?P<fingerprint>[0-9a-f]{{{FINGERPRINT_LENGTH}}})/)?(?P<name>.*)", re.DOTALL)
_media_types = MediaTypes()


def middleware(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    prefix = str(settings.STATIC_URL)

    def answer(request: HttpRequest) -> HttpResponseBase:
        address = request.path_info.startswith(prefix) and _ADDRESS.match(request.path_info, len(prefix))
        response = _serve(request, address["fingerprint"], address["name"]) if address else None
        return get_response(request) if response is None else response

    return answer


def _serve(request: HttpRequest, fingerprint: str | None, name: str) -> HttpResponseBase | None:
    folder = installed_folders().get(name)
    if folder is None and settings.DEBUG:
        folder = list_folders().get(name)
    if folder is None:
        return None
    path = folder.paths[name]
    try:
        stamp = Stamp.of(Path(path).stat())
    except FileNotFoundError:
        return None
    media_type = _media_types.get_type(path)
    headers = {
        "Content-Type": f'{media_type}; charset="utf-8"' if media_type.startswith("text/") else media_type,
        "Cache-Control": _lifetime(fingerprint, folder, name, stamp),
        # Weak, as it stands for the file in either encoding.
        "ETag": f'W/"{stamp.modified:x}-{stamp.size:x}"',
        "Vary": "Accept-Encoding",
        "Access-Control-Allow-Origin": "*",
    }
    file = StaticFile(path, list(headers.items()))
    if _wants_gzip(request) and compression.is_worthwhile(path, stamp):
        plain = file.get_response("HEAD", request.META)
        if plain.status == HTTPStatus.OK:
            body = compression.compressed(path, stamp)
            encoded = dict(plain.headers) | {"Content-Encoding": "gzip", "Content-Length": len(body)}
            return HttpResponse(body if request.method == "GET" else b"", headers=encoded)
    return WhiteNoiseMiddleware.serve(file, request)


def _lifetime(fingerprint: str | None, folder: Folder, name: str, stamp: Stamp) -> str:
    if settings.DEBUG:
        return ASK_EACH_TIME
    if fingerprint is None:
        return FOR_A_MINUTE
    # Otherwise the page is another release's, or the file was replaced under this process. Kept under that address,
    # these bytes would later be taken for those that it stands for.
    is_as_named = fingerprint == folder.contents.fingerprint and stamp == folder.contents.stamps.get(name)
    return FOR_A_YEAR if is_as_named else ASK_EACH_TIME


def _wants_gzip(request: HttpRequest) -> bool:
    is_for_whole_file = request.method in ("GET", "HEAD") and "HTTP_RANGE" not in request.META
    return is_for_whole_file and compression.is_accepted(request.META.get("HTTP_ACCEPT_ENCODING", ""))
