"""Reading and scoring large xlsx files, against openpyxl only loading one. Exits 1 if a target is missed.

python -m tests.benchmarks reading
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter

HEADER = [
    "ID", "Item", "Function", "Failure mode", "Effect", "Severity", "Cause", "Occurrence", "Prevention control",
    "Detection control", "Detection", "RPN", "Recommended action", "Owner", "Due date",
]  # fmt: skip
REPEATS = 3
MOST_GROWTH = 12
MOST_MEGABYTES = 1024


def write_worksheet(path, size):
    chance = random.Random(1)
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("FMEA")
        sheet.write_row(0, 0, HEADER)
        for n in range(1, size + 1):
            s, o, d = (chance.randint(1, 10) for _ in range(3))
            analysis = [f"Part {n // 50}", f"Hold load {n // 10}", f"Joint {n // 2} cracks", f"Stops line {n % 300}"]
            controls = [f"Design rule {n % 200}", f"Bench test {n % 150}"]
            action = [f"Review joint {n}", f"Team {n % 12}", f"2026-{n % 12 + 1:02}-15"] if n % 3 == 0 else []
            sheet.write_row(n, 0, [n, *analysis, s, f"Fatigue at weld {n}", o, *controls, d, s * o * d, *action])


def cpu_seconds():
    """Of this process and the one that reads the workbook. They take turns, and other load does not count."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def measure(tool, path):
    """Runs in a new process, so that nothing is cached. Imports are not timed."""
    import openpyxl

    from risk.spreadsheets.reading import read_worksheet
    from scoring import Settings
    from scoring.scores import score_panel

    start = cpu_seconds()
    if tool == "openpyxl":
        rows = openpyxl.load_workbook(path).active.max_row - 1
    else:
        worksheet = read_worksheet(Path(path).read_bytes(), path)
        rows = int((score_panel(worksheet.panel(), Settings())["tifn"].ranks > 0).sum())
    seconds = cpu_seconds() - start
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(json.dumps([seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), rows]))


def run(tool, path, size):
    command = [sys.executable, "-m", __spec__.name, tool, str(path)]
    seconds, megabytes, rows = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    if rows != size:
        sys.exit(f"{tool} read {rows} rows of {size}")
    return seconds, megabytes


def main():
    cases = [("openpyxl", 10_000), ("kite", 10_000), ("kite", 100_000)]
    with tempfile.TemporaryDirectory() as folder:
        paths = {size: Path(folder, f"{size}.xlsx") for _, size in cases}
        for size, path in paths.items():
            write_worksheet(path, size)
        rounds = [[run(tool, paths[size], size) for tool, size in cases] for _ in range(REPEATS)]
    (loading, _), (small, _), (large, megabytes) = map(min, zip(*rounds, strict=True))
    targets = {
        f"10,000 rows read and scored: {small:.2f} s; openpyxl loads them in {loading:.2f} s": small < loading,
        f"100,000 rows: {large:.2f} s, {large / small:.1f} times as long (at most {MOST_GROWTH})": (
            large <= MOST_GROWTH * small
        ),
        f"100,000 rows: {megabytes:.0f} MB in both processes (at most {MOST_MEGABYTES})": megabytes <= MOST_MEGABYTES,
    }
    for figure, met in targets.items():
        print("ok    " if met else "MISSED", figure)
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(measure(*sys.argv[1:]) if sys.argv[1:] else main())
