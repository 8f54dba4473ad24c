"""Fills an empty project with the sample worksheet, by the models of the release in a folder.

python -m tests.benchmarks.filling FOLDER PROJECT ROWS EXPERTS
"""

import sys

import django
import numpy as np

from tests.benchmarks import sample_worksheet
from tests.benchmarks.inside import add_ratings

ITEMS_OF_A_SYSTEM = 25


def fill(project_id, size, experts):
    from django.db import connection, transaction
    from django.db.models import F

    from risk.models import Action, FailureMode, Project
    from scoring import runs
    from scoring.models import Run

    project, sample = Project.objects.get(pk=project_id), sample_worksheet.rows(size)
    with transaction.atomic():
        items = {}
        for index, name in enumerate(dict.fromkeys(row["item"] for row in sample)):
            if index % ITEMS_OF_A_SYSTEM == 0:
                system = project.items.create(name=f"System S{index // ITEMS_OF_A_SYSTEM:03}")
            items[name] = project.items.create(name=name, parent=system)
        rows = []
        for start in range(0, size, 2000):
            rows += FailureMode.objects.bulk_create(
                FailureMode(project=project, number=number, position=number, item=items[row["item"]], **_cells(row))
                for number, row in enumerate(sample[start : start + 2000], start + 1)
            )
        if hasattr(project, "extra_columns"):
            Project.objects.filter(pk=project_id).update(extra_columns=[sample_worksheet.EXTRA])
        if experts:
            add_ratings(project, rows, experts, np.random.default_rng(size))
            Action.objects.bulk_create(
                Action(project=project, failure_mode=row, **said["action"])
                for row, said in zip(rows, sample, strict=True)
                if said["action"]
            )
        Project.objects.filter(pk=project_id).update(version=F("version") + 1)
        Run.objects.update_or_create(project=project, defaults={"owed": project.version + 1})
    runs.rescore(project_id)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # As autovacuum would, a minute later.


def _cells(row):
    return {name: row[name] for name in (*sample_worksheet.TEXTS, "extra")}


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    django.setup()
    fill(*map(int, sys.argv[2:]))
