"""Printing a figure, and remembering whether its target was met."""

import time

missed = []


def report(line, met=True):
    print(f"  {line}{'' if met else '  MISSED'}", flush=True)
    if not met:
        missed.append(line)


def timed(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start
