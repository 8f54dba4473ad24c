"""Record a release for later ones to be tested against: `python -m tests.releases.make VERSION`."""

import gzip
import json
import sys
import tempfile
from pathlib import Path

from tests.installation import installed

# What the API answers about the project, which every later release must still answer.
READS = (
    *("", "members/", "items/", "failure-modes/", "assessments/", "assessments/?superseded=true", "comments/"),
    *("ranking/", "ranking/?stage=residual", "actions/", "software-risks/", "readings/", "criticality/modes/"),
    *("workshops/1/minutes/", "revisions/", "revisions/1/ranking/", "imports/", "history/"),
)
SHEET = "Item,Failure mode,S,O,D,Supplier\n密封件,=Seal leaks,8,0.5%,6?,Northern plant\n"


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


def main(version):
    target = Path(__file__).parent / version
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder, installed(Path(folder)) as site:
        project = fill(site.api)
        site.api.ranking(project)
        answers = {part: answer(site.api, project, part) for part in READS}
        export = site.api.get(f"projects/{project}/export/json/").content
        schema = site.api.get("schema/", headers={"Accept": "application/json"}).content
        site.sql("UPDATE risk_user SET password = '!'")
        site.sql("DELETE FROM knox_authtoken")
        site.sql("DELETE FROM risk_token")
        site.fmea("backup", "database.sqlite3").check_returncode()
        files = {
            "database.sqlite3": Path(folder, "database.sqlite3").read_bytes(),
            "answers.json": json.dumps(answers).encode(),
            "export.json": export,
            "openapi.json": schema,
        }
    for name, contents in files.items():
        (target / f"{name}.gz").write_bytes(gzip.compress(contents, mtime=0))


if __name__ == "__main__":
    main(sys.argv[1])
