"""The pages of actions, residual risk, FMECA and software risks, with all of them filled in on every row."""

import os
import random
import statistics
import time
from datetime import timedelta

import django

SIZES = (100, 10_000)
PAGES = ("overview", "actions", "actions_needed", "residual_risk", "software_risks", "criticality")


def seeded(size):
    from django.utils import timezone

    from risk.actions.services import actions
    from risk.models.software import Reading, SoftwareRisk
    from risk.projects.services import projects
    from risk.ratings.services import ratings
    from risk.rows.services import items, rows
    from scoring.scales import FACTORS
    from tests.support import add_user, work

    owner = projects.create(add_user(f"owner{size}"), {"name": "Plant", "fmeca": True, "software_risks": True})
    draw, today = random.Random(size), timezone.localdate()
    parts = list(items.by_name(owner, [f"Part {number}" for number in range(size // 10)]).values())
    owner.project.items.update(failure_rate=2e-6)
    figures = {"mode_ratio": 0.1, "effect_probability": 0.5, "operating_time": 1000, "severity_class": "II"}
    made = rows.create(owner, [{"name": f"Mode {n}", "item": parts[n // 10], **figures} for n in range(size)])
    for stage in ("current", "residual"):
        levels = ({factor: draw.randint(1, 10) for factor in FACTORS} for _ in made)
        ratings.record(owner, [ratings.Entry(row.pk, said, stage) for row, said in zip(made, levels, strict=True)])
    actions.create(
        owner,
        [
            {
                "failure_mode": draw.choice(made),
                "description": "Fit a guard",
                "owner": owner,
                "status": draw.choice(["open", "done"]),
                "due": today + timedelta(days=draw.randint(-50, 50)),
            }
            for _ in made
        ],
    )
    plans = SoftwareRisk.objects.bulk_create(
        SoftwareRisk(project=owner.project, failure_mode=row, metric="Defects", threshold=9) for row in made
    )
    Reading.objects.bulk_create(Reading(risk=plan, value=draw.randint(0, 10)) for plan in plans)
    work()
    return owner


def milliseconds(client, address, *, after_edit):
    """The median processor time. An edit makes a page work out afresh what it keeps about all rows."""
    from django.core.cache import cache

    times = []
    for _ in range(8):
        if after_edit:
            cache.clear()
        start = time.process_time()
        assert client.get(address).status_code == 200
        times.append(time.process_time() - start)
    return statistics.median(times[1:]) * 1000


def main():
    from django.core.management import call_command

    from tests.support import page_client, url

    call_command("migrate", verbosity=0)
    print("Milliseconds of processor time: unchanged project / first view after an edit")
    for size in SIZES:
        owner = seeded(size)
        client = page_client(owner)
        client.defaults["HTTP_HOST"] = "localhost"
        print(f"{size:,} rows")
        for page in PAGES:
            address = url(page, owner.project)
            times = (milliseconds(client, address, after_edit=edited) for edited in (False, True))
            print(f"  {page}: " + " / ".join(f"{taken:.0f}" for taken in times), flush=True)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    django.setup()
    main()
