"""Proposing, building and undoing the net of a flat worksheet, and the pages that go with it. On SQLite.

In the sample worksheet, an effect in five is made the mode of an item above, and a tenth of those get a slip.
"""

import os
import random
import resource
import sys
import time

import django

from tests.benchmarks import sample_worksheet
from tests.benchmarks.reporting import missed, report

SIZES = (10_000, 100_000)
ITEMS_OF_A_SYSTEM = 25
# Of the cost of a row in the smallest project. Comparing each text with every other would make it ten.
MOST_GROWTH = 2


def seeded(size):
    from risk.projects.services import projects
    from risk.rows.services import items, rows
    from tests.support import add_user, work

    owner, sample = projects.create(add_user(f"owner{size}"), {"name": "Plant"}), sample_worksheet.rows(size)
    names, chance = list(dict.fromkeys(row["item"] for row in sample)), random.Random(size)
    paths = {name: (*dict.fromkeys([names[at - at % ITEMS_OF_A_SYSTEM], name]),) for at, name in enumerate(names)}
    ids, modes, entries = items.add_paths(owner, paths.values())[0], {}, []
    for row in sample:
        path, entry = paths[row["item"]], {name: row[name] for name in sample_worksheet.TEXTS}
        if len(path) == 1:
            modes.setdefault(path, []).append(row["name"])
        elif (turn := chance.random()) < 0.2:
            entry["effect"] = chance.choice(modes[path[:1]]) + "s" * (turn < 0.02)
        entries.append(entry | {"item": ids[path]})
    for start in range(0, size, 5000):
        rows.create(owner, entries[start : start + 5000])
    work()
    return owner


def measured(size):
    from risk.core.garbage_collection import collecting_rarely
    from risk.structure.services import net_builds
    from tests.support import fresh, page_client, url, work

    owner, seconds = seeded(size), {}
    client = page_client(owner)
    client.defaults["HTTP_HOST"] = "localhost"

    def step(name, call):
        start = time.process_time()
        answer = call()
        with collecting_rarely():
            work()
        seconds[name] = time.process_time() - start
        report(f"{name}: {seconds[name]:.2f} s")
        return answer

    def page(route):
        assert client.get(url(route, owner.project)).status_code == 200

    page("build_net")
    print(f"{size:,} rows")
    build = step("Proposing", lambda: net_builds.propose(fresh(owner)))
    step("A page of the review", lambda: page("build_net"))
    step("Building", lambda: net_builds.apply(fresh(owner), build.pk))
    step("The seven steps", lambda: page("net_steps"))
    step("Undoing", lambda: net_builds.undo(fresh(owner), build.pk))
    build.refresh_from_db()
    assert build.undone["cells"] == build.built["cells"] == 4 * size, build.error
    report(f"Proposed: {build.proposed}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    report(f"Peak memory: {peak:,.0f} MB")
    return sum(seconds.values()) / size


def main():
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    small, large = map(measured, SIZES)
    report(f"A row of the larger costs {large / small:.1f} times as much", large / small <= MOST_GROWTH)
    sys.exit(bool(missed))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    django.setup()
    main()
