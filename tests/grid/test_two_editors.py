"""Two people edit one worksheet over a network that loses answers.

Whatever was acknowledged is stored, and nothing else is. A plain model of the rows says which steps must clash.
"""

from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count

import pytest
from django.core.cache import cache
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from risk.rows.services import rows
from tests.support import api_client, url

COLUMNS = ("item", "name", "effect", "cause")
editors, places, losses = st.integers(0, 1), st.integers(0, 3), st.sampled_from([False, False, True])
texts = st.sampled_from(["A", "B", "C", ""])


@dataclass
class Editor:
    """`view` is the rows as last fetched, with their own saved steps. `moment` counts the steps stored by then."""

    client: object
    view: dict = field(default_factory=dict)
    version: int = 0
    moment: int = 0
    own_versions: list = field(default_factory=list)
    undoable: list = field(default_factory=list)
    unanswered: object = None

    def row(self, place):
        return list(self.view)[place % len(self.view)]


@dataclass
class Step:
    body: dict
    version: int
    moment: int
    is_undo: bool = False
    first_answer: dict | None = None


class TwoEditors(RuleBasedStateMachine):
    def __init__(self, cast, clients):
        super().__init__()
        cache.clear()
        self.savepoint = transaction.savepoint()
        self.project, self.address, self.keys = cast.project, url("api:worksheet", cast.project), count()
        start = [{"name": name, "effect": "A"} for name in "AAB"]
        made = rows.create(cast.owner, start)
        self.rows = {row.pk: dict.fromkeys(COLUMNS, "") | cells for row, cells in zip(made, start, strict=True)}
        self.deleted, self.log = set(), []
        self.editors = [Editor(client) for client in clients]
        for who in (0, 1):
            self.look(who)

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    @rule(who=editors)
    def look(self, who):
        editor = self.editors[who]
        page = editor.client.get(self.address).json()
        editor.view = {row["id"]: {name: row["cells"].get(name, "") for name in COLUMNS} for row in page["results"]}
        editor.version, editor.moment = page["version"], len(self.log)
        assert editor.view == self.live()

    @rule(who=editors, place=places, column=st.sampled_from(COLUMNS), text=texts, whole=st.booleans(), lost=losses)
    def edit(self, who, place, column, text, whole, lost):
        if (editor := self.ready(who)).view:
            row = editor.row(place)
            cell = {"row": row, "column": column, "value": text, "was": editor.view[row][column], "whole_mode": whole}
            self.begin(editor, {"cells": [cell]}, lost)

    @rule(who=editors, column=st.sampled_from(COLUMNS), text=texts, lost=losses)
    def fill(self, who, column, text, lost):
        editor = self.ready(who)
        cells = [{"row": pk, "column": column, "value": text, "was": row[column]} for pk, row in editor.view.items()]
        self.begin(editor, {"cells": cells}, lost)

    @rule(who=editors, name=texts, lost=losses)
    def add(self, who, name, lost):
        cells = [{"row": -1, "column": "name", "value": name, "was": ""}]
        self.begin(self.ready(who), {"add": [{"rows": [-1]}], "cells": cells}, lost)

    @rule(who=editors, place=places, lost=losses)
    def delete(self, who, place, lost):
        if (editor := self.ready(who)).view:
            self.begin(editor, {"delete": [editor.row(place)]}, lost)

    @rule(who=editors, lost=losses)
    def undo(self, who, lost):
        if (editor := self.ready(who)).undoable:
            self.send(editor, editor.undoable.pop(), lost)

    @rule(who=editors, lost=losses)
    def retry(self, who, lost):
        editor = self.editors[who]
        if editor.unanswered:
            self.send(editor, editor.unanswered, lost)

    @invariant()
    def what_was_acknowledged_is_stored_and_nothing_else(self):
        found = self.project.failure_modes.live().values_list("pk", "item__name", *COLUMNS[1:])
        assert {pk: dict(zip(COLUMNS, (item or "", *rest), strict=True)) for pk, item, *rest in found} == self.live()

    def live(self):
        return {pk: row for pk, row in self.rows.items() if pk not in self.deleted}

    def ready(self, who):
        """A page sends its steps in order."""
        self.retry(who, lost=False)
        return self.editors[who]

    def begin(self, editor, body, lost):
        self.send(editor, Step(body, editor.version, editor.moment), lost)

    def send(self, editor, step, lost):
        if "key" not in step.body:
            seen = [{"rows": step.body.get("delete", []), "version": step.version}]
            step.body |= {"key": f"step-{next(self.keys)}", "seen": seen, "own_versions": list(editor.own_versions)}
        answer = editor.client.post(self.address, step.body, headers={"Idempotency-Key": step.body["key"]})
        if step.first_answer:
            assert (answer.status_code, answer.json()) == (200, step.first_answer)
        else:
            assert answer.status_code == self.expected_status(editor, step), answer.json()
            if answer.status_code == 200 and self.store(editor, step, answer.json()):
                step.first_answer = answer.json()
        editor.unanswered = step if lost else None
        if step.first_answer and not lost:
            self.acknowledge(editor, step, step.first_answer)

    def changing(self, step):
        old = [cell for cell in step.body.get("cells", []) if cell["row"] > 0]
        return [cell for cell in old if self.rows[cell["row"]][cell["column"]] != cell["value"]]

    def expected_status(self, editor, step):
        cells = self.changing(step)
        if any(cell["row"] in self.deleted for cell in cells):
            return 400
        unseen = {pk for by, touched in self.log[step.moment :] if by is not editor for pk in touched}
        overwrites = any(self.rows[cell["row"]][cell["column"]] != cell["was"] for cell in cells)
        return 409 if overwrites or (unseen - self.deleted) & set(step.body.get("delete", [])) else 200

    def sharing(self, cell):
        own, column = self.rows[cell["row"]], cell["column"]
        alike = {"item": ("item", "name"), "name": ("item", "name"), "effect": ("item", "name", "effect")}.get(column)
        if not (cell.get("whole_mode") and alike and all(own[name] for name in alike[1:])):
            return [cell["row"]]
        return [pk for pk, row in self.live().items() if all(row[name] == own[name] for name in alike)]

    def store(self, editor, step, outcome):
        """Do to the model what the step should have done. Returns the rows that it changed."""
        before, gone = deepcopy(self.rows), set(self.deleted)
        for cell, reached in [(cell, self.sharing(cell)) for cell in self.changing(step)]:
            for pk in reached:
                self.rows[pk][cell["column"]] = cell["value"]
        if "add" in step.body:
            self.rows[outcome["added"]["-1"]] = dict.fromkeys(COLUMNS, "") | {"name": step.body["cells"][0]["value"]}
        self.deleted = gone - set(step.body.get("restore", [])) | set(step.body.get("delete", []))
        touched = {pk for pk, row in self.rows.items() if row != before.get(pk)} | (gone ^ self.deleted)
        self.log.append((editor, touched))
        return touched

    def acknowledge(self, editor, step, outcome):
        editor.own_versions += outcome["versions"]
        cells = [cell for cell in step.body.get("cells", []) + outcome["followed"] if cell["row"] > 0]
        added, deleted = list(outcome["added"].values()), step.body.get("delete", [])
        for pk in added:
            editor.view[pk] = dict.fromkeys(COLUMNS, "") | {"name": step.body["cells"][0]["value"]}
        for cell in cells:
            editor.view.get(cell["row"], {})[cell["column"]] = cell["value"]
        for pk in deleted:
            editor.view.pop(pk, None)
        if not step.is_undo:
            back = [
                {"row": one["row"], "column": one["column"], "value": one["was"], "was": one["value"]} for one in cells
            ]
            inverse = {"cells": back, "delete": added, "restore": deleted}
            editor.undoable.append(Step(inverse, step.version, step.moment, is_undo=True))


@pytest.mark.slow
def test_whatever_was_acknowledged_is_stored_and_nothing_else(cast):
    clients = [api_client(member) for member in (cast.owner, cast.facilitator)]
    options = settings(max_examples=15, stateful_step_count=25)
    run_state_machine_as_test(lambda: TwoEditors(cast, clients), settings=options)
