"""A Dask cluster as workers. It needs the `cluster` extra, and the same files at the same paths on every machine."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any

from dublint.checking.parallel.workers import R, T, Workers
from dublint.model import DublintError
from dublint.rules import all_rules

CONNECT_SECONDS = 15
_AHEAD = 3  # tasks for each of the cluster's threads
_POLL_SECONDS = 5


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
