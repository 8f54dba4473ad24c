"""Small files of each format, built from rows."""

import io
import struct
import zipfile
from datetime import date
from textwrap import dedent

import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

from risk.spreadsheets.reading import ReadOptions, read_worksheet

HEADER = ["Failure mode", "Severity", "Occurrence", "Detection"]
XLS_ERRORS = {"#DIV/0!": 0x07, "#REF!": 0x17, "#N/A": 0x2A}


def read(content, filename="", **options):
    """Text is taken as a UTF-8 file, without the indentation of the test."""
    data = dedent(content).lstrip("\n").encode() if isinstance(content, str) else content
    return read_worksheet(data, filename, ReadOptions(**options))


def ratings(worksheet, stage="current"):
    return [
        (given.severity, given.occurrence, given.detection)
        for row in worksheet.rows
        for given in row.assessments
        if given.stage == stage
    ]


def names(worksheet):
    return [row.name for row in worksheet.rows]


def roles(worksheet):
    return [column.role for column in worksheet.columns]


def warned_cells(worksheet):
    return [notice.cell for notice in worksheet.warnings if notice.cell]


def xlsx(rows=None, *, merges=(), cells=None, sheets=None, hidden=()):
    """`merges` are ranges such as "A2:A3"; `cells` are further values by address. Both are for the last sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, content in (sheets or {"FMEA": rows}).items():
            sheet = workbook.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for index, row in enumerate(content):
                sheet.write_row(index, 0, row)
            if name in hidden:
                sheet.hide()
        for address, value in (cells or {}).items():
            sheet.write(address, value)
    return file.getvalue()


def xlsm(rows, *, merges=()):
    with zipfile.ZipFile(io.BytesIO(xlsx(rows, merges=merges))) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    plain, macros = b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
    types = parts["[Content_Types].xml"].replace(plain, macros)
    return archive(parts | {"[Content_Types].xml": types, "xl/vbaProject.bin": b"not to be opened"})


def xls(rows, *, merges=(), cells=None, struck=(), hidden=(), unsorted=False):
    """The fewest BIFF8 records that make a workbook of one sheet.

    `struck` are addresses, and `hidden` numbers of rows or letters of columns. "~old~new" has a struck-out start.
    """

    def record(kind, layout="", *values, tail=b""):
        content = struct.pack(f"<{layout}", *values) + tail
        return struct.pack("<HH", kind, len(content)) + content

    def begin(kind):
        return record(0x809, "HH12x", 0x600, kind)

    def index(offset):
        fonts = (record(0x31, "HH10xBB", 200, flags, 1, 0, tail=b"F") for flags in (0, 8))
        styles = (record(0xE0, "H18x", font) for font in (0, 1))
        return (
            begin(0x5)
            + b"".join([*fonts, *styles])
            + shared
            + record(0x85, "I2xBB", offset, 4, 0, tail=b"FMEA")
            + record(0xA)
        )

    placed = {(line, column): value for line, row in enumerate(rows) for column, value in enumerate(row)}
    placed |= {xl_cell_to_rowcol(address): value for address, value in (cells or {}).items()}
    sheet, rich = begin(0x10), []
    for each in hidden:
        if isinstance(each, int):
            sheet += record(0x208, "4H4xI", each - 1, 0, 0, 255, 0x120)
        else:
            sheet += record(0x7D, "5H2x", *[ord(each) - ord("A")] * 2, 2000, 0, 1)
    for place, value in placed.items():
        cell = (*place, place in map(xl_cell_to_rowcol, struck))
        if value in XLS_ERRORS:
            sheet += record(0x205, "3HBB", *cell, XLS_ERRORS[value], 1)
        elif str(value).startswith("~"):
            _, old, new = value.split("~")
            sheet += record(0xFD, "3HI", *cell, len(rich))
            runs = struct.pack("<4H", 0, 1, len(old), 0)
            rich.append(struct.pack("<HBH", len(old + new), 9, 2) + (old + new).encode("utf-16-le") + runs)
        elif isinstance(value, str):
            sheet += record(0x204, "4HB", *cell, len(value), 1, tail=value.encode("utf-16-le"))
        elif value is not None:
            sheet += record(0x203, "3Hd", *cell, value)
    shared = record(0xFC, "II", len(rich), len(rich), tail=b"".join(rich))
    for merge in merges:
        (top, left), (bottom, right) = map(xl_cell_to_rowcol, merge.split(":"))
        sheet += record(0xE5, "5H", 1, top, bottom, left, right)
    return compound_file("Workbook", index(len(index(0))) + sheet + record(0xA), unsorted=unsorted)


def compound_file(name, stream, *, unsorted=False):
    """One stream of 4,096 bytes, in the eight sectors after the allocation table and the directory."""
    end, free = -2, -1

    def entry(title, kind, child, start, size, right=free):
        label = title.encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", label, len(label) + 2, kind, 1, free, right, child, start, size)

    assert len(stream) <= 4096
    magic = bytes.fromhex("d0cf11e0a1b11ae1")
    header = struct.pack("<8s16x5H10x8i", magic, 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0) + bytes(4)
    table = struct.pack("<10i", -3, end, *range(3, 10), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, free, 2, 4096, 2 if unsorted else free)
    # Shorter names belong on the left.
    directory += entry("A", 2, free, end, 0) if unsorted else b""
    return (
        header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")
    )


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return file.getvalue()


def with_sheet_xml(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    path = "xl/worksheets/sheet1.xml"
    assert old in parts[path]
    return archive(parts | {path: parts[path].replace(old, new)})


def ods_cell(value, attributes=""):
    if isinstance(value, date):
        attributes += f' office:value-type="date" office:date-value="{value}"'
    elif isinstance(value, int):
        attributes += f' office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {attributes}><text:p>{value}</text:p></table:table-cell>"


def ods_row(*cells, attributes=""):
    xml = "".join(cell if str(cell).startswith("<table:") else ods_cell(cell) for cell in cells)
    return f"<table:table-row {attributes}>{xml}</table:table-row>"


def ods(*rows, prolog="", styles="", attributes=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="FMEA" {attributes}>{"".join(rows)}</table:table>'
    body = f"<office:automatic-styles>{styles}</office:automatic-styles>"
    body += f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return archive({"content.xml": f"{prolog}<office:document-content {spaces}>{body}</office:document-content>"})


def word_run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def word_paragraph(content, style=""):
    properties = f'<w:pPr><w:pStyle w:val="{style}"/></w:pPr>' if style else ""
    return f"<w:p>{properties}{content if str(content).startswith('<w:') else word_run(content)}</w:p>"


def word_cell(content="", properties=""):
    blocks = content if str(content).startswith(("<w:p>", "<w:tbl>")) else word_paragraph(content)
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{blocks}</w:tc>"


def word_row(cells, properties=""):
    xml = "".join(cell if str(cell).startswith("<w:tc>") else word_cell(cell) for cell in cells)
    return f"<w:tr><w:trPr>{properties}</w:trPr>{xml}</w:tr>"


def word_table(*rows):
    return f"<w:tbl>{''.join(row if isinstance(row, str) else word_row(row) for row in rows)}</w:tbl>"


def docx(*blocks, styles="", prolog=""):
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    body = f"{prolog}<w:document {space}><w:body>{''.join(blocks)}</w:body></w:document>"
    return archive({"word/document.xml": body, "word/styles.xml": f"<w:styles {space}>{styles}</w:styles>"})


def html_row(cells, attributes=""):
    html = "".join(cell if str(cell).startswith("<td") else f"<td>{cell}</td>" for cell in cells)
    return f"<tr {attributes}>{html}</tr>"


def html_table(*rows):
    return f"<table>{''.join(row if isinstance(row, str) else html_row(row) for row in rows)}</table>"


def excel_xml_row(cells, attributes=""):
    def cell(value):
        return f'<Cell><Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{value}</Data></Cell>'

    return f"<Row {attributes}>{''.join(each if str(each).startswith('<Cell') else cell(each) for each in cells)}</Row>"


def excel_xml(*rows):
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    styles = '<Styles><Style ss:ID="struck"><Font ss:StrikeThrough="1"/></Style></Styles>'
    table = "".join(row if isinstance(row, str) else excel_xml_row(row) for row in rows)
    sheet = f'<Worksheet ss:Name="FMEA"><Table>{table}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}>{styles}{sheet}</Workbook>'.encode()


def messages(worksheet):
    return [notice.message for notice in worksheet.warnings]
