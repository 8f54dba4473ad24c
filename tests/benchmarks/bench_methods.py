"""Speed of the ranking methods and of rank sampling, beside their peers. Exits 1 on a missed target."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec

import numpy as np

from scoring import METHODS, Settings, default_scales
from scoring.aggregation import AGGREGATIONS
from scoring.methods.inference import rule_inputs
from scoring.panel import Panel
from scoring.robustness import rank_spread
from scoring.rule_base import CONDITIONS, DEFAULT_RULES
from scoring.scales import FACTORS
from scoring.scores import score_panel
from scoring.team import pool
from scoring.weights import weight_triangles
from tests.scoring.by_definition import mamdani_on_a_grid

ROWS, EXPERTS = 10_000, 10
SETTINGS = Settings()


def random_panel(rows):
    """Experts of unequal weight, who stray up to two levels from each row's own level and are often in doubt."""
    random = np.random.default_rng(0)
    ratings = {}
    for factor in FACTORS:
        levels = (random.integers(1, 11, (rows, 1)) + random.integers(-2, 3, (rows, EXPERTS))).clip(1, 10)
        marks = random.choice(["", "", "?", "??"], levels.shape)
        ratings[factor] = np.strings.add(levels.astype(str), marks).ravel().tolist()
    row, expert = np.indices((rows, EXPERTS)).reshape(2, -1)
    return Panel.parse(ratings, default_scales(), row=row, expert=expert, weight=1 + expert % 3)


def best_of(repeats, work):
    """The shortest wall time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def met(label, value, *, at_least=-np.inf, at_most=np.inf):
    good = at_least <= value <= at_most
    target = f"at least {at_least:g}" if np.isfinite(at_least) else f"at most {at_most:g}"
    print(f"  {label}: {value:.3g} (target: {target}){'' if good else '  MISSED'}")
    return good


def bench_rescoring(panel):
    print(f"Pooling and every method, {ROWS:,} rows x {EXPERTS} experts")
    for aggregation in AGGREGATIONS:
        settings = Settings(aggregation=aggregation)
        seconds, _ = best_of(7, lambda settings=settings: score_panel(panel, settings, METHODS))
        print(f"  {aggregation}: {seconds * 1e3:.1f} ms")


def ferrifuzz_system():
    import ferrifuzz

    grades = list("abcde")
    system = ferrifuzz.FuzzySystem(resolution=200)
    for factor in FACTORS:
        system.add_input(ferrifuzz.Variable(factor, 1, 10).automf(grades))
    system.add_output(ferrifuzz.Variable("risk", 1, 10).automf(grades))
    for condition, concluded in zip(CONDITIONS, DEFAULT_RULES, strict=True):
        premise = " AND ".join(f"{factor} IS {grades[at]}" for factor, at in zip(FACTORS, condition, strict=True))
        system += f"IF {premise} THEN risk IS {grades[concluded]}"
    return system


def bench_mamdani(team):
    seconds, ours = best_of(50, lambda: METHODS["mamdani"].compute(team, SETTINGS))
    print(f"mamdani, {ROWS:,} rows: {seconds * 1e3:.2f} ms")
    levels = rule_inputs(team)
    true = np.array([mamdani_on_a_grid(row, DEFAULT_RULES) for row in zip(*levels, strict=True)])
    yield met("greatest relative error", np.abs(ours / true - 1).max(), at_most=1e-4)
    if not find_spec("ferrifuzz"):
        print("  not compared: ferrifuzz is not installed (see tests/benchmarks/peers.txt)")
        return
    system, inputs = ferrifuzz_system(), dict(zip(FACTORS, levels, strict=True))
    peer_seconds, theirs = best_of(50, lambda: system.compute_batch(inputs)["risk"])
    print(f"  ferrifuzz: {peer_seconds * 1e3:.1f} ms")
    yield met("its greatest relative difference from ours", np.abs(theirs / ours - 1).max(), at_most=0.02)
    yield met("times as fast", peer_seconds / seconds, at_least=10)


def bench_topsis(team):
    seconds, ours = best_of(50, lambda: METHODS["weighted_topsis"].compute(team, SETTINGS))
    print(f"weighted_topsis, {ROWS:,} rows: {seconds * 1e3:.2f} ms")
    if not find_spec("pyfdm"):
        print("  not compared: pyfdm is not installed (see tests/benchmarks/peers.txt)")
        return
    from pyfdm.methods import fTOPSIS

    views = [pooled.level_view for pooled in team]
    matrix = np.array([(view.start, view.middle, view.end) for view in views]).transpose(2, 0, 1).copy()
    # pyfdm divides by each criterion's largest point unless it is told otherwise.
    peer = fTOPSIS(normalization=lambda matrix, types: matrix / team.scales.top)
    peer_seconds, theirs = best_of(5, lambda: peer(matrix, weight_triangles(SETTINGS.weights), np.ones(3)))
    print(f"  pyfdm: {peer_seconds * 1e3:.0f} ms")
    yield met("its greatest relative difference from ours", np.abs(theirs / ours - 1).max(), at_most=1e-9)
    yield met("times as fast", peer_seconds / seconds, at_least=100)


def sampling_cost(rows, repeats):
    """Seconds, and the whole process's peak memory in MB."""
    panel = random_panel(rows)
    seconds, _ = best_of(repeats, lambda: rank_spread(panel, SETTINGS, "tifn", samples=1000))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def uniform_cost():
    return best_of(5, lambda: np.random.default_rng(0).random(30_000_000))[0]


def in_a_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def bench_sampling():
    uniform = in_a_new_process(uniform_cost)
    small, small_memory = in_a_new_process(sampling_cost, 1000, 3)
    large, large_memory = in_a_new_process(sampling_cost, 10_000, 3)
    print(f"1,000 samples, {EXPERTS} experts: {small:.2f} s for 1,000 rows, {large:.2f} s for 10,000")
    print(f"  30 million uniform numbers: {uniform:.3f} s")
    yield met("1,000 rows, in multiples of that", small / uniform, at_most=40)
    yield met("10,000 rows, in multiples of 1,000", large / small, at_most=12)
    yield met("peak memory, MB", max(small_memory, large_memory), at_most=500)


def main():
    # Sampling goes first: a child's peak memory starts at its parent's.
    results = list(bench_sampling())
    panel = random_panel(ROWS)
    team = pool(panel)
    bench_rescoring(panel)
    results += [*bench_mamdani(team), *bench_topsis(team)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
