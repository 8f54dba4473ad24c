"""Searching a worksheet of 100,000 rows over HTTP, beside release 1.0.0. Both must find the same rows."""

import sys
import time
from collections import Counter

from tests.benchmarks import sample_worksheet
from tests.benchmarks.reporting import report
from tests.benchmarks.side_by_side import both, fetched, in_turns, on_each_database
from tests.serving import eventually

ROWS = 100_000
FASTER = 10


def searches():
    """Each with whether the target holds for it. It does not where most of the worksheet is the answer."""
    sample = sample_worksheet.rows(5000)
    texts = [" ".join(row[name] for name in sample_worksheet.TEXTS).lower() for row in sample]
    counts = Counter(word for text in texts for word in set(text.split()) if len(word) > 3)

    def in_share(share):
        return min(counts, key=lambda word: (abs(counts[word] / len(texts) - share), word))

    return {
        "a missing word": ("corrosion", True),
        "a drawing's number": (next(row["extra"] for row in sample if row["extra"])[sample_worksheet.EXTRA], True),
        "a rare word": (in_share(0.002), True),
        "an item above": ("S017", True),
        "two words": (f"{in_share(0.05)} {in_share(0.1)}", True),
        "a common word": (in_share(0.1), True),
        "two letters": ("µm", True),
        "the commonest word": (in_share(1), False),
    }


def measure(postgres_url):
    with both(postgres_url, [ROWS], experts=0) as sites:
        now, found = sites[1], {}

        def search(site, text):
            seconds, answer = fetched(site.api, f"projects/{site.projects[ROWS]}/worksheet/order/", q=text)
            found[site] = answer.json()["ids"]
            return seconds

        start = time.perf_counter()
        eventually(lambda: not now.sql("SELECT 1 FROM kite_search_marks LIMIT 1"), 200)
        report(f"the sweep had indexed them all after {time.perf_counter() - start:.0f} s more")
        if postgres_url:
            now.sql("VACUUM ANALYZE")
        for name, (text, has_target) in searches().items():
            old, new = in_turns(sites, lambda site, text=text: search(site, text), 3)
            assert found[sites[0]] == found[now], name
            go_to = min(fetched(now.browser, f"{now.address}/go-to/", q=text)[0] for _ in range(2))
            line = f"{name}, in {len(found[now]):,} rows: {new * 1000:.0f} ms against {old * 1000:.0f}"
            report(f"{line}, {old / new:.1f} ×; Go to {go_to * 1000:.0f} ms", old >= FASTER * new or not has_target)


if __name__ == "__main__":
    sys.exit(on_each_database(measure))
