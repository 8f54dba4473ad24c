"""Uploading and exporting through the API, and editing an export as a spreadsheet program would."""

import io

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from risk.rows.services import rows as row_services
from tests.support import url, work

CAUSE, EFFECT = "Cause of failure", "Effect of failure"
SHEET = """Item,Failure mode,Effect,Cause,Severity,Occurrence,Detection,Plant
Pump,Seal leaks,Oil on the floor,Worn lip,8,4,6,North
Pump,Shaft breaks,No flow,Fatigue,9,2,3?,
Motor,Winding burns,No drive,Overload,7,3,2,South
"""
EXPERTS = """ID,Failure mode,Expert,Weight,S,O,D
1,Seal leaks,Design,3,8,4,6
1,Seal leaks,Service,1,4,4,2
2,Shaft breaks,Design,3,9,2,3
2,Shaft breaks,Service,1,9,2,3
"""


def as_file(data, name="pump.csv"):
    return SimpleUploadedFile(name, data.encode() if isinstance(data, str) else data)


def upload(api, project, data, name="pump.csv", **fields):
    """With no project, the file starts one."""
    address = url("api:import-list", project) if project else url("api:project-from-file")
    return api.post(address, {"file": as_file(data, name), **fields}, format="multipart")


def imported(api, project, data, name="pump.csv", **fields):
    response = upload(api, project, data, name, **fields)
    assert response.status_code == 201, response.json()
    return response.json()


def undo(api, done):
    return api.post(url("api:import-undo", done["project"], done["id"]))


def export(api, project, kind="xlsx", **query):
    response = api.get(url("api:export", project, kind), query)
    assert response.status_code == 200, response.content
    return response.content


def levels(api, project, **query):
    """Each row's team levels, by its name."""
    work()
    rows = api.get(url("api:ranking", project), query).json()["results"]
    return {row["name"]: (row["severity"], row["occurrence"], row["detection"]) for row in rows}


def counts(done):
    return {name: count for name, count in done["counts"].items() if count}


def warnings(done):
    return " ".join(warning["message"] for warning in done["warnings"])


def questions(done):
    return {question["option"]: question["assumed"] for question in done["questions"]}


def causes(project):
    return [(row.number, row.cause) for row in project.failure_modes.live()]


def edit(cast, number, **values):
    row_services.update(cast.owner, [row_services.Edit(cast.project.failure_modes.get(number=number).pk, values)])


def described(project):
    return [(one.description, one.status, one.owner_label) for one in project.actions.all()]


class Form:
    """The first sheet of an export. `form[2, "Severity"]` is that cell of the second row under the header."""

    def __init__(self, data):
        self.book = openpyxl.load_workbook(io.BytesIO(data))
        self.sheet = self.book.worksheets[0]
        header = next(row for row in self.sheet.iter_rows() if row[0].value == "Kite no.")
        self.top, self.columns = header[0].row, {cell.value: cell.column for cell in header}

    def cell(self, row, header):
        return self.sheet.cell(self.top + row, self.columns[header])

    def __getitem__(self, place):
        return self.cell(*place).value

    def __setitem__(self, place, value):
        self.cell(*place).value = value

    def copy(self, row, to):
        """Insert a copy of a row, with its number and key."""
        cells = {header: self[row, header] for header in self.columns}
        self.sheet.insert_rows(self.top + to)
        for header, value in cells.items():
            self[to, header] = value

    def reorder(self, rows, left_behind=()):
        for header in self.columns.keys() - left_behind:
            for row, value in enumerate([self[row, header] for row in rows], 1):
                self[row, header] = value

    def retitle(self, old, new):
        [cell] = [cell for row in self.sheet.iter_rows(max_row=self.top) for cell in row if cell.value == old]
        cell.value = new

    def table(self, name):
        """The rows of another sheet, by its headers."""
        header, *rows = list(self.book[name].values)[2:]
        return [dict(zip(header, row, strict=True)) for row in rows]

    def saved(self):
        buffer = io.BytesIO()
        self.book.save(buffer)
        return buffer.getvalue()
