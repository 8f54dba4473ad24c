"""Whatever happens to a file, it is read or refused: no other error gets out."""

import io
import random
import re
import zipfile

import pytest

from risk.spreadsheets.reading import ReadError
from tests.spreadsheets.reading import files
from tests.spreadsheets.reading import test_struck_and_hidden as marked
from tests.spreadsheets.reading import test_word_and_html as documents

ROWS = [
    marked.HEADER,
    marked.struck(marked.LEAK),
    ["", "", "", "", "Heat", "~5~ 4", "6"],
    marked.struck(marked.CRACK, 4),
    marked.JAM,
]
VALUES = [b'"0"', b'"-1"', b'"2"', b'"x"', b'""', b'"99999999999"', b'"1e999"', b'"' + b"9" * 5000 + b'"']
SCRAPS = [b'"', b"\n", b",", b"|", b"~~", b"<", b"<!--", b"&#0;", b"\xff", b"<table>", b"</table>", b"<s>", b"<select>"]
SCRAPS += ["\ufdd0".encode(), "\ufdd1".encode(), "²".encode()]
ELEMENT = re.compile(rb"<([\w:]+)[^<>]*(?:/>|>.*?</\1>)", re.S)


def document(doc):
    merged = [[doc.merged("Leak", down=2), doc.merged(8, 2), 4], [*doc.covered, doc.table(["a", "b"]), 2, 7]]
    tables = [doc.table(files.HEADER, *merged), doc.bold("Shaft"), doc.table(documents.CRACK), doc.table(["S", 8])]
    return doc.file(doc.heading("Seal"), doc.paragraph("Customer: Waterworks"), *tables)


def damaged(data, draw):
    """Most damage leaves the markup well formed, or it would never get past the parser."""
    for _ in range(draw.randint(1, 4)):
        start, other = (draw.randrange(len(data) + 1) for _ in range(2))
        how, element = draw.random(), ELEMENT.search(data, start)
        if how < 0.5 and element:
            other = data.find(b">", other) + 1
            moved = data[:other] + element[0] + data[other:]
            data = moved if how < 0.25 else data[: element.start()] + data[element.end() :]
        elif how < 0.75 and (value := re.compile(rb'"\w*"').search(data, start)):
            data = data[: value.start()] + draw.choice(VALUES) + data[value.end() :]
        elif how < 0.97:
            data = data[:start] + draw.choice(SCRAPS) + data[start + draw.randrange(3) :]
        else:
            data = data[:start]
    return data


def damaged_file(data, draw):
    if data.startswith(b"\xd0\xcf"):
        changed = bytearray(data)
        for _ in range(3):
            changed[draw.randrange(8, 2300)] = draw.randrange(256)
        return bytes(changed)
    if not data.startswith(b"PK") or draw.random() < 0.1:
        return damaged(data, draw)
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    name = draw.choice([name for name in parts if re.search("sheet1|styles|shared|document|content.xml", name)])
    return files.archive(parts | {name: damaged(parts[name], draw)})


SAMPLES = {
    "csv": lambda: "\n".join(map(",".join, ROWS)) + '\n",",",",",1,2\n"a\nb",c,d,1,e,2,3',
    "markdown": lambda: "# Seal\n" + marked.as_markdown(ROWS),
    "html": lambda: document(documents.Html),
    "struck html": lambda: marked.as_html(ROWS) + marked.hidden_html(),
    "mhtml": documents.web_archive,
    "docx": lambda: document(documents.Word),
    "struck docx": lambda: marked.as_docx(ROWS),
    "ods": lambda: marked.as_ods(ROWS),
    "xml": lambda: marked.as_excel_xml(ROWS),
    "xlsx": lambda: marked.as_xlsx(ROWS, ["B2:B3"]),
    "xls": lambda: marked.as_xls(ROWS),
}


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.slow] * kind.startswith("xls")) for kind in SAMPLES]
)
def test_a_damaged_file_is_read_or_refused(kind):
    sample, draw, read = SAMPLES[kind](), random.Random(kind), 0
    data = sample.encode() if isinstance(sample, str) else sample
    # Each Excel file takes a process.
    for _ in range(12 if kind.startswith("xls") else 50):
        try:
            read += all(row.name for row in files.read(damaged_file(data, draw)).rows)
        except ReadError:
            continue
    assert read
