"""The three main pages over HTTP, beside release 1.0.0: as they stand, and at the first view after a changed rating."""

import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from itertools import count

from tests.benchmarks.reporting import report
from tests.benchmarks.side_by_side import both, in_turns, on_each_database
from tests.serving import eventually

SIZES = (100, 10_000)
PAGES = {"worksheet": "worksheet/", "ranking": "ranking/", "overview": ""}
FASTER = 2


def view(site, size, path):
    """By the plainest client, whose own time is least."""
    cookies = "; ".join(f"{name}={value}" for name, value in site.browser.cookies.items())
    with closing(HTTPConnection("127.0.0.1", site.port)) as connection:
        connection.connect()
        start = time.perf_counter()
        connection.request("GET", f"/projects/{site.projects[size]}/{path}", headers={"Cookie": cookies})
        page = connection.getresponse().read()
        seconds = time.perf_counter() - start
    assert f"{size} rows".encode() in page
    return seconds


def rate(site, size, step):
    project = site.projects[size]
    row = site.api.ranking(project, page_size=1)[0]["id"]
    ratings = {"severity": 9 + step % 2, "occurrence": 10, "detection": 10}
    agreed = {"failure_mode": row, "source": "agreed", "rationale": "Seen in service"}
    site.api.post(f"projects/{project}/assessments/", json=agreed | ratings).raise_for_status()
    # By the database, so that no request has read the new scores before the page does.
    eventually(lambda: not site.sql("SELECT 1 FROM scoring_run WHERE scored < owed"))


def measure(postgres_url):
    with both(postgres_url, SIZES, experts=10) as sites:
        steps = {site: count() for site in sites}
        eventually(lambda: not sites[1].sql("SELECT 1 FROM kite_search_marks LIMIT 1"))
        for name, path in PAGES.items():
            seconds = []
            for size in SIZES:

                def after_edit(site, size=size, path=path):
                    rate(site, size, next(steps[site]))
                    return view(site, size, path)

                old, new = in_turns(sites, lambda site, size=size, path=path: view(site, size, path), 31)
                line = f"{name}, {size:,} rows: {_compared(old, new)}"
                report(f"{line}; after an edit {_compared(*in_turns(sites, after_edit, 7))}", old >= FASTER * new)
                seconds.append(new)
            report(f"  the larger takes {seconds[1] / seconds[0]:.2f} × as long", seconds[1] <= 2 * seconds[0])


def _compared(old, new):
    return f"{new * 1000:.0f} ms against {old * 1000:.0f}, {old / new:.1f} ×"


if __name__ == "__main__":
    sys.exit(on_each_database(measure))
