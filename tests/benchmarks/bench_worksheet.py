"""The worksheet's first page and everyday steps at several sizes, on SQLite. Exits 1 if the target is missed.

python -m tests.benchmarks.bench_worksheet [ROWS ...]
"""

import os
import sys
import time

import django

SIZES = (100, 10_000, 100_000)
MOST_GROWTH = 2
PASTED = 1000


def milliseconds(call, repeats):
    """The least processor time of several calls."""
    best = float("inf")
    for _ in range(repeats):
        start = time.process_time()
        status = call().status_code
        best = min(best, time.process_time() - start)
        assert status == 200, status
    return 1000 * best


def measure(project, reader):
    from tests.grid.forms import AIAG
    from tests.support import page_client, url

    owner, expert = page_client(project.members.get(role="owner")), page_client(reader)
    page, api, order = (url(name, project) for name in ("worksheet", "api:worksheet", "api:worksheet-order"))
    ids = list(project.failure_modes.values_list("pk", flat=True))
    window = {"ids": ",".join(map(str, ids[-80:]))}
    block = {"name": "Leak", "effect": "Oil lost", "cause": "Wear", "severity": "8", "occurrence": "4"}
    new = list(range(-PASTED, 0))
    pasted = [{"row": pk, "column": column, "value": value} for pk in new for column, value in block.items()]

    def step(**body):
        return owner.post(api, body, content_type="application/json")

    def read_form():
        body = {"block": (AIAG * PASTED)[:PASTED], "columns": ["name"]}
        return owner.post(url("api:worksheet-paste", project), body, content_type="application/json")

    def typed():
        return step(cells=[{"row": ids[50], "column": "cause", "value": str(time.time())}])

    figures = {
        "first page": milliseconds(lambda: owner.get(page), 15),
        "first page, rating blind": milliseconds(lambda: expert.get(page), 15),
        "80 rows scrolled to": milliseconds(lambda: owner.get(api, window), 5),
        "list of all rows": milliseconds(lambda: owner.get(order), 3),
        "sort by a score": milliseconds(lambda: owner.get(order, {"sort": "tifn"}), 3),
        "sort by the priority rank": milliseconds(lambda: owner.get(order, {"sort": "priority_rank"}), 3),
        f"a form of {PASTED:,} rows read": milliseconds(read_form, 3),
        "search": milliseconds(lambda: owner.get(order, {"q": "mode 77"}), 3),
        "completion": milliseconds(lambda: owner.get(url("api:completions", project), {"column": "cause"}), 3),
        "a typed cell": milliseconds(typed, 5),
    }
    # To make room in a project that is full.
    step(delete=ids[-min(len(ids) - 60, PASTED + 10) :])
    return figures | {
        "a row added at the top": milliseconds(lambda: step(add=[{"rows": [-1], "after": 0}]), 1),
        f"{PASTED:,} rows pasted": milliseconds(lambda: step(add=[{"rows": new}], cells=pasted), 1),
    }


def main(*sizes):
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    from risk.models import Project, User
    from tests.benchmarks.inside import seed
    from tests.support import add_member, add_user

    sizes = sizes or SIZES
    setup_test_environment()
    call_command("migrate", verbosity=0)
    add_user("owner")
    projects = [Project.objects.get(pk=seed(size, 1)[0]) for size in sizes]
    figures = [measure(project, add_member(project, f"expert{User.objects.count()}")) for project in projects]
    print(f"{'ms of processor time; 10 experts':<34}", *(f"{size:>9,}" for size in sizes))
    for name in figures[0]:
        print(f"  {name:<32}", *(f"{one[name]:>9.0f}" for one in figures))
    growth = figures[1]["first page"] / figures[0]["first page"]
    print(f"The first page takes {growth:.2f} times as long at {sizes[1]:,} rows. Target: at most {MOST_GROWTH}.")
    return growth <= MOST_GROWTH


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    django.setup()
    sys.exit(not main(*map(int, sys.argv[1:])))
