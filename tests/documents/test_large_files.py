"""An export that is larger than any other upload may be. The limits are made small here, instead of the files large."""

import gzip
import io
import json
import tracemalloc
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from risk import limits
from risk.core.errors import Invalid, TooLarge
from risk.documents import json_stream, json_upload, reader, spool
from risk.exports import services as exports
from risk.models import Member
from risk.projects.services import projects
from risk.rows.services import rows
from tests.documents import whole
from tests.documents.test_damaged_files import SAMPLE, edited, refusal
from tests.documents.test_round_trip import without_importer, zipped
from tests.imports.files import upload
from tests.support import add_row, add_user, api_client, rate, url, work

HEADING = b'{"format": "kite-fmea", "format_version": 1, "project": {"name": "Pump"}, '


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(json_upload, "CHUNK_BYTES", 50)
    monkeypatch.setattr(spool, "BATCH_CHARACTERS", 100)


@pytest.mark.slow
def test_a_file_read_in_pieces_gives_the_same_project(cast, request):
    whole.fill(cast)
    file = whole.exported(cast.owner)

    def held(owner):
        data = whole.renumbered(without_importer(whole.parsed(owner), owner))
        return {name: data[name] for name in data.keys() - {"history", "workshops", "minutes"}}, len(data["history"])

    at_once = held(whole.imported(cast.outsider, file))
    request.getfixturevalue("in_pieces")

    assert isinstance(reader.read(file).sections["assessments"], spool.Spool)
    assert held(whole.imported(add_user("elsewhere"), file)) == at_once


def test_a_fault_in_a_later_piece_is_named_by_its_place_in_the_file(in_pieces):
    data = edited(json.loads(SAMPLE), "assessments.1", {"id": 2})

    assert "assessments[1]: It and assessments[0] both stand" in refusal(data)
    assert "Line 301: this is not UTF-8" in refusal(HEADING + b"\n" * 300 + b'"\xfc": 1}')


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=30),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(VALUES, max_size=4), VALUES, st.booleans(), st.integers(4, 40), st.integers(0, 400))
def test_wherever_the_pieces_end_the_values_and_the_faults_are_those_of_the_whole(history, other, escaped, size, cut):
    text = json.dumps({"history": history, "other": other}, ensure_ascii=escaped, indent=1)
    text = text[:cut] + text[cut + 1 :]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_upload, "CHUNK_BYTES", size)
        try:
            expected = json.loads(text)
        except json.JSONDecodeError as error:
            with pytest.raises(Invalid, match=f"Line {error.lineno}, column {error.colno}:"):
                json_upload.parse(text.encode())
        else:
            assert json_upload.parse(text.encode()) == expected


def test_memory_does_not_grow_with_the_text(monkeypatch):
    monkeypatch.setattr(json_upload, "CHUNK_BYTES", 2**15)
    monkeypatch.setattr(spool, "BATCH_CHARACTERS", 2**16)
    lines = [{"id": number, "number": number, "effect": f"{number} " + "leak " * 1900} for number in range(1, 1001)]
    text = HEADING + b'"failure_modes": %b}' % json.dumps(lines).encode()
    file = gzip.compress(text, 1)

    tracemalloc.start()
    counts = reader.read(file).counts
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert counts["failure_modes"] == 1000
    assert peak < len(text) / 4


@pytest.mark.services
def test_an_export_past_the_limits_of_other_files_is_imported(api, pages, cast, monkeypatch):
    rows.create(cast.owner, [{"name": f"Seal {number}", "effect": "Oil leaks. " * 200} for number in range(30)])
    for name, size in {"UPLOAD_BYTES": 2**10, "UNPACKED_BYTES": 2**15, "EXPORT_BYTES": 2**14}.items():
        monkeypatch.setattr(limits, name, size)
    monkeypatch.setitem(exports.KINDS, "json", replace(exports.KINDS["json"], quick=2))
    plain, packed = (api.get(url("api:export", cast.project, "json"), query) for query in ({}, {"gzip": "true"}))
    work()

    text, saved = api.get(plain["Location"]).getvalue(), pages.get(url("export", cast.project, "json"))

    assert len(json.loads(text)["failure_modes"]) == 30
    assert saved["Content-Disposition"].endswith('Pump.json.gz"')
    assert gzip.decompress(saved.content) == gzip.decompress(api.get(packed["Location"]).content) == text
    assert len(text) > limits.UNPACKED_BYTES
    assert "cannot be imported" not in pages.get(url("exports", cast.project)).text
    for file in (saved.content, zipped(text)):
        assert len(file) > limits.UPLOAD_BYTES
        owner = projects.create(cast.outsider, {"name": "Empty"})
        assert upload(api_client(owner), owner.project, file, "pump.json.gz").status_code in (201, 202)
        work()
        assert owner.project.failure_modes.count() == 30


def test_an_export_too_large_to_import_says_so(pages, cast, monkeypatch):
    monkeypatch.setattr(limits, "EXPORT_BYTES", 100)
    monkeypatch.setitem(exports.KINDS, "json", replace(exports.KINDS["json"], quick=-1))
    pages.get(url("export", cast.project, "json"))
    work()

    assert "so it cannot be imported" in pages.get(url("exports", cast.project)).text


def test_the_command_imports_an_export_of_any_size(cast, tmp_path, monkeypatch):
    rate(cast.expert, add_row(cast.owner), 8, 4, 6)
    file, output = tmp_path / "pump.json.gz", io.StringIO()
    file.write_bytes(gzip.compress(whole.exported(cast.owner)))
    monkeypatch.setattr(limits, "EXPORT_BYTES", 100)
    monkeypatch.setattr(json_upload, "RECORDS", 1)
    assert "can import it with fmea import_project" in refusal(file.read_bytes(), TooLarge)

    call_command("import_project", str(file), "outsider", member="Expert", stdout=output)

    owner = Member.objects.get(user=cast.outsider)
    assert (str(owner.project_id), owner.project.name) == (output.getvalue().split()[-1], "Pump")
    assert (owner.role, owner.assessments.get().severity) == ("owner", "8")


def test_the_command_names_what_is_wrong_and_stores_nothing(cast, tmp_path):
    file = tmp_path / "pump.json"
    with pytest.raises(CommandError, match="cannot be read"):
        call_command("import_project", str(file), "outsider")
    file.write_bytes(SAMPLE[:60])
    with pytest.raises(CommandError, match=r"pump\.json: Line 4"):
        call_command("import_project", str(file), "outsider")
    file.write_bytes(SAMPLE)
    with pytest.raises(CommandError, match='"Nobody" names 0'):
        call_command("import_project", str(file), "outsider", member="Nobody")

    assert not cast.outsider.memberships.exists()


def test_a_gzip_file_of_several_parts_does_not_pass_for_a_small_one():
    file = gzip.compress(HEADING + b" " * 2**22) + gzip.compress(b"}")

    assert json_upload.unpacked_size(file) > 2**22


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (b" " * 6 * 2**20, "unpacks to more than the limit of 5 MB"),
        (b" " * 3 * 2**20, "one entry of the file passes the limit of 1 MB"),
        (b'"history": ["' + b"x" * 4 * 2**20, "one entry of the file passes the limit of 1 MB"),
        (b", ".join(b'"%d": "%b"' % (key, b"x" * 2**18) for key in range(8)), "one entry of the file passes"),
        (b'"history": [' + b"{}," * 2**17, "more than the limit of 10,000 objects"),
        (b'"history": [' + b"0," * 2000, "history: a section holds at most 1,000 records"),
    ],
    ids=["bulk", "space", "a text", "many texts", "objects", "records"],
)
def test_an_archive_that_only_starts_like_an_export_is_refused(monkeypatch, pack, rest, message):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    monkeypatch.setattr(json_stream, "CONTAINERS", 10_000)
    monkeypatch.setattr(json_upload, "RECORDS", 1000)

    assert message in refusal(pack(HEADING + rest), TooLarge)
