"""Small files of each format, built from rows."""

import io
import zipfile
from datetime import date
from textwrap import dedent

import xlsxwriter

from risk.worksheets.reading import ReadOptions, read_worksheet

HEADER = ["Failure mode", "Severity", "Occurrence", "Detection"]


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


def ods(*rows, prolog=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="FMEA">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return archive({"content.xml": f"{prolog}<office:document-content {spaces}>{body}</office:document-content>"})
