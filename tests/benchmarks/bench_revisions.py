"""Freezing, comparing, the JSON file and the PDF report, on SQLite. The number of rows may be given."""

import gzip
import os
import random
import resource
import sys
import time

import django

ROWS = 10_000
EXPERTS = 3
TEXTS = {
    "function": "Keep oil inside the housing",
    "effect": "Oil on the floor; the pump runs dry",
    "cause": "Lip worn by a scored shaft",
    "prevention_control": "Shaft finish on the drawing",
    "detection_control": "500 h endurance test",
}


def timed(name, call, *arguments):
    start, processor = time.perf_counter(), sum(os.times()[:4])
    result = call(*arguments)
    seconds, busy = time.perf_counter() - start, sum(os.times()[:4]) - processor
    print(f"  {name}: {seconds:.2f} s ({busy:.2f} s of processor time)", flush=True)
    return result


def seeded(size):
    from risk.accounts.services import members
    from risk.projects.services import projects
    from risk.ratings.services import ratings
    from risk.rows.services import rows
    from tests.support import add_user, work

    owner, draw = projects.create(add_user("owner"), {"name": "Pump"}), random.Random(size)
    made = rows.create(owner, [{"name": f"Seal {number} leaks", **TEXTS} for number in range(size)])
    for number in range(EXPERTS):
        expert = members.add_without_account(owner, f"Expert {number}")
        levels = ({name: draw.randint(1, 10) for name in ("severity", "occurrence", "detection")} for _ in made)
        ratings.record(
            owner, [ratings.Entry(row.pk, said, member=expert) for row, said in zip(made, levels, strict=True)]
        )
    work()
    return owner


def main(size=ROWS):
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    from risk.documents import reader
    from risk.documents.snapshot import Snapshot
    from risk.documents.writer import write_json
    from risk.exports.report import write_pdf
    from risk.projects.services import projects
    from risk.revisions.services import document_loader, revisions
    from tests.support import fresh, page_client, url, work

    setup_test_environment()
    call_command("migrate", verbosity=0)
    owner = fresh(seeded(size))
    print(f"{size:,} rows, each rated by {EXPERTS} experts")
    revision = timed("freezing, in the request", revisions.freeze, owner, {"label": "A"})
    timed("its scores, in the worker", work)
    pages = page_client(owner)
    pages.get(url("revisions", owner.project))
    for name, route in {"its page": "revision", "comparing it with now": "compare_revision"}.items():
        assert timed(name, pages.get, url(route, owner.project, revision)).status_code == 200
    file = timed("writing the JSON", lambda: write_json(Snapshot.of(owner)))
    packed = gzip.compress(file, 6)
    print(f"    {len(file) / 2**20:.1f} MB, or {len(packed) / 2**20:.1f} MB compressed")
    document = timed("checking it", reader.read, packed)
    timed("storing it", document_loader.load_document, projects.create(owner.user, {"name": "Empty"}), document)
    pdf = timed("the PDF", lambda: write_pdf(Snapshot.of(owner, revision)))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"    {len(pdf) / 2**20:.1f} MB; typst peaked at no more than {peak:.0f} MB")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    django.setup()
    main(*map(int, sys.argv[1:]))
