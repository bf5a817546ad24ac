"""What the steps of one harvest share."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from dublint.model import Notice
from dublint.remote.http.retry import RetryPolicy
from dublint.remote.oai.checkpoints import Checkpoints
from dublint.remote.oai.outcome import HarvestOutcome
from dublint.remote.oai.protocol import in_set
from dublint.remote.oai.repository import Identity, Repository
from dublint.remote.oai.responses import Item
from dublint.remote.oai.target import HarvestTarget


class Store(Protocol):
    """Where a harvest goes."""

    def state(self) -> Mapping[str, Any]: ...

    def save(self, items: Sequence[Item], sweep: int, state: Mapping[str, Any]) -> None:
        """All of it or none. Each item is marked with the sweep's number."""

    def seen(self, sweep: int, identifiers: Collection[str]) -> set[str]:
        """Those that this sweep has marked."""

    def unseen(self, sweep: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The identifier and the sets of each record that it has not."""


@dataclass(frozen=True)
class HarvestOptions:
    full: bool = False
    remove_missing: bool = False  # also after a full list that is in doubt
    patience: RetryPolicy = RetryPolicy()  # noqa: RUF009 - it is frozen
    say: Callable[[str], None] = lambda remark: None
    progress: Callable[[int], None] = lambda count: None


@dataclass
class Run:
    target: HarvestTarget
    store: Store
    options: HarvestOptions
    repository: Repository
    identity: Identity
    bookmarks: Checkpoints
    outcome: HarvestOutcome

    def say(self, remark: str) -> None:
        self.options.say(f"{self.target.url}: {remark}")

    def save(self, items: Sequence[Item], sweep: int) -> None:
        self.store.save(items, sweep, self.bookmarks.to_json())

    def keep(self, items: Sequence[Item], sweep: int, set_spec: str = "") -> None:
        """Saves and counts what the repository sent, less what lies outside the dates: not every one minds them."""
        wanted = [item for item in items if self.target.in_window(item.datestamp)]
        # A page may hold both a record's deletion and its return.
        latest = {item.identifier: item for item in sorted(wanted, key=lambda item: item.datestamp) if item.identifier}
        kept = [item for item in wanted if latest.get(item.identifier) is item]
        for item in kept:
            if set_spec and item.records and not in_set(item.sets, set_spec):
                item.records[0].collections += (set_spec,)
        if bookmark := self.bookmarks.sets.get(set_spec):
            bookmark.missing = [identifier for identifier in bookmark.missing if identifier not in latest]
        self.save(kept, sweep)
        outcome = self.outcome
        outcome.records += sum(bool(item.records) for item in kept)
        outcome.deletions += sum(item.deleted for item in kept)
        outcome.unreadable += sum(not item.records and not item.deleted for item in wanted)
        self.options.progress(outcome.records + outcome.deletions)

    def not_seen(self, items: Sequence[Item], sweep: int) -> list[Item]:
        seen = self.store.seen(sweep, [item.identifier for item in items])
        return [item for item in items if item.deleted or item.identifier not in seen]

    def report(self, notices: Sequence[Notice]) -> None:
        for notice in self.outcome.note([notice._replace(line=None) for notice in notices]):
            problem = notice.problem.replace("The file", "A response") + (f" ({notice.value})" if notice.value else "")
            if notice.rule == "read-repair":
                self.say(f"{problem}. It was repaired.")
            elif notice.rule != "skipped-content":
                self.say(f"{problem}: {notice.advice}.")
