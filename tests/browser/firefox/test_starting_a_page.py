"""Firefox draws a page before its scripts have run, and fills its forms in again after a reload or Back."""

import threading

from fmea_site.static_files import serving
from risk.models import Import
from tests.imports.files import SHEET
from tests.support import add_row, url, work

# Whether a click would land on the element, and whether it can be seen.
IS_OFFERED = """((element) => {
  const { x, y, width, height } = element.getBoundingClientRect();
  const isHit = element === document.elementFromPoint(x + width / 2, y + height / 2);
  return [isHit, element.checkVisibility({ opacityProperty: true })];
})(document.querySelector(arguments[0]))"""


def test_a_preview_waits_for_its_script_and_back_sends_no_file_again(cast, visit, monkeypatch, tmp_path):
    (tmp_path / "pump.csv").write_text(SHEET)
    page = visit(cast.owner)
    released, serve = threading.Event(), serving._serve

    def serve_late(request, fingerprint, name):
        if name == "imports/preview.js":
            released.wait(60)
        return serve(request, fingerprint, name)

    monkeypatch.setattr(serving, "_serve", serve_late)
    page.choose_file(tmp_path / "pump.csv", state="interactive")
    page.until(lambda: page.evaluate("window.htmx !== undefined"))
    early = page.evaluate(IS_OFFERED, "#confirm")
    released.set()
    page.until(lambda: page.evaluate(IS_OFFERED, "#confirm") == [True, True])
    page.click("""#id_column_C [value='"function"']""")

    assert early == [False, False]
    page.until(lambda: page.evaluate("!document.querySelector('.cell-effect')"))
    page.back()
    page.shows("[data-upload]", "Choose a file")
    page.reload()
    assert (page.value("#file"), Import.objects.count()) == ("", 1)


def test_a_reloaded_form_shows_what_is_stored(cast, visit):
    page = visit(cast.owner, url("settings", cast.project))
    page.click("main [name=name]")
    page.type(" and motor")

    page.reload()

    assert page.value("main [name=name]") == "Pump"


def test_after_going_back_a_choice_is_the_one_that_the_page_follows(cast, visit):
    add_row(cast.owner, levels=(8, 4, 6))
    work()
    page = visit(cast.owner, url("ranking", cast.project))
    page.arriving(lambda: page.click("[name=method] [value=tifn]"))

    page.back()

    page.until(lambda: page.value("[name=method]") == "")
