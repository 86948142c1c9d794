"""Time and memory, for all benchmarks."""

import multiprocessing
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

PASSPHRASE = "a passphrase for a benchmark"


def seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak of resident memory; NaN where the system does not tell it."""


def process(*arguments: object, statuses: Sequence[int] = (0,)) -> Cost:
    """Of a whole Python process with these arguments."""
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    peak = float("nan")
    if sys.platform == "linux":
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode, peak = os.waitstatus_to_exitcode(status), usage.ru_maxrss * 1024 / 1e6
    if child.wait() not in statuses:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return Cost(time.perf_counter() - began, peak)


def _measured(call: Callable[..., Any], *arguments: object) -> tuple[Cost, Any]:
    began, status = time.perf_counter(), Path("/proc/self/status")
    result = call(*arguments)
    took = time.perf_counter() - began
    peak = re.search(r"VmHWM:\s+(\d+)", status.read_text("utf-8")) if status.exists() else None
    return Cost(took, int(peak[1]) * 1024 / 1e6 if peak else float("nan")), result


def apart(call: Callable[..., Any], *arguments: object) -> tuple[Cost, Any]:
    """A call's cost and result in a process of its own, so that the peak is its alone. Imports are not timed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, call, *arguments).result()


def typical(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def against(value: float, *, at_most: float) -> str:
    return f"target {at_most:g}" + ("" if value <= at_most else ", MISSED")
