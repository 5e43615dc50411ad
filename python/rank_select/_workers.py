"""Runs tasks on any executor, and knows what Dask's needs."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from ._native import Stop

Result = TypeVar("Result")


class ClosedError(RuntimeError):
    """The executor takes no more tasks."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Opaque:
    """A value that Dask does not search for futures, item by item."""

    value: Any


def _same(value: Opaque) -> Opaque:
    return value


class Workers:
    def __init__(self, executor: Executor) -> None:
        # A Dask client's own `submit` gives futures of another kind.
        own = getattr(executor, "get_executor", None)
        self.executor: Any = executor if own is None else own()
        if not callable(getattr(self.executor, "submit", None)):
            raise TypeError(f"executor must be an Executor, not {type(executor).__name__}")
        is_dask = type(self.executor).__module__.partition(".")[0] == "distributed"
        self.client: Any = getattr(self.executor, "_client", None) if is_dask else None
        self.are_threads = isinstance(self.executor, ThreadPoolExecutor)

    def count(self) -> int:
        """How many tasks run at once. A cluster may grow."""
        if self.client is None:
            return getattr(self.executor, "_max_workers", None) or max(cores(), 4)
        if self.client.status != "running":
            raise ClosedError("the Dask client is closed")
        return max(1, sum(self.client.nthreads().values()))

    def are_open(self) -> bool:
        try:
            self.count()
            self._submit(Stop(), int, ()).cancel()
        except ClosedError:
            return False
        return True

    def shared(self, value: Opaque) -> object:
        """An argument for many tasks, which Dask sends to each worker once."""
        if self.client is None:
            return value
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(_same, value, pure=False)

    def _submit(self, stop: Stop, run: Callable[..., Result], task: Any) -> Future[Result]:
        try:
            if self.are_threads:
                future = self.executor.submit(stop.run, run, task)
            elif self.client is None:
                future = self.executor.submit(run, *task)
            else:
                # Dask would take a call with equal arguments for one that it has made.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    future = self.executor.submit(run, *task, pure=False)
        except RuntimeError as error:
            raise ClosedError(str(error)) from error
        return cast("Future[Result]", future)

    def in_order(
        self, run: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], are_large: bool = False
    ) -> Iterator[Result]:
        """`Executor.map` that yields as it goes. Of large tasks, only one waits for a worker."""
        pending: deque[Future[Result]] = deque()
        stop = Stop()
        try:
            for task in tasks:
                pending.append(self._submit(stop, run, task))
                del task
                while are_large:
                    running = [future for future in pending if not future.done()]
                    if len(running) <= self.count():
                        break
                    wait(running, timeout=5, return_when=FIRST_COMPLETED)
                while pending and pending[0].done():
                    yield pending.popleft().result()
            while pending:
                pending[0].exception()
                yield pending.popleft().result()
        finally:
            stop.set()
            running = [future for future in pending if not future.cancel()]
            if self.are_threads:
                wait(running, timeout=2)


def on_all_cores(run: Callable[..., Result], tasks: list[tuple[Any, ...]]) -> list[Result]:
    if len(tasks) < 2 or cores() < 2:
        return [run(*task) for task in tasks]
    with ThreadPoolExecutor(min(cores(), len(tasks))) as threads:
        try:
            return list(Workers(threads).in_order(run, tasks))
        except ClosedError:
            # The system has no thread to spare, or Python is ending.
            return [run(*task) for task in tasks]
