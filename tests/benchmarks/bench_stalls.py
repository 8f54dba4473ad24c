"""How long a bystander waits while others keep the server busy, on SQLite and on PostgreSQL with Redis.

The bystander asks for /healthz and for the overview of another project, one request after another.
"""

import io
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import xlsxwriter

from tests.benchmarks.reporting import report, timed
from tests.benchmarks.side_by_side import on_each_database
from tests.installation import installed
from tests.serving import Api, eventually

CALLERS = 8
TARGET = 5
WORDS = ["seal", "shaft", "bearing", "valve", "spring", "leaks", "cracks", "seizes", "worn", "loose", "hot", "late"]
NEW_TOKENS = f"""
from knox.models import AuthToken
from risk.models import User
for number in range({CALLERS}):
    print("token", AuthToken.objects.create(User.objects.create_user(f"engineer{{number}}"))[1])
"""


def worksheet(rows):
    chance, file = random.Random(rows), io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Item", "Failure mode", "Effect", "Cause", "Detection control", "S", "O", "D"])
        for line in range(1, rows + 1):
            texts = [" ".join(chance.choices(WORDS, k=5)) for _ in range(4)]
            sheet.write_row(line, 0, [f"Part {line // 40}", *texts, *(chance.randint(1, 10) for _ in "SOD")])
    return {"file": ("worksheet.xlsx", file.getvalue())}


class Bystander:
    def __init__(self, site):
        project = site.api.post("projects/from-example/", json={"example": "drilling"}).json()["id"]
        site.api.ranking(project)
        self.session = site.signed_in()
        self.addresses = {"/healthz": f"{site.address}/healthz", "a page": f"{site.address}/projects/{project}/"}
        turns = iter(range(50, -1, -1))
        self.idle = np.median(self.waits(lambda: next(turns)), axis=0)

    def waits(self, goes_on):
        found = []
        while goes_on():
            found.append([timed(self.load, address) for address in self.addresses.values()])
            time.sleep(0.05)
        return np.array(found)

    def load(self, address):
        assert self.session.get(address, allow_redirects=False).status_code == 200

    def beside(self, title, calls, has_target=False):
        start = time.perf_counter()
        with ThreadPoolExecutor(len(calls)) as pool:
            work = [pool.submit(call) for call in calls]
            waits = self.waits(lambda: not all(one.done() for one in work))
        for one in work:
            one.result()
        report(f"{title}, done in {time.perf_counter() - start:.1f} s")
        for name, idle, times in zip(self.addresses, self.idle, waits.T, strict=True):
            # The mean, for a stall is one long wait among many short ones.
            mean, figures = times.mean(), np.percentile(times, [50, 95, 100]) * 1000
            line = f"  {name}: idle {idle * 1000:.1f} ms, mean {mean * 1000:.1f} ms, {mean / idle:.1f} ×"
            line += "; median {:.0f}, 95% {:.0f}, worst {:.0f} ms".format(*figures)
            report(line, mean <= TARGET * idle or not has_target)


def upload(api, file, address="projects/from-file/"):
    answer = api.post(address, files=file, timeout=280)
    assert answer.ok, answer.text
    while answer.status_code == 202:
        time.sleep(0.5)
        answer = api.get(api.base.removesuffix("/api/v1/") + answer.headers["Location"])
    assert answer.json()["status"] == "imported", answer.text


def uploads(bystander, callers):
    file = worksheet(8000)
    bystander.beside("eight uploads of 8,000 rows", [lambda api=api: upload(api, file) for api in callers], True)


def saves(site, bystander):
    project, rows = site.new_project(CALLERS)
    file, imports = worksheet(30_000), f"projects/{project}/imports/"

    def save(row):
        api = site.client()
        job = eventually(lambda: site.sql(f"SELECT id FROM risk_job WHERE project_id = {project}"))[0][0]
        eventually(lambda: api.get(f"projects/{project}/jobs/{job}/").json()["progress"])
        api.patch(f"projects/{project}/failure-modes/{row}/", json={"cause": "Worn"}, timeout=280).raise_for_status()

    calls = [lambda: upload(site.client(), file, imports), *(lambda row=row: save(row) for row in rows)]
    bystander.beside("eight saves during an import of 30,000 rows", calls)


def reports(bystander, callers):
    def report_of(api):
        project = api.post("projects/from-example/", json={"example": "drilling"}).json()["id"]
        return lambda: api.get(f"projects/{project}/export/pdf/").raise_for_status()

    bystander.beside("eight small PDFs", [report_of(api) for api in callers])


def measure(postgres_url):
    with tempfile.TemporaryDirectory() as folder, installed(Path(folder), postgres_url) as site:
        lines = site.fmea("shell", "-c", NEW_TOKENS).stdout.splitlines()
        callers = [Api(site.address, line.split()[1]) for line in lines if line.startswith("token")]
        bystander = Bystander(site)
        reports(bystander, callers)
        uploads(bystander, callers)
        saves(site, bystander)


if __name__ == "__main__":
    sys.exit(on_each_database(measure))
