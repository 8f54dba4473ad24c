"""The worksheet page, as its tests drive it."""

from playwright.sync_api import expect

from tests.support import url, work


def cell_selector(line, column):
    return f'[role=row][aria-rowindex="{line + 1}"] > [data-column="{column}"]'


class Sheet:
    """Lines count from 1, as the rows stand in the grid."""

    def __init__(self, visit, member, query="", **options):
        work()
        self.project = member.project
        address = url("worksheet", self.project) + query
        self.page = visit(member, address, permissions=["clipboard-read", "clipboard-write"], **options)
        self.input, self.note, self.problems = (self.part(name) for name in ("input", "note", "problems"))
        expect(self.input).to_be_focused()

    def part(self, name):
        return self.page.locator(f"#sheet-{name}")

    def cell(self, line, column):
        return self.page.locator(cell_selector(line, column))

    def column(self, column):
        return self.page.locator(f'[role=gridcell][data-column="{column}"]')

    def level(self, line, column):
        return self.cell(line, column).locator(".level")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        """With no pause between keys. A tab or a line break in the text is that key."""
        for character in text:
            self.page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(character, character))

    def abandon_dialog(self):
        """Esc, and yes to losing what was typed."""
        self.page.once("dialog", lambda question: question.accept())
        self.press("Escape")

    def enter(self, line, column, text):
        self.cell(line, column).click()
        self.type(f"{text}\n")

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.press("Control+v")

    def copied(self):
        self.press("Control+c")
        return self.page.evaluate("navigator.clipboard.readText()")

    def is_at(self, place):
        expect(self.part("place")).to_have_text(place)

    def lists(self, *names):
        """The failure modes that are drawn, without the blank last row."""
        expect(self.column("name").filter(has_not=self.page.locator(".hint"))).to_have_text(list(names))

    def saved(self, *fields):
        """These fields of the worksheet's rows in the database, once the page says that all is saved."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        expect(self.part("saved")).to_have_text("All saved")
        return list(self.project.failure_modes.live().values_list(*fields, flat=len(fields) == 1)) if fields else None

    def ratings(self):
        self.saved()
        standing = self.project.assessments.standing().order_by("failure_mode__position", "source", "member")
        return list(standing.values_list("failure_mode__number", "source", "severity", "occurrence", "detection"))
