"""A tab of stock Firefox, as its tests drive it. Playwright needs a build of its own, so this speaks Marionette."""

from contextlib import suppress

from marionette_driver import By, errors
from marionette_driver.keys import Keys

from tests.serving import eventually

_SIZE = """
const { style } = gBrowser.selectedBrowser;
style.minWidth = style.maxWidth = `${arguments[0]}px`;
style.minHeight = style.maxHeight = `${arguments[1]}px`;
"""
_COPY = 'Cc["@mozilla.org/widget/clipboardhelper;1"].getService(Ci.nsIClipboardHelper).copyString(arguments[0])'
# On its way to another process, a tab holds a blank page for a moment.
_HAS_ARRIVED = "location.host && performance.timeOrigin !== arguments[0] && document.readyState === arguments[1]"
_KEYS = {"\t": Keys.TAB, "\n": Keys.RETURN}
# What is asked while one page gives way to the next.
_PASSING = (errors.NoSuchElementException, errors.StaleElementException, errors.JavascriptException)


def in_browser(firefox, script, *arguments):
    """Runs a script in Firefox itself, outside the page."""
    with firefox.using_context(firefox.CONTEXT_CHROME):
        return firefox.execute_script(script, arguments)


class Tab:
    def __init__(self, firefox, address, size):
        self._firefox, self.address = firefox, address
        self.handle = firefox.open("tab", focus=True)["handle"]
        # A window cannot be as narrow as a phone, but the page in it can.
        in_browser(self.firefox, _SIZE, size["width"], size["height"])

    @property
    def firefox(self):
        if self._firefox.window != self.handle:
            self._firefox.switch_to_window(self.handle)
        return self._firefox

    def evaluate(self, expression, *arguments):
        return self.firefox.execute_script(f"return {expression}", arguments, sandbox=None)

    def until(self, condition):
        def holds():
            with suppress(*_PASSING):
                return condition()

        return eventually(holds)

    def arriving(self, step, state="complete"):
        """Takes a step that leads to another page, and waits for that."""
        before = self.evaluate("performance.timeOrigin")
        step()
        self.until(lambda: self.evaluate(_HAS_ARRIVED, before, state))

    def goto(self, path, state="complete"):
        self.arriving(lambda: self.firefox.navigate(self.address + path), state)

    def reload(self):
        """As F5 does. Marionette's own ignores the cache, and so restores no form."""
        self.arriving(lambda: in_browser(self.firefox, "BrowserCommands.reload()"))

    def back(self):
        self.arriving(lambda: in_browser(self.firefox, "gBrowser.goBack(false)"))

    def find(self, selector):
        def shown():
            found = self.firefox.find_elements(By.CSS_SELECTOR, selector)
            return next((one for one in found if one.is_displayed()), None)

        return self.until(shown)

    def click(self, selector):
        self.until(lambda: self.find(selector).click() or True)

    def choose_file(self, path, state):
        self.arriving(lambda: self.firefox.find_element(By.CSS_SELECTOR, "[type=file]").send_keys(str(path)), state)

    def value(self, selector):
        return self.evaluate("document.querySelector(arguments[0]).value", selector)

    def shows(self, selector, text):
        read = "document.querySelector(arguments[0])?.innerText.replace(/\\s+/g, ' ') ?? ''"
        with suppress(AssertionError):
            self.until(lambda: text in self.evaluate(read, selector))
            return
        raise AssertionError(f"{selector} shows {self.evaluate(read, selector)!r}, not {text!r}.")

    def type(self, text):
        """With no pause between keys. A tab or a line break in the text is that key."""
        self.firefox.actions.sequence("key", "keyboard").send_keys([_KEYS.get(key, key) for key in text]).perform()

    def chord(self, modifier, key):
        self.firefox.actions.sequence("key", "keyboard").key_down(modifier).send_keys(key).key_up(modifier).perform()

    def paste(self, text):
        in_browser(self.firefox, _COPY, text)
        self.chord(Keys.CONTROL, "v")
