"""Steps of the worksheet, as a program sends them."""

from tests.support import api_client, url


def cell(row, column, value, **more):
    return {"row": getattr(row, "pk", row), "column": column, "value": value, **more}


def send(member, *cells, **step):
    return api_client(member).post(url("api:worksheet", member.project), {"cells": cells, **step})


def stored(project, *fields):
    return list(project.failure_modes.live().values_list(*fields, flat=len(fields) == 1))
