"""Work spread over all cores, with a progress bar. The heavy loops release the interpreter."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], title: str | None = None
) -> list[Result]:
    """Results in the items' order, so the number of cores never changes a model."""
    pool = ThreadPoolExecutor(core_count())
    try:
        results = pool.map(work, items)
        return list(tqdm(results, title, len(items), leave=False, disable=None if title else True))
    finally:
        pool.shutdown(cancel_futures=True)
