"""50, then 200 phones and the room's screen on a real `fmea serve`, polling as its pages do.

python -m tests.benchmarks.bench_workshop [PEOPLE]

In every round all vote at the same instant. A delay runs from sending a vote or a reveal until another
screen's poll has brought it, and there is one for each such pair. Half are members and half are guests.
"""

import http.client
import json
import random
import re
import sys
import tempfile
import threading
import time
from bisect import bisect
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from tests.serving import ROOT, Api, eventually, fmea, new_token, serving

ROUNDS = 10
# More votes than this at one instant have no target.
BURST = 50
ROWS = 500
TARGET_SECONDS = 1.5
POLL_SECONDS = int(re.search(r"EVERY = (\d+)", (ROOT / "static/workshops/scene.js").read_text())[1]) / 1000
CSRF = "x" * 32
SIGN_IN = """
from django.test import Client
from risk.models import Member, User
users = [User.objects.get(), *(User.objects.create_user(f"engineer{{n}}") for n in range({count}))]
for user in users:
    Member.objects.get_or_create(project_id={project}, user=user, defaults={{"name": user.username}})
    client = Client()
    client.force_login(user)
    print("cookie", client.cookies.output(attrs=[], header=""))
"""


class Screen:
    """Keeps, for each piece of news, when it came, whether it showed a result, and how many had voted."""

    def __init__(self, address, cookie, news):
        self.host, self.news, self.shown, self.failures, self.polls = urlsplit(address).netloc, news, [], [], []
        self.headers = {"Cookie": f"{cookie}; csrftoken={CSRF}", "X-CSRFToken": CSRF, "Accept": "application/json"}
        self.sender = http.client.HTTPConnection(self.host, timeout=60)

    def ask(self, connection, path, body=None):
        headers = self.headers | ({} if body is None else {"Content-Type": "application/json"})
        try:
            connection.request(
                "GET" if body is None else "POST", path, None if body is None else json.dumps(body), headers
            )
            response = connection.getresponse()
            text = response.read()
        except (OSError, http.client.HTTPException) as error:
            connection.close()
            return self.failures.append(f"{path}: {error!r}")
        if response.status >= 300:
            return self.failures.append(f"{path}: {response.status} {text[:200]}")
        return json.loads(text) if text else None

    def send(self, path, body):
        return self.ask(self.sender, path, body)

    def follow(self, stop, offset):
        connection, pulse, revealed = http.client.HTTPConnection(self.host, timeout=60), "", False
        stop.wait(offset)
        while not stop.wait(POLL_SECONDS):
            start = time.perf_counter()
            news = self.ask(connection, f"{self.news}?seen={pulse}")
            self.polls.append(time.perf_counter() - start)
            if news:
                pulse, html = news["pulse"], news.get("html")
                revealed = 'class="factors"' in html if html else revealed
                counted = re.search(r"<b>(\d+)</b> of \d+ voted", html or "")
                self.shown.append((time.perf_counter(), revealed, news.get("voted", counted and int(counted[1]))))

    def first(self, since, revealed, voted=0):
        later = self.shown[bisect(self.shown, since, key=itemgetter(0)) :]
        found = (at for at, result, count in later if result == revealed and (count or 0) >= voted)
        return next(found, None)


def prepare(folder, server, people):
    api = Api(server.address, new_token(folder))
    project = api.post("projects/", json={"name": "Pump"}).json()["id"]
    modes = [{"name": f"Joint {n} cracks", "effect": "Stops the line", "cause": "Fatigue"} for n in range(ROWS)]
    rows = [row["id"] for row in api.post(f"projects/{project}/failure-modes/", json=modes).json()]
    ratings = [{"failure_mode": row, "severity": 5, "occurrence": 5, "detection": 5} for row in rows]
    api.post(f"projects/{project}/assessments/", json=ratings).raise_for_status()
    workshop = api.post(f"projects/{project}/workshops/").json()
    page = f"/projects/{project}/workshops/{workshop['id']}/"
    signed_in = fmea(folder, "shell", "-c", SIGN_IN.format(project=project, count=people // 2)).stdout
    leader, *cookies = re.findall(r"cookie +(\S+)", signed_in)
    while len(cookies) < people:
        guest = {"code": workshop["invitation"]["code"], "name": f"Guest {len(cookies)}"}
        key = api.post("join/", json=guest, headers={"Authorization": None}).json()["key"]
        cookies.append(f"kite_guest_{workshop['id']}={key}")
    phones = [Screen(server.address, cookie, f"{page}seat/news/") for cookie in cookies]
    for phone in phones[: people // 2]:
        phone.send(f"/api/v1{page}join/", {})
    return f"/api/v1{page}", rows, Screen(server.address, leader, f"{page}news/"), phones


def one_round(api, row, room, phones, pool, chance):
    """The delays of the votes and of the reveal, and how many votes were lost."""
    screens = [room, *phones]
    opened = time.perf_counter()
    room.send(f"{api}open/", {"failure_mode": row})
    eventually(lambda: all(screen.first(opened, revealed=False) for screen in screens))
    time.sleep(1)
    votes = [[str(chance.randint(1, 10)) + chance.choice(["", "", "?"]) for _factor in "SOD"] for _phone in phones]

    def vote(phone, levels):
        phone.send(
            f"{api}vote/", dict(zip(("severity", "occurrence", "detection"), levels, strict=True), failure_mode=row)
        )

    sent = time.perf_counter()
    list(pool.map(vote, phones, votes))
    eventually(lambda: all(screen.first(sent, False, len(phones)) for screen in screens))
    vote_delays = [screen.first(sent, False, n + 1) - sent for screen in screens for n in range(len(phones))]

    sent = time.perf_counter()
    revealed = room.send(f"{api}reveal/", {"failure_mode": row})["rounds"][-1]["votes"]
    eventually(lambda: all(screen.first(sent, revealed=True) for screen in screens))
    counted = [[one["severity"], one["occurrence"], one["detection"]] for one in revealed]
    lost = sum(levels not in counted for levels in votes) + abs(len(counted) - len(votes))
    return vote_delays, [screen.first(sent, revealed=True) - sent for screen in screens], lost


def measure(people):
    chance, stop = random.Random(1), threading.Event()
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server:
        api, rows, room, phones = prepare(Path(folder), server, people)
        screens = [room, *phones]
        with ThreadPoolExecutor(2 * people + 1) as pool:
            following = [pool.submit(screen.follow, stop, chance.random() * POLL_SECONDS) for screen in screens]
            try:
                eventually(lambda: all(screen.shown for screen in screens))
                results = [one_round(api, rows[n // 2], room, phones, pool, chance) for n in range(ROUNDS)]
            finally:
                stop.set()
            for screen in following:
                screen.result()
    vote_delays, reveal_delays, lost = zip(*results, strict=True)
    failures = [failure for screen in screens for failure in screen.failures]
    polls = [seconds for screen in screens for seconds in screen.polls]
    print(f"{people} participants, {ROUNDS} rounds, a poll every {POLL_SECONDS} s")
    print(f"votes lost: {sum(lost)} of {people * ROUNDS}; failed requests: {len(failures)}", *failures[:5], sep="\n  ")
    print(f"{len(polls)} polls, answered in a median of {np.median(polls) * 1000:.1f} ms")
    missed = bool(sum(lost) or failures)
    for name, delays in (("vote", vote_delays), ("reveal", reveal_delays)):
        median, most, worst = np.percentile(delays, [50, 95, 100])
        has_target = name == "reveal" or people <= BURST
        missed |= has_target and most > TARGET_SECONDS
        print(f"{name:>6} on another screen: median {median:.2f} s, 95% {most:.2f} s, worst {worst:.2f} s", end="")
        print(f" (target: 95% within {TARGET_SECONDS} s)" * has_target)
    return missed


if __name__ == "__main__":
    sys.exit(max(measure(int(people)) for people in sys.argv[1:] or (BURST, 200)))
