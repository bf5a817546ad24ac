"""Other processes to share the work with: on this computer, or on a Dask cluster."""

import gc
import os
import signal
import sys
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any, TypeVar

from dublint.model import DublintError
from dublint.rules import all_rules

T = TypeVar("T")
R = TypeVar("R")

_BYTES_FOR_EACH_PROCESS = 8_000_000  # below this, starting another process takes longer than it saves
_AHEAD = 3  # tasks for each worker, so that none waits while this process is busy with one of its own
# A worker waits while a thread here takes its result from a pipe, a little at each turn that the thread is given.
# At Python's usual 5 ms between turns, it would wait for half of its time.
_SECONDS_BETWEEN_TURNS = 0.0001

CONNECT_SECONDS = 15
_POLL_SECONDS = 5


class Workers(AbstractContextManager["Workers"]):
    """Processes that can run tasks. A task that fails there is run again here, so an error has its own traceback."""

    @abstractmethod
    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """The results in the tasks' order. Only a few tasks are taken ahead, so that memory stays flat."""

    @abstractmethod
    def close(self) -> None:
        """Stop the processes, or let go of them, without waiting for their tasks."""

    def __exit__(self, *_: object) -> None:
        self.close()


def cores() -> int:
    """How many processors this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_workers(input_bytes: int, most: int | None = None) -> AbstractContextManager[Workers | None]:
    """As many processes as the input is worth, up to one for each core. None if this one is enough."""
    count = min(most or cores(), input_bytes // _BYTES_FOR_EACH_PROCESS)
    try:
        return LocalWorkers(count) if count > 1 else nullcontext()
    except (OSError, NotImplementedError):  # some sandboxes allow no other processes
        return nullcontext()


class LocalWorkers(Workers):
    """`count` processes on this computer, of which this is one. The others are started afresh, never forked."""

    def __init__(self, count: int) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        self._usual_turns = sys.getswitchinterval()
        self._others = min(count - 1, 60)  # Windows can wait on no more
        self._pool = ProcessPoolExecutor(self._others, multiprocessing.get_context("spawn"), _prepare)
        for _ in range(self._others):
            self._pool.submit(int)  # they start now, while this process opens the input
        sys.setswitchinterval(_SECONDS_BETWEEN_TURNS)

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """Hand out the tasks, and do one here whenever all the other processes are busy."""
        from concurrent.futures import BrokenExecutor, Future

        waiting: deque[tuple[T, Future[R]]] = deque()

        def first_result() -> R:
            task, future = waiting.popleft()
            try:
                return future.result()
            except Exception:  # the worker was killed, or met an error whose frames only this process can show
                return function(task)

        for task in tasks:
            busy = sum(not future.done() for _, future in waiting)
            future = None
            with suppress(BrokenExecutor):
                future = self._pool.submit(function, task) if busy < _AHEAD * self._others else None
            if future is None:
                future = Future()
                future.set_result(function(task))
            waiting.append((task, future))
            while waiting and (waiting[0][1].done() or len(waiting) > 3 * _AHEAD * self._others):
                yield first_result()
        while waiting:
            yield first_result()

    def close(self) -> None:
        """Stop the other processes, and drop the tasks that have not begun."""
        sys.setswitchinterval(self._usual_turns)
        self._pool.shutdown(wait=False, cancel_futures=True)


def collect_garbage_seldom() -> None:
    """Records make many objects and no cycles, so collecting at the usual pace only costs time."""
    gc.set_threshold(100_000, 20, 20)


def _prepare() -> None:
    import multiprocessing

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process answers Ctrl+C
    threading.Thread(target=end_with_parent, daemon=True).start()
    collect_garbage_seldom()
    all_rules()  # loaded now, while the main process opens the input


class ClusterWorkers(Workers):
    """Dask gives a lost worker's tasks to another. What no worker is left to do is done here."""

    def __init__(self, address: str, paths: Sequence[str]) -> None:
        try:
            from distributed import Client
        except ImportError:
            cause = "--scheduler needs Dask. In Dublint's folder, run: pip install '.[cluster]'"
            raise DublintError(cause) from None
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise DublintError.at(address, f"no Dask scheduler answers here ({error}).") from None
        try:
            self._inspect(address, [os.path.abspath(path) for path in paths])  # noqa: PTH100 - links stay as they are
        except DublintError:
            self.close()
            raise

    def _inspect(self, address: str, paths: list[str]) -> None:
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise DublintError.at(address, "this scheduler has no workers.") from None
        own = version("dublint")
        for worker, theirs in self._client.run(version, "dublint", on_error="return").items():
            if theirs != own:
                raise DublintError.at(address, f"the worker {worker} does not have Dublint {own} installed.")
        for worker, fault in self._client.run(_why_unfit, paths, list(all_rules())).items():
            if fault:
                raise DublintError.at(address, f"the worker {worker} {fault}")

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """Keep a few tasks waiting for each of the cluster's threads, and give the results in order."""
        waiting: deque[tuple[T, Any]] = deque()
        ahead = _AHEAD * max(sum(self._client.nthreads().values()), 1)
        for task in tasks:
            # Dask would look into a bare task or result for keys and futures, and rebuild its tuples.
            waiting.append((task, self._client.submit(partial(_boxed, function, task), pure=False)))
            if len(waiting) >= ahead:
                yield self._result(function, *waiting.popleft())
        while waiting:
            yield self._result(function, *waiting.popleft())

    def _result(self, function: Callable[[T], R], task: T, future: Any) -> R:
        while True:
            try:
                result: R = future.result(timeout=_POLL_SECONDS).result
                return result
            except TimeoutError:
                if self._client.status != "running" or not self._client.nthreads():
                    return function(task)
            except Exception:  # it was killed or cancelled, or met an error whose frames only this process can show
                return function(task)

    def close(self) -> None:
        """Disconnect from the scheduler, which goes on running."""
        self._client.close()


def _boxed(function: Callable[[T], R], task: T) -> SimpleNamespace:
    return SimpleNamespace(result=function(task))


def _why_unfit(paths: list[str], rules: list[str]) -> str | None:
    """This runs on each worker."""
    if unseen := [path for path in paths if not os.path.exists(path)]:  # noqa: PTH110
        return f"can't see {unseen[0]}. Each needs the files at the same paths."
    return None if list(all_rules()) == rules else "has other rules. Each needs the same plug-ins."
