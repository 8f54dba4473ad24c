"""A net of 10,000 failures and 30,000 links: a failure's page beside a net of 100, and rescoring beside no net."""

import os
import random
import statistics
import subprocess
import sys
import time

import django

from tests.benchmarks.reporting import report
from tests.benchmarks.side_by_side import on_each_database

SMALL, LARGE = 100, 10_000
# The share of the failures on each level, from the effects on the user down.
LEVELS = (0.05, 0.15, 0.3, 0.5)
# Of the links, those that point the wrong way, and so tie much of the net into loops.
BACKWARDS = 0.01
SAMPLED, ROUNDS, PAIRS = 20, 3, 40


def chains(size, draw):
    """Cause, mode and effect of one and a half rows for each failure, with no link twice: three links for each."""
    ids = iter(range(size))
    levels = [[next(ids) for _ in range(round(share * size))] for share in LEVELS]
    found, links = [], set()
    while len(links) < 3 * size:
        level = draw.choice([1, 2, 2, 2])
        cause, mode, effect = (draw.choice(levels[level + step]) for step in (1, 0, -1))
        if draw.random() < 2 * BACKWARDS:
            effect = draw.choice(levels[-1])
        if links.isdisjoint(new := {(cause, mode), (mode, effect)}):
            links |= new
            found.append((cause, mode, effect))
    return found


def seeded(size, *, linked=True):
    import numpy as np

    from risk.projects.services import projects
    from risk.rows.services import items, rows
    from risk.structure.services import failures
    from tests.benchmarks.inside import EXPERTS, add_ratings
    from tests.support import add_user, work

    owner, draw = projects.create(add_user(f"owner{size}{linked}"), {"name": "Plant"}), random.Random(size)
    parts = list(items.by_name(owner, [f"Part {number}" for number in range(size // 10)]).values())
    entries = [{"item": parts[n // 10], "text": f"Failure {n} of a part that wears too soon"} for n in range(size)]
    made = failures.create(owner, entries) if linked else []
    lines = []
    for chain in chains(size, draw):
        line = dict(zip(("cause", "name", "effect"), (entries[n]["text"] for n in chain), strict=True))
        strengths = {name: draw.choice([1, 0.85, 0.6, 0.35]) for name in ("cause_strength", "effect_strength")}
        if linked:
            line |= dict(
                zip(("cause_failure", "mode_failure", "effect_failure"), (made[n] for n in chain), strict=True)
            )
            line |= strengths
        lines.append(line | {"item": entries[chain[1]]["item"]})
    add_ratings(owner.project, rows.create(owner, lines), EXPERTS, np.random.default_rng(size))
    work()
    return owner, made


def seconds(client, address, owner=None):
    """With `owner`, the first view after one of their edits, when nothing that was kept of the net holds."""
    from risk.projects.services import projects

    if owner:
        projects.update(owner, {"description": str(random.random())})
    start = time.perf_counter()
    assert client.get(address).status_code == 200
    return time.perf_counter() - start


def pages(sites):
    from tests.support import page_client, url

    clients = [page_client(owner) for owner, _made in sites]
    for client in clients:
        client.defaults["HTTP_HOST"] = "localhost"
    for is_edited, label in ((False, "a failure's page"), (True, "its first view after an edit")):
        times = [[], []]
        for step in range(SAMPLED):
            # The same places in both nets, on every level. In turns, which share out the machine's noise.
            addresses = [made[step * len(made) // SAMPLED].get_absolute_url() for _owner, made in sites]
            turns = [
                [
                    seconds(client, address, is_edited and site[0])
                    for client, address, site in zip(clients, addresses, sites, strict=True)
                ]
                for _round in range(ROUNDS)
            ]
            for own, taken in zip(times, zip(*turns, strict=True), strict=True):
                own.append(min(taken))
        small, large = map(statistics.mean, times)
        report(f"{label}: {large * 1000:.0f} ms against {small * 1000:.0f}, {large / small:.2f} ×", large <= 2 * small)
    owner, made = sites[1]
    others = {name: url(name, owner.project) for name in ("failures", "root_causes", "checks", "net_steps")}
    others["root causes of two effects"] = f"{others['root_causes']}?effect={made[0].pk}&effect={made[1].pk}"
    for name, address in others.items():
        report(f"{name}: {min(seconds(clients[1], address) for _round in range(3)) * 1000:.0f} ms")


def rescoring(linked, flat):
    from scoring import runs
    from scoring.models import Run

    def run(project):
        Run.objects.filter(pk=project.pk).update(layout="", sent_at=None)
        start = time.perf_counter()
        runs.rescore(project.pk)
        taken = time.perf_counter() - start
        assert runs.is_current(Run.objects.get(pk=project.pk))
        return taken

    # Each goes first in half of the pairs. A pair shares the machine's speed of that moment, so its ratio is steady.
    pairs = [(run(linked), run(flat)) if turn % 2 else (run(flat), run(linked))[::-1] for turn in range(PAIRS)]
    net, plain = map(statistics.median, zip(*pairs, strict=True))
    slower = statistics.median(one / other for one, other in pairs) - 1
    report(f"rescoring: {net * 1000:.0f} ms against {plain * 1000:.0f} with no net, {slower:+.0%}", slower <= 0.1)


def inside():
    from django.core.management import call_command
    from django.db import connection

    from risk.rows.queries.nets import Net
    from tests.support import fresh

    call_command("migrate", verbosity=0)
    sites, (flat, _none) = [seeded(SMALL), seeded(LARGE)], seeded(LARGE, linked=False)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # As autovacuum would, a minute later.
    net = Net.of(fresh(sites[1][0]).project).map
    links, looping = sum(map(len, net.effects.values())), sum(map(len, net.loops))
    report(f"{LARGE:,} failures and {links:,} links; {looping:,} failures are in loops")
    pages(sites)
    rescoring(sites[1][0].project, flat.project)


def measure(postgres_url):
    settings = {"DJANGO_SETTINGS_MODULE": "tests.settings", "DATABASE_URL": postgres_url or "", "REDIS_URL": ""}
    if subprocess.run(
        [sys.executable, "-m", __spec__.name, "inside"], env=os.environ | settings, check=False
    ).returncode:
        report("on this database", met=False)


if __name__ == "__main__":
    if sys.argv[1:] == ["inside"]:
        from tests.benchmarks.reporting import missed

        django.setup()
        inside()
        sys.exit(bool(missed))
    sys.exit(on_each_database(measure))
