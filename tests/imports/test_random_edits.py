"""Random edits on both sides and repeated uploads of one file lose nothing and double nothing."""

import csv
import io
import random
import shutil
import string
import subprocess

import pytest

from risk.actions.services import actions
from risk.rows.services import rows
from tests.imports.files import export, imported
from tests.support import add_row, rate

HEADERS = {
    "name": "Failure mode",
    "cause": "Cause of failure",
    "effect": "Effect of failure",
    "severity": "Severity",
    "plant": "Plant",
    "action": "Recommended actions",
}
NAMING = ("name", "cause", "effect")


class Play:
    """`lines` are the file's, each with a `tag` that no upload sees. `sent` and `expected` are by that tag."""

    def __init__(self, api, owner, seed, is_export, saving=lambda data: data):
        self.api, self.owner, self.project, self.saving = api, owner, owner.project, saving
        self.random, self.is_export, self.log = random.Random(seed), is_export, []
        self.lines = [self.new_line() for _ in range(5)]
        self.headers, self.sent, self.expected, self.numbers, self.earlier = [*HEADERS.values()], {}, {}, {}, {}
        self.touched = set()
        self.upload()
        if is_export:
            exported = csv.DictReader(io.StringIO(export(api, self.project, "csv").decode("utf-8-sig")))
            self.headers = exported.fieldnames
            self.lines = [line | cells for line, cells in zip(self.lines, exported, strict=True)]

    def word(self):
        return "".join(self.random.choices(string.ascii_lowercase, k=12))

    def value(self, field):
        if field == "plant":
            return self.random.choice(["", f"00{self.random.randrange(100)}", self.word()])
        return str(self.random.randint(1, 10)) if field == "severity" else self.word()

    def new_line(self):
        cells = {header: self.word() if field == "plant" else self.value(field) for field, header in HEADERS.items()}
        return cells | {"tag": self.word(), "family": self.word()}

    def untouched(self):
        """One change a round to a line and its copies: with more, not even a person could say which is which."""
        line = self.random.choice([line for line in self.lines if line["family"] not in self.touched] or [None])
        self.touched.add(line and line["family"])
        return line

    def edit_the_file(self):
        field = self.random.choice(list(HEADERS))
        if line := self.untouched() if field in NAMING else self.random.choice(self.lines):
            earlier = self.earlier.setdefault((line["tag"], field), [])
            earlier.append(line[HEADERS[field]])
            line[HEADERS[field]] = self.random.choice([self.value(field), self.random.choice(earlier)])

    def add_a_line(self):
        line = self.new_line()
        if self.is_export and self.random.random() < 0.5:
            line["Kite no."] = str(self.random.randint(1, 15))
        self.lines.insert(self.random.randint(0, len(self.lines)), line)

    def copy_a_line(self):
        if line := self.untouched():
            copy = line | {HEADERS["cause"]: self.word(), "tag": self.word()}
            self.lines.insert(self.lines.index(line) + self.random.randint(0, 1), copy)

    def delete_a_line(self):
        if len(self.lines) > 3 and (line := self.untouched()):
            self.lines.remove(line)

    def sort(self):
        self.random.shuffle(self.lines)

    def sort_without_the_key(self):
        keys = [line.get("Kite key", "") for line in self.lines]
        self.random.shuffle(self.lines)
        for line, key in zip(self.lines, keys, strict=True):
            line["Kite key"] = key

    def row(self, tag):
        return self.project.failure_modes.get(number=self.numbers[tag])

    def edit_the_project(self):
        tag, field = self.random.choice(list(self.expected)), self.random.choice(list(HEADERS))
        row, value = self.row(tag), self.word() if field == "plant" else self.value(field)
        self.expected[tag][field] = value
        if field == "severity":
            rate(self.owner, row, value, source="imported")
        elif field == "action":
            actions.update(self.owner, row.actions.get(), {"description": value})
        else:
            rows.update(
                self.owner, [rows.Edit(row.pk, {"extra": {"Plant": value}} if field == "plant" else {field: value})]
            )

    def add_a_row(self):
        tag, cells = self.word(), {field: self.word() for field in NAMING}
        row = add_row(self.owner, **cells)
        actions.create(self.owner, [{"failure_mode": row, "description": "Look"}])
        self.numbers[tag], self.expected[tag] = row.number, cells | {"severity": "", "plant": "", "action": "Look"}

    def delete_a_row(self):
        if len(self.expected) > 3:
            tag = self.random.choice(list(self.expected))
            rows.delete(self.owner, [self.row(tag).pk])
            del self.expected[tag]

    def round(self):
        steps = [self.edit_the_file] * 5 + [self.edit_the_project] * 2
        steps += [self.add_a_line, self.copy_a_line, self.delete_a_line, self.sort, self.add_a_row, self.delete_a_row]
        steps = self.random.choices(steps, k=self.random.randint(0, 7))
        # Last, for deleting a line after it would delete the only trace of what another line held.
        for step in steps + [self.sort_without_the_key] * (self.is_export and self.random.random() < 0.25):
            self.log.append(step.__name__)
            step()
        self.upload()

    def upload(self):
        buffer = io.StringIO()
        writer = csv.DictWriter(buffer, self.headers, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(self.lines)
        done = imported(self.api, self.project, self.saving(buffer.getvalue()), later_version=True)
        shown = ("tag", "Kite no.", *HEADERS.values())
        self.log += [" ".join(line.get(header) or "-" for header in shown) for line in self.lines] + [""]
        for line in self.lines:
            tag, cells = line["tag"], {field: line[header] for field, header in HEADERS.items()}
            if tag not in self.sent:
                self.expected[tag] = dict(cells)
            elif tag in self.expected:
                self.expected[tag] |= {field: text for field, text in cells.items() if text != self.sent[tag][field]}
            self.sent[tag] = cells
        self.touched = set()
        self.check(done)

    def check(self, done):
        found = {
            row.number: {field: getattr(row, field) for field in NAMING}
            | {"severity": "".join(one.severity for one in row.assessments.standing())}
            | {"plant": row.extra.get("Plant", ""), "action": "|".join(one.description for one in row.actions.all())}
            for row in self.project.failure_modes.live()
        }
        new = {cells["cause"]: number for number, cells in found.items() if number not in self.numbers.values()}
        self.numbers |= {
            tag: new.get(cells["cause"]) for tag, cells in self.expected.items() if tag not in self.numbers
        }
        expected = {self.numbers[tag]: cells for tag, cells in self.expected.items()}
        found, expected = unpadded(found), unpadded(expected)
        wrong = [(number, found.get(number), expected.get(number)) for number in {*found, *expected}]
        wrong = [each for each in wrong if each[1] != each[2]]
        assert not wrong, "\n".join(map(str, [*self.log[-40:], *done["warnings"], *wrong]))


def unpadded(table):
    """A new 007 that went through a spreadsheet program arrives as 7."""
    return {number: cells | {"plant": cells["plant"].lstrip("0")} for number, cells in table.items()}


SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 5))]
SEEDS += [pytest.param(seed, marks=pytest.mark.long) for seed in range(5, 60)]


@pytest.mark.parametrize("is_export", [True, False], ids=["export", "own worksheet"])
@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_or_doubled(api, cast, seed, is_export):
    play = Play(api, cast.owner, seed, is_export)

    for _ in range(8):
        play.round()

    assert len(play.expected) == cast.project.failure_modes.live().count()


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("is_export", [True, False], ids=["export", "own worksheet"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ods"])
def test_nor_when_libreoffice_saves_the_file(api, cast, tmp_path, suffix, is_export):
    def saving(text):
        (tmp_path / "pump.csv").write_text(text)
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "saved", "pump.csv"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
        return (tmp_path / "saved" / f"pump.{suffix}").read_bytes()

    play = Play(api, cast.owner, suffix, is_export, saving)

    for _ in range(4):
        play.round()

    assert len(play.expected) == cast.project.failure_modes.live().count()
