"""Every way in which a small file stands for much text."""

import pytest

from risk import limits
from risk.spreadsheets.reading import ReadError
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading.files import html_table, ods, ods_cell, ods_row, read, word_cell, xlsx

LONG = "Seal wears through. " * 250
HEADER = ["Function", "Failure mode", "Cause", "S", "O", "D"]
LIMIT = 500_000


def lines(count, first=LONG, further=LONG):
    return [[further if at else first, f"Leak {at}", "Wear", 8, 4, 6] for at in range(count)]


def as_csv(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def merged_in_word(count):
    first, further = word_cell(LONG, '<w:vMerge w:val="restart"/>'), word_cell("", "<w:vMerge/>")
    return files.docx(files.word_table(HEADER, *lines(count, first, further)))


def merged_in_html(count):
    first, *further = lines(count, f'<td rowspan="{count}">{LONG}</td>')
    return html_table(HEADER, first, *(row[1:] for row in further))


def repeated_across(count):
    wide = ods_cell(LONG, f'table:number-columns-repeated="{count}"')
    return ods(ods_row(*HEADER, *(f"Note {at}" for at in range(count))), ods_row(*lines(1, "Pump")[0], wide))


def stacked(count):
    causes, levels = ("\n".join(form.format(at) for at in range(20)) for form in ("Cause {}", "5"))
    return xlsx([HEADER, *[[LONG, "Leak", causes, levels, levels, levels]] * (count // 20)])


REPEATING = {
    "shared strings": lambda count: xlsx([HEADER, *lines(count)]),
    "merged in xlsx": lambda count: xlsx([HEADER, *lines(count, further="")], merges=[f"A2:A{count + 1}"]),
    "merged in Word": merged_in_word,
    "merged in HTML": merged_in_html,
    "rows repeated in ods": lambda count: ods(
        ods_row(*HEADER), ods_row(*lines(1)[0], attributes=f'table:number-rows-repeated="{count}"')
    ),
    "cells repeated in ods": repeated_across,
    "blank as above": lambda count: as_csv(HEADER, *lines(count, further="")),
    "ditto": lambda count: as_csv(HEADER, *lines(count, further="ditto")),
    "a section's title": lambda count: as_csv(HEADER, [f"Function: {LONG}"], *lines(count, "", "")),
    "causes stacked in a cell": stacked,
    "several sheets": lambda count: xlsx(
        sheets={f"Line {at}": [HEADER, *lines(count // 10, further="")] for at in range(10)}
    ),
}


@pytest.mark.parametrize("kind", REPEATING)
def test_repeated_text_counts_each_time(kind, monkeypatch):
    monkeypatch.setattr(limits, "FILE_TEXT_BYTES", LIMIT)

    assert read(REPEATING[kind](20)).rows
    with pytest.raises(ReadError, match="more text than the limit of 200 MB for a file"):
        read(REPEATING[kind](120))


def test_text_is_measured_in_utf_8(monkeypatch):
    monkeypatch.setattr(limits, "FILE_TEXT_BYTES", LIMIT)

    assert len(read(xlsx([HEADER, *lines(40, "x" * 5000, "x" * 5000)])).rows) == 40
    with pytest.raises(ReadError, match="more text than the limit"):
        read(xlsx([HEADER, *lines(40, "密" * 5000, "密" * 5000)]))


@pytest.mark.parametrize("rows", [30_000, 99_000])
def test_a_few_kilobytes_that_stand_for_hundreds_of_megabytes_are_refused(rows):
    row = ods_row(*lines(1, 2 * LONG)[0], attributes=f'table:number-rows-repeated="{rows}"')

    with pytest.raises(ReadError, match='Sheet "FMEA": there is more text than the limit of 200 MB'):
        read(ods(ods_row(*HEADER), row))
