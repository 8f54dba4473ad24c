import gzip
import io
import json
import random
import zipfile
from copy import deepcopy

import pytest
from django.db import transaction

from risk import limits
from risk.core.errors import Invalid, Refusal, TooLarge
from risk.documents import json_stream, reader
from risk.documents.snapshot import Snapshot
from risk.exports.report import write_pdf
from risk.ratings.services import ratings
from tests.documents import whole
from tests.support import api_client, page_client, scored, url, work

GONE = object()
SAMPLE = whole.VERSION_1.read_bytes()


def edited(data, path, value):
    data = deepcopy(data)
    *steps, last = (
        [int(step) if step.isdigit() else step for step in path.split(".")] if isinstance(path, str) else path
    )
    inside = data
    for step in steps:
        inside = inside[step]
    if value is GONE:
        del inside[last]
    elif isinstance(inside, list) and last == len(inside):
        inside.append(inside[-1] | value)
    else:
        inside[last] = value
    return data


def refusal(data, kind=Invalid):
    with pytest.raises(kind) as caught:
        reader.read(data if isinstance(data, bytes) else json.dumps(data).encode())
    return str(caught.value)


def test_a_file_of_version_1_imports(cast):
    owner = whole.imported(cast.outsider, SAMPLE)

    assert scored(owner, owner.project.failure_modes.get())["scores"]["rpn"]["value"] == 192


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", "other", "not a Kite FMEA project"),
        ("format_version", 2, "format_version: The file has version 2, and this release reads up to 1"),
        ("format_version", "1", "format_version: Expected a whole number"),
        ("failure_mode", [], 'The file: "failure_mode" is not part of the format'),
        ("project", GONE, "project: Expected an object"),
        ("project.name", " ", "project.name: This is missing"),
        ("project.scales.top", 50, "project.scales: Scales need"),
        ("project.main_method", "criticality", "project.main_method: Criticality can be the main method only"),
        ("members", {}, "members: Expected a list, and found an object"),
        ("members.0.user", 1, 'members[0]: "user" is not part of the format'),
        ("members.0.weight", 0, "members[0].weight: Ensure this value is greater"),
        ("members.0.weight", float("nan"), "members[0].weight: Expected a number, and found NaN"),
        ("members.0.weight", 10**309, "members[0].weight: Expected a number, and found 1000"),
        ("members.1", {}, "members[1].id: It has the same id as members[0]"),
        ("items.0.parent", 1, "items[0].parent: An item cannot be inside itself"),
        ("failure_modes.0.item", 9, "failure_modes[0].item: Nothing in items has the id 9"),
        ("failure_modes.0.cause", "x" * 10_001, "failure_modes[0].cause: This has 10001 characters"),
        ("failure_modes.0.cause", "a\0", "failure_modes[0].cause: This contains a character that cannot"),
        ("failure_modes.0.cause", "\ud800", "failure_modes[0].cause: This contains a character that cannot"),
        ("failure_modes.0.number", 2**31, "failure_modes[0].number: Expected a whole number"),
        ("failure_modes.0.extra", {"Line": 3}, "failure_modes[0].extra: Expected text, and found 3"),
        ("failure_modes.0.extra", dict.fromkeys(map(str, range(257)), "x"), "at most 256 extra columns"),
        ("failure_modes.1", {"id": 2}, "failure_modes[1]: It has the same number as failure_modes[0]"),
        ("assessments.0.severity", "11", "assessments[0].severity: 11 is outside the scale"),
        ("assessments.0.severity", 8, "assessments[0].severity: Expected text, and found 8"),
        ("assessments.0.status", "rejected", "assessments[0]: A rejected assessment needs a review_reason"),
        ("assessments.0.created_at", "2026-03-01", "assessments[0].created_at: Expected a time with its zone"),
        ("assessments.1", {"id": 2}, "assessments[1]: It and assessments[0] both stand"),
        ("actions.0.due", "31.03.2026", "actions[0].due: Expected a date such as 2026-03-31"),
        ("actions.0.status", "closed", 'actions[0].status: Expected one of "open", '),
        ("revisions.0.approved_by", GONE, "revisions[0]: An approval needs both"),
        ("revisions.0.contents.assessments.0.member", 7, "revisions[0].contents.assessments[0].member: Nothing in"),
        ("revisions.0.scores.current.severity", [], "revisions[0].scores.current.severity: Expected a list with one"),
        ("revisions.0.scores.current.tifn_points.0.0", 9, "tifn_points[0]: The six points must be in rising order"),
        ("revisions.0.scores.current.methods.rpn.rank.0", 2, "revisions[0].scores.current.methods.rpn.rank[0]: "),
    ],
    ids=lambda value: str(value)[:30].encode(errors="replace").decode() if isinstance(value, str) else "",
)
def test_a_hand_edited_file_is_refused_with_the_place_and_the_cause(path, value, message):
    assert message in refusal(edited(json.loads(SAMPLE), path, value))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (SAMPLE[:60], "Line 4, column"),
        (b"", "Line 1, column 1"),
        (b"[1, 2]", "not a Kite FMEA project"),
        (b'{"a":\n"\xfc"}', "Line 2: this is not UTF-8"),
        (b'{"a": 1, "a": 2}', 'The key "a" stands twice'),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5000, "thousands of digits"),
        (gzip.compress(SAMPLE)[:-30], "archive is damaged"),
        (b"PK\x03\x04 and nothing more", "archive is damaged"),
    ],
    ids=range(9),
)
def test_a_damaged_file_is_refused_in_words(data, message):
    assert message in refusal(data)


def test_a_spreadsheet_is_not_taken_for_a_document():
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "")

    assert not any(map(reader.is_document, [workbook.getvalue(), b"{Item};S;O;D", b"Failure mode,S,O,D", b""]))


def test_the_limits_on_size_are_named(monkeypatch):
    assert "limit of 20 MB. Put it in a zip" in refusal(b" " * (limits.UPLOAD_BYTES + 1), TooLarge)
    assert "4,000,000 objects" in refusal(gzip.compress(b"[]" * (json_stream.CONTAINERS + 1), 1), TooLarge)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * 2**20)
    assert "unpacks to more than the limit of 2 MB" in refusal(gzip.compress(b" " * 3 * 2**20), TooLarge)


def test_the_limits_of_a_project_hold_for_a_file(monkeypatch):
    data = json.loads(SAMPLE)
    nested = [{"id": 1, "name": "Top"}, *({"id": pk, "name": "Part", "parent": pk - 1} for pk in range(2, 22))]
    crowd = [{"id": pk, "name": "Expert"} for pk in range(1, 202)]

    assert reader.read(json.dumps(data | {"items": nested[:20], "members": crowd[:200]}).encode())
    assert "items[20].parent: Items nest at most 20 deep" in refusal(data | {"items": nested})
    assert "members: A project holds at most 200 members" in refusal(data | {"members": crowd})
    monkeypatch.setattr(limits, "ROWS", 0)
    assert "failure_modes: A project holds at most 0 rows" in refusal(data)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("history.0.after", {"scales": [{"level": []}], "state": [{}], "name": {"a": [1]}}),
        ("history.0", {"entity": "action", "after": {"adopted_at": "2026-13-45T00:00", "created_at": "2026-01-01"}}),
        ("history.0", {"entity": "no_such_thing", "verb": "%s {0}"}),
        ("revisions.0.scores.current.methods", {"other": {"label": "Other", "value": [1], "rank": [1]}}),
        ("revisions.0.scores.current.tifn_points.0", [0] * 6),
        ("revisions.0.scores.current.tifn_points.0", [1, 1, 1, 1, 1, 1.0000000000000002]),
        ("revisions.0.scores.current.probability.0", None),
    ],
    ids=range(7),
)
def test_what_is_odd_but_sound_opens_on_every_page_and_in_the_report(cast, path, value):
    data = json.loads(SAMPLE)
    owner = whole.imported(
        cast.outsider, edited(data, path, data["history"][0] | value if path == "history.0" else value)
    )

    assert {page_client(owner).get(address).status_code for address in pages_of(owner.project)} == {200}
    assert write_pdf(Snapshot.of(owner, owner.project.revisions.get())).startswith(b"%PDF")


@pytest.mark.parametrize("figure", [1e20, 10**20], ids=["as SQLite spells it", "as PostgreSQL does"])
def test_a_large_figure_in_the_history_survives_an_export(cast, figure):
    owner = whole.imported(cast.outsider, edited(json.loads(SAMPLE), "history.0.after", {"trigger": figure}))

    again = whole.imported(cast.owner.user, whole.exported(owner))

    assert again.project.changes.get(after__has_key="trigger").after == {"trigger": 1e20}


ODD = [GONE, None, True, 0, -1, 1, 2, 1.5, 10**30, 1e308, "", " ", "x", "x" * 400, "\0", [], [[]], [1], {}, {"x": {}}]
ODD += ["0001-01-01", "9999-12-31T23:59:59-12:00", "2026-03-01T00:00:00+00:00"]


def places(data, path=()):
    """One place of each kind: of a list's entries, the first that has it."""
    found = {}
    for key, value in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        here = (*path, key)
        for place in (here, *places(value, here)):
            found.setdefault(tuple("*" if isinstance(step, int) else step for step in place), place)
    return list(found.values())


def accepted_edits(data, count, seed):
    """Single edits at random, of which those that the reader does not refuse are returned."""
    draw, everywhere = random.Random(seed), [place for place in places(data) if "levels" not in place]
    for _ in range(count):
        place, value = draw.choice(everywhere), draw.choice(ODD)
        file = json.dumps(edited(data, place, value)).encode()
        try:
            reader.read(file)
        except Refusal:
            continue
        yield place, value, file


def pages_of(project):
    yield from (url(name, project) for name in ("overview", "revisions", "history", "api:revision-list"))
    for revision in project.revisions.all()[:1]:
        yield from (url(name, project, revision) for name in ("revision", "compare_revision", "revision_settings"))
        yield url("revision_row", project, revision, 1)
    for workshop in project.workshops.all():
        yield url("workshop_minutes", project, workshop)


@pytest.mark.slow
def test_any_single_edit_is_refused_or_gives_a_project_that_works(cast):
    whole.fill(cast)
    data = whole.parsed(cast.owner)
    data["revisions"].pop()
    pages, api, tried = page_client(cast.outsider), api_client(cast.outsider), 0

    for place, value, file in accepted_edits(data, 30, seed=1):
        with transaction.atomic():
            owner = whole.imported(cast.outsider, file)
            work()
            assert api.get(url("api:ranking", owner.project)).data["current"], (place, value)
            ratings.check_against_scales(owner.project, owner.project.failure_modes.kept(), "scales")
            for address in pages_of(owner.project):
                assert pages.get(address).status_code in (200, 404), (place, value)
            assert reader.read(whole.exported(owner)), (place, value)
            transaction.set_rollback(True)
        tried += 1

    assert tried > 3
