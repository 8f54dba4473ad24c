import gzip
import io
import json
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from risk import limits
from risk.accounts.services import members
from risk.core import record_types, scoreboard
from risk.core.errors import Conflict, Forbidden, Invalid
from risk.documents import reader
from risk.models import Change, Member, Project
from risk.models.workshops import Participant, Workshop
from risk.projects.services import projects
from risk.ratings.services import ratings
from risk.revisions.services import document_loader, revisions
from risk.rows.services import rows
from risk.workshops.services import decisions, lifecycle, rounds, voting
from scoring.scales import FACTORS
from tests.documents import whole
from tests.documents.whole import exported, imported, renumbered
from tests.support import add_row, add_user, api_client, fresh, page_client, rate, url, work


@pytest.fixture
def file(cast):
    whole.fill(cast)
    return exported(cast.owner)


def without_importer(data, importer):
    """What an import adds is its own owner, and its own entries in the history."""
    history = [one for one in data["history"] if one["actor"].endswith(document_loader.FROM_A_FILE)]
    return data | {"members": [one for one in data["members"] if one["id"] != importer.pk], "history": history}


def all_scores(member):
    work()
    return [scoreboard.for_member(fresh(member), stage).scores.rows() for stage in ("current", "residual")]


def test_an_imported_project_is_the_same_project(cast, file):
    owner = imported(cast.outsider, file)

    before, after = json.loads(file), without_importer(json.loads(exported(owner)), owner)
    assert after["project"] == before["project"]
    before, after = renumbered(before), renumbered(after)
    # The import ends the workshop that was running.
    assert (len(before.pop("minutes")), len(after.pop("minutes"))) == (0, 1)
    differing_by_design = {"workshops": ["ended_at"], "history": ["actor", "version", "entity_id"]}
    for section, names in differing_by_design.items():
        for record in before[section] + after[section]:
            for name in names:
                record.pop(name, None)
    assert after == before
    assert all_scores(owner) == all_scores(cast.owner)


@pytest.mark.services
def test_a_project_moves_through_the_export_and_import_routes(cast, api, file):
    download = api.get(f"/api/v1/projects/{cast.project.pk}/export/json/")
    owner = projects.create(cast.outsider, {"name": "Empty"})
    address = f"/api/v1/projects/{owner.project_id}/imports/"
    client = api_client(owner)

    damaged = client.post(address, {"file": SimpleUploadedFile("Pump.json", download.getvalue()[:-40])}, "multipart")
    sound = client.post(address, {"file": SimpleUploadedFile("Pump.zip", zipped(download.getvalue()))}, "multipart")

    assert (damaged.status_code, sound.status_code) == (400, 201)
    assert "not valid JSON" in damaged.data["detail"]
    assert all_scores(owner) == all_scores(cast.owner)
    assert page_client(owner).get(url("history", owner.project)).status_code == 200


def test_the_sample_fills_every_field_of_the_format(cast, file):
    """Or the test above would pass over it."""
    lifecycle.end(cast.owner, cast.project.workshops.get().pk)
    data = json.loads(exported(cast.owner))
    for section in record_types.IN_THE_FILE:
        assert {name for one in data[section.name] for name in one} >= set(section.fields), section.name
    assert set(data["project"]) == set(record_types.PROJECT.fields)


def test_imported_history_keeps_its_order_its_writes_and_its_subjects(cast, file):
    owner = imported(cast.outsider, file)

    old = list(cast.project.changes.order_by("pk"))
    new = list(owner.project.changes.filter(user=None).order_by("pk"))
    assert len({change.version for change in new}) == len({change.version for change in old})
    assert max(change.version for change in new) < owner.project.version
    assert {change.entity_id for change in new if change.entity == "action"} == {
        action.pk for action in owner.project.actions.all()
    }


def test_a_file_gives_nobody_access_and_speaks_for_no_account(cast, file):
    owner = imported(cast.outsider, file)

    project = owner.project
    assert list(project.members.exclude(user=None)) == [owner]
    assert not owner.assessments.exists()
    assert set(project.changes.values_list("user", flat=True)) == {None, cast.outsider.pk}
    assert "owner (from a file)" in project.changes.values_list("actor", flat=True)
    assert "owner" not in project.changes.values_list("actor", flat=True)
    assert [one.approval_is_imported for one in project.revisions.all()] == [True, False]
    assert api_client(cast.owner).get(url("api:project-detail", project)).status_code == 404


def test_the_importers_own_name_in_a_file_is_not_taken_for_them(cast, file):
    owner = imported(cast.owner.user, file)

    assert owner.project.members.filter(name="owner").count() == 2
    assert not owner.assessments.exists()


def test_a_file_holds_no_sealed_vote_and_no_secret(cast, file):
    workshop = Workshop.objects.get()
    text = file.decode()

    secrets = [workshop.link_token, f'"{workshop.code}"', Participant.objects.exclude(key_digest="").get().key_digest]
    for secret in ["1.125, 1.125", *secrets, "@example.com", cast.owner.user.password]:
        assert len(secret) > 5
        assert secret not in text
    rounds.reveal(cast.facilitator, workshop.pk)
    assert "1.125, 1.125" in exported(cast.owner).decode()


def test_an_imported_workshop_is_over(cast, file):
    workshop = imported(cast.outsider, file).project.workshops.get()

    assert (workshop.state, workshop.code, workshop.link_token) == ("ended", "", "")


def test_a_blind_expert_exports_nothing_of_a_colleagues_rating_until_they_have_rated(cast):
    row = add_row(cast.owner)
    rate(cast.owner, row, "(7.125; 1, 1; 2, 2)", 4, 6, rationale="My private reason")
    work()
    workshop = lifecycle.start(fresh(cast.owner), {"title": "Review"})
    rounds.open_row(cast.owner, workshop.pk, row.pk)
    voting.cast(cast.owner, workshop.pk, row.pk, {"detection": "5"})
    rounds.reveal(cast.owner, workshop.pk)
    decisions.accept_pool(cast.owner, workshop.pk)
    revision = revisions.freeze(cast.owner, {"label": "A"})

    for file in (exported(cast.expert), exported(cast.expert, revision)):
        data = json.loads(file)
        assert b"7.125" not in file
        assert b"private" not in file
        assert data["revisions"][0]["scores"]["current"]["severity"] == [None]
        assert not data.get("votes")
        assert not any("severity" in topic for topic in data.get("topics", []))
        assert "blind rating" in reader.read(file).notices[0]

    rate(cast.expert, row, 3, 3, 3)
    data = json.loads(exported(cast.expert))
    assert data["revisions"][0]["scores"]["current"]["severity"] == [7]
    assert (len(data["votes"]), data["topics"][0]["severity"]) == (1, "7")


def test_a_revision_exports_as_the_project_that_it_froze(cast):
    row = add_row(cast.owner, levels=(8, 4, 6))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    rate(cast.owner, row, 2, 2, 2)
    add_row(cast.owner, "Later")

    owner = imported(cast.outsider, exported(cast.owner, revision))

    assert [row["scores"]["rpn"]["value"] for row in all_scores(owner)[0]] == [192]
    assert owner.project.revisions.get().label == "A"


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Pump.json", data)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "wrap", [gzip.compress, zipped, lambda data: b"\xef\xbb\xbf" + data, lambda data: data.decode().encode("utf-16")]
)
def test_a_file_may_be_compressed_or_saved_again_by_an_editor(cast, wrap):
    add_row(cast.owner, "密封")
    data = wrap(exported(cast.owner))

    assert reader.is_document(data)
    assert reader.read(data).sections["failure_modes"][0]["name"] == "密封"


def test_a_file_written_by_hand_needs_only_what_has_no_default(cast):
    data = {
        "format": "kite-fmea",
        "format_version": 1,
        "project": {"name": "By hand"},
        "members": [{"id": 1, "name": "Design engineer"}],
        "failure_modes": [{"id": 1, "number": 7, "name": "Seal leaks"}],
        "assessments": [
            {"id": 1, "failure_mode": 1, "member": 1, "severity": "Major", "occurrence": "4", "detection": "2"}
        ],
    }

    owner = imported(cast.outsider, data)

    assert all_scores(owner)[0][0]["scores"]["rpn"]["value"] == 56
    assert owner.project.assessments.get().severity == "7 - Major"
    assert add_row(owner).number == 8


def test_a_file_fills_only_an_empty_project_and_only_for_an_owner(cast):
    document = reader.read(exported(cast.owner))
    with pytest.raises(Forbidden):
        document_loader.load_document(cast.facilitator, document)
    add_row(cast.owner)
    with pytest.raises(Conflict, match="not empty"):
        document_loader.load_document(cast.owner, document)


def test_a_project_at_the_limit_of_members_can_move(cast, monkeypatch):
    monkeypatch.setattr(limits, "MEMBERS", 4)
    file = exported(cast.owner)

    owner = imported(cast.outsider, file)

    assert sorted(owner.project.members.active().values_list("name", flat=True)) == [
        "expert",
        "facilitator",
        "outsider",
        "viewer",
    ]
    crowded = projects.create(cast.outsider, {"name": "Crowded"})
    members.add_without_account(crowded, "Supplier's engineer")
    with pytest.raises(Invalid, match="limit of 4 members"):
        document_loader.load_document(crowded, reader.read(file))


def test_a_fault_found_while_storing_leaves_nothing(cast, file):
    data = json.loads(file)
    first = data["failure_modes"][0]
    data["failure_modes"][1] |= {"item": first["item"], "mode_ratio": 0.7}
    owner = projects.create(cast.outsider, {"name": "Empty"})
    before = Member.objects.count(), Change.objects.count()

    with pytest.raises(Invalid, match=r'"Seal" come to 1\.1'):
        document_loader.load_document(owner, reader.read(json.dumps(data).encode()))

    assert (Member.objects.count(), Change.objects.count()) == before
    assert Project.objects.get(pk=owner.project_id).name == "Empty"


TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=12)
RATING = st.sampled_from(["", "1", "3?", "2-4", "H", "2.5??", "(3; 1, 1; 1.5, 2)"])
SAID = st.tuples(st.integers(0, 2), st.sampled_from(["current", "residual"]), st.tuples(RATING, RATING, RATING))
ROW = st.tuples(
    TEXT, st.dictionaries(TEXT.filter(str.strip), TEXT, max_size=2), st.lists(SAID, max_size=4), st.booleans()
)
SETTINGS = st.fixed_dictionaries(
    {
        "scales": st.sampled_from(["5-level", "10-level"]),
        "aggregation": st.sampled_from(Project.Aggregation.values),
        "defuzzifier": st.sampled_from(Project.Defuzzifier.values),
        "description": TEXT,
    }
)


@pytest.mark.slow
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(SETTINGS, st.lists(ROW, max_size=4), st.floats(0.001, 1000))
def test_any_project_keeps_its_text_and_scores_through_a_file(cast, chosen, lines, weight):
    with transaction.atomic():
        projects.update(cast.owner, chosen)
        members.update(cast.owner, cast.expert.pk, {"weight": weight})
        for name, extra, said, deleted in lines:
            row = add_row(cast.owner, name, extra=extra)
            for who, stage, levels in said:
                rater = (cast.owner, cast.facilitator, cast.expert)[who]
                ratings.record(rater, [ratings.Entry(row.pk, dict(zip(FACTORS, levels, strict=True)), stage)])
            if deleted:
                rows.delete(cast.owner, [row.pk])
        revisions.freeze(cast.owner, {"label": "A"})
        file = exported(cast.owner)

        owner = imported(add_user("elsewhere"), file)

        before, after = json.loads(file), without_importer(json.loads(exported(owner)), owner)
        assert after["project"] == before["project"]
        for section in ("failure_modes", "assessments", "revisions"):
            assert renumbered(after)[section] == renumbered(before)[section]
        assert all_scores(owner) == all_scores(cast.owner)
        transaction.set_rollback(True)
