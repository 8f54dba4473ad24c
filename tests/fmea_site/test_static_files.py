import gzip
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urljoin

import pytest
from django.contrib.staticfiles import finders
from django.templatetags.static import static
from django.test import Client

from fmea_site.static_files import compression
from fmea_site.static_files.folders import installed_folders
from tests.serving import fmea

YEAR = "max-age=31536000, public, immutable"
MAIN = b'import "../web/part.js";\n' * 100
PLOTLY = "plotly/plotly.min.js"


def get(address, method="GET", **headers):
    response = Client().generic(method, address, headers=headers)
    response.body = response.getvalue()
    return response


@pytest.fixture
def start(settings):
    """`start(folder)` stands for a new process, whose own static files are in that folder."""

    def start_with(folder):
        settings.STATICFILES_DIRS = [folder, *settings.STATICFILES_DIRS[1:]]
        settings.STORAGES = dict(settings.STORAGES)
        installed_folders.cache_clear()

    yield start_with
    installed_folders.cache_clear()


@pytest.fixture
def folder(tmp_path, start):
    folder = tmp_path / "static"
    for name, content in {"grid/main.js": MAIN, "web/part.js": b"// one", "photo.png": bytes(1000)}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    start(folder)
    return folder


def test_plotly_comes_compressed_and_is_kept_for_a_year():
    whole = Path(finders.find(PLOTLY)).read_bytes()

    response = get(static(PLOTLY), accept_encoding="gzip, deflate, br")

    assert gzip.decompress(response.body) == whole
    assert int(response["Content-Length"]) == len(response.body) < len(whole) / 3
    assert response["Content-Type"] == 'text/javascript; charset="utf-8"'
    assert (response["Cache-Control"], response["Vary"]) == (YEAR, "Accept-Encoding")


@pytest.mark.parametrize("page", ["/", "/admin/", "/admin/auth/group/add/", "/api/v1/docs/"])
def test_every_file_of_a_page_is_kept_for_a_year(cast, pages, page):
    cast.owner.user.is_staff = cast.owner.user.is_superuser = True
    cast.owner.user.save()

    addresses = re.findall(r'"(/static/[^"]+)"', pages.get(page).text)

    assert {get(address).get("Cache-Control") for address in addresses} == {YEAR}


@pytest.mark.parametrize(
    ("name", "relative"), [("admin/admin-chart.js", "../web/charts.js"), ("admin/css/base.css", "../img/icon-no.svg")]
)
def test_a_relative_address_inherits_the_fingerprint(name, relative):
    assert get(urljoin(static(name), relative))["Cache-Control"] == YEAR


def test_a_changed_import_renews_its_importer_but_no_library(folder, start):
    main, plotly = static("grid/main.js"), static(PLOTLY)

    (folder / "web/part.js").write_bytes(b"// two")
    start(folder)

    assert static("grid/main.js") != main
    assert static(PLOTLY) == plotly


def test_a_copy_installed_elsewhere_and_later_has_the_same_addresses(folder, start, tmp_path):
    address = static("grid/main.js")
    copy = shutil.copytree(folder, tmp_path / "copy")
    os.utime(copy / "grid/main.js", (1, 1))

    start(copy)

    assert static("grid/main.js") == address


@pytest.mark.slow
def test_another_process_has_the_same_addresses_and_reads_no_file_until_asked(tmp_path):
    script = """
from django.core.wsgi import get_wsgi_application
from django.templatetags.static import static
from fmea_site.static_files.folders import installed_folders
get_wsgi_application()
print(installed_folders.cache_info().currsize, static("web/page.js"))
"""
    assert fmea(tmp_path, "shell", "--no-imports", "-c", script).stdout.split() == ["0", static("web/page.js")]


def test_a_page_from_before_an_upgrade_gets_the_new_file_but_may_not_keep_it(folder, start):
    old = static("web/part.js")
    (folder / "web/part.js").write_bytes(b"// two")
    start(folder)

    response = get(old)

    assert (response.body, response["Cache-Control"]) == (b"// two", "no-cache")


def test_a_file_replaced_under_a_running_server_is_not_kept_under_the_old_fingerprint(folder):
    address = static("grid/main.js")
    assert get(address, accept_encoding="gzip")["Cache-Control"] == YEAR

    (folder / "grid/main.js").write_bytes(MAIN * 2)
    response = get(address, accept_encoding="gzip")

    assert (gzip.decompress(response.body), response["Cache-Control"]) == (MAIN * 2, "no-cache")


def test_an_address_without_a_fingerprint_is_kept_for_a_minute(folder):
    response = get("/static/grid/main.js")

    assert (response.body, response["Cache-Control"]) == (MAIN, "max-age=60, public")


def test_while_debugging_an_edit_and_a_new_file_show_at_once(folder, settings):
    settings.DEBUG = True
    before = get(static("grid/main.js"), accept_encoding="gzip")

    (folder / "grid/main.js").write_bytes(MAIN * 2)
    (folder / "new.js").write_bytes(b"// new")
    after = get(static("grid/main.js"), accept_encoding="gzip", if_none_match=before["ETag"])

    assert before["Cache-Control"] == "no-cache"
    assert gzip.decompress(after.body) == MAIN * 2
    assert get(static("new.js")).body == b"// new"


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [
        *((accepted, "gzip") for accepted in ("gzip", "br, GZIP;q=0.5", "*", "gzip;q=0.001, *;q=0")),
        *((accepted, None) for accepted in ("", "identity", "br", "gzip;q=0", "*, gzip; q=0.0", "*;q=0", ";,=")),
    ],
)
def test_gzip_is_sent_only_to_those_who_accept_it(folder, accepted, encoding):
    response = get(static("grid/main.js"), accept_encoding=accepted)

    assert (response.get("Content-Encoding"), response["Vary"]) == (encoding, "Accept-Encoding")
    assert (gzip.decompress(response.body) if encoding else response.body) == MAIN


@pytest.mark.parametrize("name", ["photo.png", "web/part.js"])
def test_a_picture_or_a_tiny_file_is_sent_as_it_is(folder, name):
    assert get(static(name), accept_encoding="gzip").body == (folder / name).read_bytes()


def test_conditions_ranges_and_methods_hold_with_gzip(folder):
    def ask(method="GET", **headers):
        return get(static("grid/main.js"), method, accept_encoding="gzip", **headers)

    whole, head, part = ask(), ask("HEAD"), ask(range="bytes=0-5")
    unchanged = ask(if_none_match=whole["ETag"])

    assert (head.body, dict(head.headers)) == (b"", dict(whole.headers))
    assert (part.status_code, part.body, part.get("Content-Encoding")) == (206, b"import", None)
    assert (unchanged.status_code, unchanged.body, unchanged["Cache-Control"]) == (304, b"", YEAR)
    assert ask("POST").status_code == 405


def test_a_file_is_compressed_once_however_many_ask_at_once(folder, monkeypatch):
    (folder / "grid/main.js").write_bytes(os.urandom(10**6))
    address, runs, compress = static("grid/main.js"), [], gzip.compress
    monkeypatch.setattr(compression.gzip, "compress", lambda *a, **k: runs.append(1) or compress(*a, **k))

    with ThreadPoolExecutor(8) as pool:
        bodies = set(pool.map(lambda _: get(address, accept_encoding="gzip").body, range(16)))

    assert (len(bodies), len(runs)) == (1, 1)


@pytest.mark.parametrize("debug", [False, True])
@pytest.mark.parametrize("name", ["", "grid", "grid/", "none.js", "../secret.txt", "grid/%00", "web/part.js"])
def test_only_a_file_that_is_in_the_folder_is_served(db, folder, settings, name, debug):
    (folder.parent / "secret.txt").write_text("secret")
    prefix = static("photo.png").removesuffix("photo.png")
    (folder / "web/part.js").unlink()
    settings.DEBUG = debug

    assert [get(start + name).status_code for start in (prefix, "/static/")] == [404, 404]
