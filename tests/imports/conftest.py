import pytest

from tests.imports.files import SHEET, Form, export, imported


@pytest.fixture
def filled(api, project):
    imported(api, project, SHEET, "first.csv")
    return project


@pytest.fixture
def form(api, filled):
    return Form(export(api, filled))


@pytest.fixture
def send(api, project):
    def send(file, name="pump.xlsx", by=api, **options):
        return imported(by, project, file.saved() if isinstance(file, Form) else file, name, **options)

    return send
