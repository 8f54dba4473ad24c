"""Seeded runs of mixed requests. Whatever is accepted or refused, the net stays sound."""

import random

import pytest

from risk.columns import FAILURE_LINKS, LINKS, STRENGTHS
from risk.core import text_size
from risk.models import Member, Role
from risk.projects.services import deletion, projects
from risk.revisions.services import copies, revisions
from risk.rows.queries import inheritance
from tests.documents import whole
from tests.structure import flat_sheets, pump
from tests.support import api_client, fresh, page_client, url, work

TEXTS = ("", "-", "Leak", "leak.", "Seal leaks", "Seal leeks", "Lip is worn", "Pump loses oil", "密封 fails", " Grit ")
PLACES = ("", "Pump", "Pump > Seal", "Pump > Seal > Lip", "Tank")


class Team:
    """Each `do_` method sends one request. They may name what is deleted, or no longer fits."""

    def __init__(self, cast, seed, original):
        self.draw, self.original = random.Random(seed), original
        self.owner = projects.create(cast.owner.user, {"name": "Pump", "fmeca": seed % 2, "blind": False})
        self.project = self.owner.project
        expert = Member.objects.create(project=self.project, user=cast.expert.user, name="Ed", role=Role.EXPERT)
        self.api, self.expert, self.accepted = api_client(self.owner), api_client(expert), set()

    def act(self):
        deed = self.draw.choice([name for name in dir(self) if name.startswith("do_")])
        answer = getattr(self, deed)()
        assert answer.status_code < 500
        if answer.status_code < 300:
            self.accepted.add(deed)
        return deed

    def at(self, route, *more):
        return url(f"api:{route}", self.project, *more)

    def any(self, records, *others):
        ids = getattr(self.project, records).order_by("pk").values_list("pk", flat=True)
        return self.draw.choice([*ids, *others] or [1])

    def one(self, route, records):
        return self.at(route, self.any(records))

    def text(self):
        return self.draw.choice(TEXTS)

    def some(self, values, most=2):
        return dict(self.draw.sample(list(values.items()), self.draw.randint(1, most)))

    def row(self):
        values = {text: self.text() for text in LINKS} | {name: self.draw.choice([0, 0.5, 1]) for name in STRENGTHS}
        values |= {link: self.any("failures", None) for link in FAILURE_LINKS.values()}
        values |= {"mode_function": self.any("functions", None), "item": self.any("items", None)}
        return self.some(values | {"mode_ratio": 0.4}, 5)

    def cell(self, row):
        column = self.draw.choice([*LINKS, "item"])
        cell = {"row": row, "column": column, "value": self.text(), "whole_mode": self.draw.random() < 0.5}
        if column == "item":
            return cell | {"value": self.draw.choice(PLACES)}
        link = {"link": self.any("functions" if column == "function" else "failures", 0)}
        return cell | self.draw.choice([{}, {"auto_link": True}, link, link | {"reword": True}])

    def do_add_row(self):
        client = self.draw.choice([self.api, self.expert])
        return client.post(self.at("failure-mode-list"), {"name": "Leak", **self.row()})

    def do_edit_row(self):
        return self.api.patch(self.one("failure-mode-detail", "failure_modes"), self.row())

    def do_type(self):
        rows = [self.any("failure_modes", -1), self.any("failure_modes")]
        cells = [self.cell(self.draw.choice(rows)) for _cell in range(self.draw.randint(1, 4))]
        return self.api.post(self.at("worksheet"), {"add": [{"rows": [-1]}] * (-1 in rows), "cells": cells})

    def do_change_state(self):
        verb = self.draw.choice(["delete", "restore", "restore", "accept"])
        return self.api.post(self.at("worksheet"), {verb: [self.any("failure_modes")]})

    def do_rate(self):
        cell = {"row": self.any("failure_modes"), "column": "severity", "value": str(self.draw.randint(1, 10))}
        return self.api.post(self.at("worksheet"), {"cells": [cell]})

    def do_take_severity(self):
        work()
        return self.api.post(self.at("inherited-severities"), {"failure_mode": self.any("failure_modes")})

    def failure(self):
        return {"text": self.text(), "item": self.any("items", None), "function": self.any("functions", None)}

    def do_add_failure(self):
        return self.api.post(self.at("failure-list"), self.some(self.failure()) | {"text": self.text()})

    def do_edit_failure(self):
        return self.api.patch(self.one("failure-detail", "failures"), self.some(self.failure(), 3))

    def do_merge(self):
        return self.api.post(self.one("failure-merge", "failures"), {"into": self.any("failures")})

    def do_edit_function(self):
        values = {"text": self.text(), "item": self.any("items", None), "serves": [self.any("functions")]}
        return self.api.patch(self.one("function-detail", "functions"), self.some(values | {"requirement": "6 bar"}))

    def do_delete(self):
        kind = self.draw.choice(["item", "function", "failure"])
        return self.api.delete(self.one(f"{kind}-detail", f"{kind}s") + "?detach=true")

    def do_move_item(self):
        return self.api.post(self.one("item-move", "items"), {"parent": self.any("items", None)})

    def do_link(self):
        link = {"cause": self.any("failures"), "effect": self.any("failures")}
        return self.api.post(self.at("failure-links"), link | self.draw.choice([{}, {"strength": "L"}]))

    def do_unlink(self):
        link = self.draw.choice(self.api.get(self.at("failure-links")).json()["results"] or [{}])
        return self.api.post(self.at("failure-links-delete"), link)

    def do_name_source(self):
        sent = {"original": self.original.pk, "failure_modes": [self.any("failure_modes")], "text": self.text()}
        return self.api.post(self.at("failure-source-list"), sent)

    def do_build(self):
        """Others go on working during the review."""
        build = self.api.post(self.at("net-build-list")).json()["id"]
        matches = self.api.get(self.at("net-build-matches", build)).json()["results"]
        self.api.post(self.at("net-build-choose", build), [{"id": one["id"], "chosen": 0} for one in matches])
        self.draw.choice([self.do_edit_row, self.do_edit_failure, self.do_edit_function, self.do_delete])()
        return self.api.post(self.at("net-build-apply", build))

    def do_undo_build(self):
        built = self.project.net_builds.filter(stage="built").first()
        return self.api.post(self.at("net-build-undo", built or 1))


def assert_sound(project, said):
    for row in project.failure_modes.select_related(*LINKS.values()):
        for text, link in LINKS.items():
            if record := getattr(row, link):
                assert (record.text, record.project_id) == (getattr(row, text), project.pk), said
    for failure in project.failures.exclude(function=None).select_related("function"):
        assert failure.item_id == failure.function.item_id, said
    project.refresh_from_db()
    assert project.text_bytes == text_size.of_project(project), said


def links_of(project):
    return list(project.failure_modes.values_list(*(f"{link}__number" for link in LINKS.values()), *STRENGTHS))


def assert_readable(team, revision):
    work()
    project, owner, pages = team.project, fresh(team.owner), page_client(team.owner)
    addresses = [url(name, project) for name in ("history", "net_steps", "structure", "failures", "root_causes")]
    addresses += [url("compare_revision", project, revision), url("failure", project, team.any("failures"))]
    assert {pages.get(address).status_code for address in addresses} == {200}
    of_all = {heir.row: heir.inherited.severity for heir in inheritance.for_member(owner).heirs()}
    for row in project.failure_modes.live():
        alone = inheritance.for_rows(owner, [row]).of_row(row.pk, row.effect_failure_id)
        assert (alone and alone.severity) == of_all.get(row.pk)


@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 25), marks=pytest.mark.long)], ids=["one", "many"])
def test_mixed_work_leaves_a_sound_net_that_can_be_read_moved_and_deleted(cast, seeds):
    original, accepted = pump.build(cast.owner).leaks, set()
    for seed in seeds:
        team = Team(cast, seed, original)
        pump.build(team.owner)
        flat_sheets.add(team.owner, *flat_sheets.PUMP)
        revision = revisions.freeze(fresh(team.owner), {"label": "A"})
        for step in range(80):
            assert_sound(team.project, (seed, step, team.act()))
        assert_readable(team, revision)

        moved = whole.imported(cast.outsider, whole.exported(team.owner))
        assert links_of(moved.project) == links_of(team.project), seed
        for owner in (moved, copies.start(fresh(team.owner), copies.CopyOptions("Copy"))):
            assert_sound(owner.project, seed)
        deletion.delete(team.owner, "Pump")
        accepted |= team.accepted
    assert len(accepted) >= 14
