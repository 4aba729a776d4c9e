"""Simulation of statistics in blocks that fit the cache, each with a seed of its own."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np

from ..checks import Floats

Draw = Callable[[np.random.Generator, int, int], Floats]  # (rng, rows, n) → sorted rows.
Progress = Callable[[Iterable[Any], int], Iterable[Any]]  # Passes on so many items, and shows it.

BLOCK = 2**16  # Values in a block. It fixes the random streams, so seeded results depend on it.
BATCH = 3 * BLOCK  # Values evaluated at once where blocks are grouped. Results do not depend on it.
MAX_THREADS = 4  # Each holds a few blocks, and a block is at least one whole sample.


def pareto_logs(rng: np.random.Generator, rows: int, n: int, shape: float = 1.0) -> Floats:
    """Sorted logs of Pareto samples, with no sort.

    log X is exponential, and the gaps between exponential order statistics are independent
    exponentials with rates n, n − 1, ..., 1 (Rényi's representation).
    """
    gaps = rng.standard_exponential((rows, n))
    gaps *= _mean_gaps(n, shape)
    return np.cumsum(gaps, axis=-1, out=gaps)


@lru_cache(maxsize=1)
def _mean_gaps(n: int, shape: float) -> Floats:
    return 1 / (np.arange(n, 0.0, -1) * shape)


def in_blocks(
    draw: Draw,
    compute: Callable[[Floats], Floats],
    count: int,
    n: int,
    seed: np.random.SeedSequence,
    *,
    threaded: bool = True,
    grouped: bool = False,
    progress: Progress | None = None,
) -> Floats:
    """Join ``compute(draw(rng, rows, n))`` along the last axis, for ``count`` samples in all.

    The result depends on the seed, and not on the number of threads. ``grouped`` computes on
    several blocks at once, which suits cheap statistics: threads wait for each other at every
    NumPy call, so fewer and longer calls are faster.
    """
    # Once glibc has seen a buffer this large freed, it keeps freed memory for reuse. Otherwise
    # every block's temporaries are fresh pages, and faulting them in takes half the time.
    most_kept = 31 * 2**20  # Bytes. It learns from no buffer of 32 MiB or more.
    np.empty(most_kept, dtype=np.uint8)
    rows = max(1, BLOCK // n)
    starts = range(0, count, rows)
    step = max(1, BATCH // (rows * n)) if grouped else 1
    batches = [starts[i : i + step] for i in range(0, len(starts), step)]

    def block(start: int) -> Floats:
        stream = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, start))
        return draw(np.random.Generator(np.random.SFC64(stream)), min(rows, count - start), n)

    def batch(its_starts: range) -> Floats:
        blocks = [block(start) for start in its_starts]
        return compute(np.concatenate(blocks) if len(blocks) > 1 else blocks[0])

    def join(parts: Iterable[Floats]) -> Floats:
        shown = progress(parts, len(batches)) if progress else parts
        return np.concatenate(list(shown), axis=-1)

    blocks_per_thread = 4  # Starting a thread pays only if it gets several.
    threads = min(usable_cores(), MAX_THREADS, len(starts) // blocks_per_thread)
    if not threaded or threads <= 1:
        return join(map(batch, batches))
    pool = ThreadPoolExecutor(threads)
    try:
        return join(pool.map(batch, batches))
    finally:
        pool.shutdown(cancel_futures=True)  # Or Ctrl-C would wait for every block.


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
