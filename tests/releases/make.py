"""Record a release for later ones to be tested against: `python -m tests.releases.make VERSION`."""

import gzip
import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests import services
from tests.installation import installed
from tests.serving import Api, eventually, fmea, serving, with_database

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/database.sqlite3.gz"))]
# What the API answers about the project, which every later release must still answer.
READS = (
    *("", "members/", "items/", "failure-modes/", "assessments/", "assessments/?superseded=true", "comments/"),
    *("ranking/", "ranking/?stage=residual", "actions/", "software-risks/", "readings/", "criticality/modes/"),
    *("workshops/1/minutes/", "revisions/", "revisions/1/ranking/", "imports/", "history/"),
)
SHEET = "Item,Failure mode,S,O,D,Supplier\n密封件,=Seal leaks,8,0.5%,6?,Northern plant\n"
PROJECT = 1
SPREADSHEETS = {
    "aiag.xlsx": "xlsx/",
    "aiag-vda.xlsx": "xlsx/?layout=aiag-vda",
    "worksheet.csv": "csv/",
    "ratings.xlsx": "rating-sheet/",
    "residual-ratings.xlsx": "rating-sheet/?stage=residual",
}
# The projects of jobs.sqlite3.
SMALL, LARGE, UNDONE = 1, 2, 3
LARGE_ROWS = 3100


def stored(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


@contextmanager
def serving_stored(folder, database):
    """The API of a server that is started on these bytes, as after an upgrade."""
    with_database(folder, database)
    with serving(folder) as server:
        yield Api(server.address, fmea(folder, "token", "administrator").stdout.split()[-1])


def answer(api, project, part):
    return api.get(f"projects/{project}/{part}", params={"page_size": 1000}).json()


def fill(api):
    """One project with something of every kind, down to a vote that has not been revealed."""
    project = api.post("projects/from-example/", json={"example": "software"}).json()["id"]

    def send(part, method="post", **body):
        response = api.request(method, f"projects/{project}/{part}", json=body)
        assert response.ok, (part, response.text)
        return response.content and response.json()

    api.post(f"projects/{project}/imports/", files={"file": ("seals.csv", SHEET)}).raise_for_status()
    first, second, third, *_, imported = answer(api, project, "failure-modes/")["results"]
    send("", "patch", fmeca=True, rpn_threshold=200, rule_advice={"124": "Redesign"})
    send(f"items/{imported['item']}/", "patch", failure_rate=2e-6)
    figures = {"mode_ratio": 0.4, "effect_probability": 0.5, "operating_time": 1000, "severity_class": "II"}
    send(f"criticality/modes/{imported['id']}/", "patch", **figures)
    send("assessments/", failure_mode=first["id"], severity=3)
    rejected = send("assessments/", failure_mode=first["id"], severity="(4; 1, 1; 2, 2)")
    send("review/reject/", ids=[rejected["id"]], reason="Rated the wrong effect")
    send("comments/", failure_mode=first["id"], text="See the field reports")
    send("invitations/", role="viewer")
    send(f"failure-modes/{send('failure-modes/', name='Entered twice')['id']}/", "delete")
    workshop = f"workshops/{send('workshops/')['id']}"
    send(f"{workshop}/open/", failure_mode=second["id"])
    send(f"{workshop}/vote/", failure_mode=second["id"], severity=7, occurrence=4, detection="5?")
    send(f"{workshop}/reveal/")
    send(f"{workshop}/agree/", severity=7, occurrence=4, detection=5, reason="As in the last release")
    send(f"{workshop}/open/", failure_mode=third["id"])
    send(f"{workshop}/vote/", failure_mode=third["id"], severity="6-8")
    api.ranking(project)
    send(f"revisions/{send('revisions/', label='A')['id']}/approve/")
    return project


def without_secrets(site):
    """The installation's database."""
    site.sql("UPDATE risk_user SET password = '!'")
    site.sql("DELETE FROM knox_authtoken")
    site.sql("DELETE FROM risk_token")
    site.fmea("backup", "database.sqlite3").check_returncode()
    return (site.folder / "database.sqlite3").read_bytes()


def record_project(folder, release):
    with installed(folder) as site:
        project = fill(site.api)
        site.api.ranking(project)
        return {
            "answers.json": json.dumps({part: answer(site.api, project, part) for part in READS}).encode(),
            "export.json": site.api.get(f"projects/{project}/export/json/").content,
            "openapi.json": site.api.get("schema/", headers={"Accept": "application/json"}).content,
            "database.sqlite3": without_secrets(site),
        }


def spreadsheet(api, name):
    response = api.get(f"projects/{PROJECT}/export/{SPREADSHEETS[name]}")
    assert response.status_code == 200, response.text
    return response.content


def record_spreadsheets(folder, release):
    with serving_stored(folder, stored(release, "database.sqlite3")) as api:
        return {name: spreadsheet(api, name) for name in SPREADSHEETS}


def record_jobs(folder, release):
    """A database with a job of every kind waiting in it: the server had a broker, and no worker."""
    large = "Failure mode,S,O,D\n" + "".join(f"Mode {number},8,4,6\n" for number in range(LARGE_ROWS))
    heavy = SHEET + f"{' ' * 1000}\n" * 2200

    def send(part, sheet=None, **body):
        options = {"files": {"file": ("sheet.csv", sheet)}, "data": body} if sheet else {"json": body}
        response = site.api.post(f"projects/{part}", **options)
        assert response.ok, (part, response.text)
        return response.json()

    with installed(folder) as site, services.Redis() as broker:
        for sheet in (SHEET, large, large):
            done = send("from-file/", sheet)
            site.api.ranking(done["project"])
            eventually(lambda: not site.sql("SELECT 1 FROM risk_job WHERE finished_at IS NULL"))
        site.kill("web")
        site.settings["REDIS_URL"] = broker.url
        site.start("web")
        send(f"{SMALL}/how-sure/", samples=100)
        send(f"{SMALL}/imports/", heavy, dry_run=True)
        send(f"{SMALL}/imports/", heavy.replace("Seal leaks", "Shaft breaks"))
        send(f"{LARGE}/revisions/", label="A")
        send(f"{LARGE}/copies/", name="Copy", actions=False)
        site.api.get(f"projects/{LARGE}/export/xlsx/?layout=aiag-vda").raise_for_status()
        send(f"{UNDONE}/imports/{done['id']}/undo/")
        return {"jobs.sqlite3": without_secrets(site)}


def record_interface(folder, release):
    return {"interface.json": subprocess.check_output([sys.executable, "-m", "tests.releases.interface"])}


def record(release, *recorders):
    for recorder in recorders:
        with tempfile.TemporaryDirectory() as folder:
            for name, contents in recorder(Path(folder), release).items():
                (release / f"{name}.gz").write_bytes(gzip.compress(contents, mtime=0))


if __name__ == "__main__":
    target = Path(__file__).parent / sys.argv[1]
    target.mkdir()
    record(target, record_project, record_spreadsheets, record_jobs, record_interface)
