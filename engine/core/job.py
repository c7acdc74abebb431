"""The resources of one computation. None of them changes its result."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import partial
from types import ModuleType
from typing import TypeVar

from threadpoolctl import threadpool_limits

from engine.core.cache import Cache
from engine.core.fits import Elsewhere, Fit, note_fits
from engine.core.progress import Cancelled, Pause, Progress, portion, silent, step

Item = TypeVar("Item")
Result = TypeVar("Result")

SECONDS_BETWEEN_CANCEL_CHECKS = 0.1
SECONDS_TO_START_A_PROCESS = 3.0  # Nearly all of it goes on imports.
MOST_PROCESSES = 8  # Each holds its own copy of those imports.
_STARTING = threading.Lock()


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process runs its parent's main module again, which may be a user's script. Ours need nothing from it."""
    with _STARTING:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


@dataclass(frozen=True)
class Job:
    progress: Progress = silent
    workers: int = field(default_factory=all_cores)
    cache: Cache = field(default_factory=Cache)
    executor: Callable[[int], Executor] = ThreadPoolExecutor

    def part(self, start: float, end: float) -> "Job":
        return replace(self, progress=portion(self.progress, start, end))

    def step(self, index: int, count: int) -> "Job":
        return replace(self, progress=step(self.progress, index, count))

    def map(self, work: Callable[[Item, Pause], Result], items: Sequence[Item], stage: str) -> Iterator[Result]:
        """Results in the order of `items`, with few in flight, so that memory stays flat.

        Work that can take over a tenth of a second calls the `Pause` that it is given, which is where cancel strikes.
        """
        if self.workers == 1 or len(items) == 1:
            for index, item in enumerate(items):
                pause = partial(self.progress, index / len(items), stage)
                pause()
                yield work(item, pause)
            return
        # The workers already fill the cores; BLAS threads on top of them only fight for the cache.
        with threadpool_limits(1):
            yield from self._map_on_pool(work, items, stage)

    def map_apart(
        self, work: Callable[[Item], Result], items: Sequence[Item], stage: str, seconds: float
    ) -> list[Result]:
        """For short pieces of work that hold the interpreter's lock, and would take about `seconds` in all.

        They go to other processes if that repays starting them, so `work` and `items` must pickle.
        """
        workers = min(self.workers, len(items), int(seconds / SECONDS_TO_START_A_PROCESS), MOST_PROCESSES)
        if workers > 1:
            # Where a machine forbids or kills other processes, this one gives the same results more slowly.
            with suppress(BrokenExecutor, OSError):
                return self._map_on_processes(work, items, stage, workers)
        return list(replace(self, workers=1).map(lambda item, pause: work(item), items, stage))

    def _map_on_processes(
        self, work: Callable[[Item], Result], items: Sequence[Item], stage: str, workers: int
    ) -> list[Result]:
        # Forking a process that has threads is unsafe. Ctrl+C is for this process alone to handle.
        spawn = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(workers, spawn, signal.signal, (signal.SIGINT, signal.SIG_IGN))
        futures: list[Future[tuple[Result, list[Fit]]]] = []
        try:
            with _main_hidden():
                futures.extend(pool.submit(Elsewhere(work), item) for item in items)
            done = [self._awaited(future, index / len(items), stage) for index, future in enumerate(futures)]
            note_fits(fit for _, fits in done for fit in fits)
            return [result for result, _ in done]
        finally:
            # By hand, since a pool that is not waited for may be collected before it acts on `cancel_futures`.
            for future in futures:
                future.cancel()
            pool.shutdown(wait=False)

    def _awaited(self, future: Future[Result], done: float, stage: str) -> Result:
        self.progress(done, stage)
        while not wait([future], SECONDS_BETWEEN_CANCEL_CHECKS).done:
            self.progress(done, stage)
        return future.result()

    def _map_on_pool(
        self, work: Callable[[Item, Pause], Result], items: Sequence[Item], stage: str
    ) -> Iterator[Result]:
        stopping = threading.Event()

        def pause() -> None:
            if stopping.is_set():
                raise Cancelled

        pool = self.executor(self.workers)
        try:
            flying: deque[Future[Result]] = deque()
            for index in range(len(items)):
                ahead = items[index + len(flying) : index + 2 * self.workers]
                flying.extend([pool.submit(copy_context().run, work, item, pause) for item in ahead])
                yield self._awaited(flying.popleft(), index / len(items), stage)
        finally:
            stopping.set()
            pool.shutdown(cancel_futures=True)
