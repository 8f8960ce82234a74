"""Share an array of cells among all the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.analysis.maps.lattice import Probed
from engine.arrays import Integers

_CHUNK = (4, 1500)


def on_all_cores(count: int, rate_count: int, compute: Callable[[Integers], Probed]) -> Probed:
    """Chunks are interleaved, so that each holds its share of the costly cells."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    chunks = max(min(cores, -(-count // _CHUNK[0])), cores * (count // (cores * _CHUNK[1])))
    found = Probed(np.zeros(count, np.int64), np.zeros((rate_count, count)), np.zeros(count))

    def fill(first: int) -> None:
        cells = np.arange(first, count, chunks)
        with np.errstate(all="ignore"):
            found.labels[cells], found.rates[:, cells], found.turn[cells] = compute(cells)

    with ThreadPoolExecutor(cores, thread_name_prefix="gause-map") as pool:
        list(pool.map(fill, range(chunks)))
    return found
