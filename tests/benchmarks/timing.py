"""What the benchmarks share."""

import statistics
import subprocess
import sys
import time
from typing import NamedTuple


class Line(NamedTuple):
    work: str
    ours: str
    beside: str = ""
    reach: str = ""
    holds: bool | None = None


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turn(*works, runs):
    """Return each one's median time. They take turns, so that a busy spell of the machine hits them alike."""
    for work in works:
        work()
    return [
        statistics.median(times)
        for times in zip(*([seconds(work) for work in works] for _ in range(runs)), strict=True)
    ]


def shown(time):
    return f"{time:.3g} s" if time >= 1 else f"{1000 * time:.3g} ms"


def python(*words):
    return subprocess.run(
        [sys.executable, *map(str, words)], check=True, capture_output=True, text=True
    ).stdout


def alone(module, call):
    """Return the seconds that a call takes in a process of its own, and that process's peak memory in MB."""
    script = f"""import {module}, resource, sys, timing
work = {module}.{call}
took = timing.seconds(work)
print(took, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))"""
    took, memory = python("-c", script).split()[-2:]
    return float(took), float(memory)
