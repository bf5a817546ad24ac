"""Long work in the server. A job runs outside any request, says how far it has got, and can be cancelled."""

import logging
import secrets
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import Any, Generic, Literal, TypeVar

from dublint.model import ConflictError, DublintError
from dublint.workspace.workspace import Workspace

T = TypeVar("T")

_RUNNING_AT_ONCE = 8
_ENDED_JOBS_KEPT = 20


class Cancelled(BaseException):
    """Raised in cancelled work by its next progress call. As with Ctrl+C, `except Exception` lets it through."""


@dataclass(eq=False)
class Progress:
    """How long work reports its stage, and learns that it is to stop. Outside a job, pass a new one."""

    stage: str = "Working"
    share: float | None = None  # of the stage, where that can be told
    can_cancel: bool = True
    is_cancelled: bool = False

    def report(self, stage: str, share: float | None = None) -> None:
        """Say what is being done now. Raises `Cancelled` if the work is to stop."""
        if self.is_cancelled and self.can_cancel:
            raise Cancelled
        self.stage, self.share = stage, share

    def counter(self, stage: str, total: int) -> Callable[[int], None]:
        """A callback to be told how many are done. The share is unknown after the last, since more work follows."""
        return lambda done: self.report(stage, done / total if done < total else None)

    def counting(self, stage: str, items: Iterable[T], total: int) -> Iterator[T]:
        """The items, each reported as it is taken."""
        tell = self.counter(stage, total)
        for done, item in enumerate(items, 1):
            tell(done)
            yield item

    def last_chance_to_cancel(self) -> None:
        """Call this before writing what can't be rolled back. If it returns, the work runs to its end."""
        self.report(self.stage)
        self.can_cancel = False


class Job(Progress, Generic[T]):
    """One run of long work, with its progress and its outcome."""

    def __init__(self, pool: ThreadPoolExecutor, label: str, work: Callable[[Progress], T], subject: object) -> None:
        super().__init__("Waiting for other work to end")
        self.id, self.label, self.subject = secrets.token_hex(8), label, subject
        self._future: Future[T] = pool.submit(self._run, work)

    def _run(self, work: Callable[[Progress], T]) -> T:
        self.report("Working")
        try:
            return work(self)
        except BaseException as error:
            if not isinstance(error, DublintError | Cancelled):  # no request may be waiting to log it
                logging.getLogger(__name__).exception("The job %r failed", self.label)
            # The error is kept, and its frames would keep temporary files and open transactions.
            traceback.clear_frames(error.__traceback__)
            raise

    @property
    def state(self) -> Literal["running", "done", "failed", "cancelled"]:
        """A job is running until its work has stopped. It is done if it was cancelled too late."""
        if not self._future.done():
            return "running"
        if self._future.cancelled() or isinstance(self._future.exception(), Cancelled):
            return "cancelled"
        return "failed" if self._future.exception() else "done"

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the end, for so many seconds at most, and say whether it has come."""
        with suppress(TimeoutError, CancelledError):
            self._future.exception(seconds)
        return self._future.done()

    def cancel(self) -> None:
        """Have the work stop at its next progress call. A job that has not begun never does."""
        self.is_cancelled = True
        self._future.cancel()

    def result(self) -> T:
        """Wait for what the work returns, or raise what it raised."""
        self.wait()
        if self.state == "cancelled":
            raise ConflictError("This was cancelled, so nothing was changed.")
        return self._future.result()


class Jobs:
    """A workspace's jobs. A few run at once, and the others wait their turn. None outlasts the server."""

    def __init__(self, workspace: Workspace) -> None:
        self._pool = ThreadPoolExecutor(_RUNNING_AT_ONCE, "job")
        self._jobs: dict[str, Job[Any]] = {}
        self._lock = Lock()

    def start(self, label: str, work: Callable[[Progress], T], subject: object = None) -> Job[T]:
        """Run `work` as a job. `subject` is what it works on, such as a sheet, by which `about` finds it."""
        with self._lock:
            for old in [one for one in self._jobs.values() if one.state != "running"][:-_ENDED_JOBS_KEPT]:
                del self._jobs[old.id]
            job = Job(self._pool, label, work, subject)
            self._jobs[job.id] = job
        return job

    def find(self, id: str) -> Job[Any] | None:
        """The job with this id, if it is running or is among the last that ended."""
        return self._jobs.get(id)

    def about(self, subject: object) -> list[Job[Any]]:
        """The jobs that were started with this subject, the oldest first."""
        with self._lock:
            return [job for job in self._jobs.values() if job.subject is subject]

    def discard(self, *jobs: Job[Any]) -> None:
        """Cancel the jobs, wait until they have stopped, and let go of their results."""
        for job in jobs:
            job.cancel()
        for job in jobs:
            job.wait()
            with self._lock:
                self._jobs.pop(job.id, None)

    def close(self) -> None:
        """Stop every job."""
        while self._jobs:  # one may start another as it ends
            self.discard(*self._jobs.values())
        self._pool.shutdown()
