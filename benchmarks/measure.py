"""Timing, peak memory and made-up triangles for the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np


def seconds(work: Callable[[], Any], repeats: int = 5, calls: int = 1) -> float:
    """The median time of one call, over `repeats` rounds of `calls` calls."""
    rounds = []
    for _ in range(repeats):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        rounds.append((time.perf_counter() - start) / calls)
    return median(rounds)


def in_turns(ours: Callable[[], Any], calls: int, peer: Callable[[], Any], rounds: int = 15) -> tuple[float, float]:
    """Both medians, from alternating rounds, so that a busy machine slows both alike."""
    times = [(seconds(ours, 1, calls), seconds(peer, 1)) for _ in range(rounds)]
    return median(own for own, _ in times), median(other for _, other in times)


def python(*words: object) -> str:
    """What a fresh interpreter prints."""
    return subprocess.check_output([sys.executable, *map(str, words)], text=True)


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":
        # getrusage would report the parent's peak, which a new process inherits.
        from pathlib import Path

        return int(Path("/proc/self/status").read_text(encoding="ascii").split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def spelled(time: float) -> str:
    return f"{time:,.2f} s" if time >= 1 else f"{1000 * time:.3g} ms"


def made_up_triangle(size: int, seed: int = 1) -> np.ndarray:
    """Cumulative payments with a decaying pattern and gamma noise."""
    random = np.random.default_rng(seed)
    means = 1e6 * random.uniform(0.8, 1.2, (size, 1)) * np.exp(-4 * np.arange(size) / size)
    amounts = np.cumsum(random.gamma(means / 5000, 5000), axis=1)
    return np.where(np.add.outer(np.arange(size), np.arange(size)) < size, amounts, np.nan)


def made_up_segment(size: int, seed: int = 1) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Paid, incurred and premium."""
    paid, still_to_come = made_up_triangle(size, seed), 2e5 * size * np.exp(-4 * np.arange(1, size + 1) / size)
    return (
        paid,
        paid + still_to_come * np.random.default_rng(seed + 1).lognormal(0, 0.2, paid.shape),
        np.full(size, 4e5 * size),
    )


def measured_command(*words: object) -> tuple[float, float]:
    """The seconds and peak megabytes of a `qis4` command in a fresh interpreter."""
    script = "import xladdin.cli as c; assert not c.main(); import benchmarks.measure as m; print(m.peak_megabytes())"
    start = time.perf_counter()
    megabytes = float(python("-c", script, *words).split()[-1])
    return time.perf_counter() - start, megabytes


def command_cost(*words: object) -> str:
    time, megabytes = measured_command(*words)
    return f"{spelled(time)}, {megabytes:,.0f} MB"
