"""Playwright can type into a page that is not drawn yet, which a person cannot. Here it waits for the scripts."""

from playwright.sync_api import Locator


def _wait_for_scripts(page):
    # A test that holds a request back may be about this very moment.
    if not getattr(page, "is_held", False):
        page.wait_for_load_state("domcontentloaded")


def make_keys_wait(page):
    def waiting(act):
        def wait_and_act(*args, **options):
            _wait_for_scripts(page)
            return act(*args, **options)

        return wait_and_act

    page.keyboard.press, page.keyboard.type = waiting(page.keyboard.press), waiting(page.keyboard.type)


def make_fields_wait(patch):
    """A click needs no help: it waits until its target is drawn."""

    def waiting(act):
        def wait_and_act(field, *args, **options):
            # First the field, or it would be the page before that is waited for.
            field.wait_for(state="attached")
            _wait_for_scripts(field.page)
            return act(field, *args, **options)

        return wait_and_act

    for name in ("fill", "press", "select_option"):
        patch.setattr(Locator, name, waiting(getattr(Locator, name)))
