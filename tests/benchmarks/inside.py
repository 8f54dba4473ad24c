"""The parts of bench_service that need the installation's own database: `seed` and `rescore`. Each prints JSON."""

import json
import resource
import sys
import time

import django
import numpy as np

EXPERTS = 10
DOUBT = np.array(["", "", "", "", "?", "??"])


def add_ratings(project, rows, count, random):
    """By `count` new experts, who scatter around a level of the row's own."""
    from django.db import connection

    from risk.models import Assessment

    experts = [project.members.create(name=f"Expert {number}").pk for number in range(count)]
    levels = (random.integers(1, 11, (len(rows), 1, 3)) + random.integers(-1, 2, (len(rows), count, 3))).clip(1, 10)
    ratings = np.char.add(levels.astype(str), random.choice(DOUBT, levels.shape)).tolist()
    varying = ["failure_mode_id", "member_id", "severity", "occurrence", "detection"]
    alike = Assessment(project=project)
    fixed = {
        field.column: field.get_db_prep_save(getattr(alike, field.attname), connection)
        for field in Assessment._meta.concrete_fields
        if field.column not in ["id", *varying]
    }
    columns = [*varying, *fixed]
    table, same = f"risk_assessment ({', '.join(columns)})", tuple(fixed.values())
    records = (
        (row.pk, expert, *said, *same)
        for row, of_row in zip(rows, ratings, strict=True)
        for expert, said in zip(experts, of_row, strict=True)
    )
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(columns))})", records)
            return
        with cursor.copy(f"COPY {table} FROM STDIN") as copy:
            for record in records:
                copy.write_row(record)


def seed(size, count):
    """`count` projects of `size` rows, each rated by ten experts."""
    from django.db import connection, transaction

    from risk.models import FailureMode, User, bulk
    from risk.projects.services import projects
    from scoring import runs

    random, ids = np.random.default_rng(size), []
    for _ in range(count):
        with transaction.atomic():
            project = projects.create(User.objects.get(), {"name": f"{size} rows"}).project
            texts = {"effect": "Oil on the floor", "cause": "Worn lip", "detection_control": "Leak test"}
            rows = [FailureMode(project=project, number=n, position=n, name=f"Mode {n}", **texts) for n in range(size)]
            bulk.create(rows)
            add_ratings(project, rows, EXPERTS, random)
        runs.rescore(project.pk)
        ids.append(project.pk)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # As autovacuum would, a minute later.
    return ids


def rescore(project_id, rounds):
    """The best time of a whole run and of the bare fetch of just the columns that scoring needs."""
    from django.db import connection

    from scoring import runs
    from scoring.models import Run, StageScores

    def whole_run():
        Run.objects.filter(pk=project_id).update(layout="", sent_at=None)
        start = time.perf_counter()
        runs.rescore(project_id)
        seconds = time.perf_counter() - start
        assert runs.is_current(Run.objects.get(pk=project_id))
        return seconds

    def bare_fetch():
        cursor, start = connection.connection.cursor(), time.perf_counter()
        columns = "failure_mode_id, member_id, source, severity, occurrence, detection"
        cursor.execute(f"SELECT {columns} FROM risk_assessment WHERE project_id = {project_id}")
        fetched = cursor.fetchall()
        assert fetched
        return time.perf_counter() - start

    whole_run()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    stored = len(StageScores.objects.get(run_id=project_id).packed) / 2**20
    # In turns, which share out the machine's noise.
    run, fetch = map(min, zip(*((whole_run(), bare_fetch()) for _ in range(rounds)), strict=True))
    return {"run": run, "fetch": fetch, "megabytes": peak, "stored": stored}


if __name__ == "__main__":
    django.setup()
    print(json.dumps({"seed": seed, "rescore": rescore}[sys.argv[1]](*map(int, sys.argv[2:]))))
