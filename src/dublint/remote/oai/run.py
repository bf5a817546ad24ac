"""One harvest's options, store and outcome, and the state that its steps share."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from dublint.model import Notice
from dublint.remote.http import RetryPolicy
from dublint.remote.oai.checkpoints import Checkpoints
from dublint.remote.oai.protocol import HarvestTarget, in_set
from dublint.remote.oai.repository import HarvestedItem, Repository
from dublint.values.wording import counted

MAX_NOTICES = 200
_NAMED = 5


@dataclass
class HarvestOutcome:
    """What a harvest brought, and why it is partial if it is."""

    url: str
    prefixes: list[str] = field(default_factory=list)
    since: str | None = None  # if only the changes were asked for
    records: int = 0  # that came in this run, not counting pages
    deletions: int = 0  # that the repository announced
    unreadable: int = 0
    listed: int = 0  # headers, also those of the run that this one carries on
    size: int | None = 0  # the sum of the lists' sizes, if each is known
    causes: list[str] = field(default_factory=list)  # of stopping early
    is_in_doubt: bool = False  # a list ended properly, but sooner than was to be expected
    missing: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def is_partial(self) -> bool:
        """Whether it stopped early, or some listed records could not be fetched."""
        return bool(self.causes or self.missing)

    @property
    def verdict(self) -> str:
        """The outcome in a word or two: whole, in doubt, partial or failed."""
        if self.is_partial:
            return "partial" if self.listed else "failed"
        return "in doubt" if self.is_in_doubt else "whole"

    def shortfall(self) -> str:
        """Why the harvest is partial, as a sentence that can follow the repository's address."""
        causes = list(dict.fromkeys(self.causes))
        if self.missing:
            named = ", ".join(self.missing[:_NAMED]) + (" and others" if len(self.missing) > _NAMED else "")
            causes.append(f"the repository fails on {counted(len(self.missing), 'record')} ({named})")
        why = "; ".join(causes).removesuffix(".")
        stop = "" if why.endswith("?") else "."
        if not self.listed and not self.missing:
            return f"nothing could be harvested: {why}{stop}"
        if self.size and self.size > self.listed:
            return f"the harvest is partial, with {self.listed:,} of {self.size:,} records: {why}{stop}"
        return f"the harvest is partial, after {counted(self.listed, 'record')}: {why}{stop}"


class HarvestStore(Protocol):
    """Where harvested records go: a catalog's source, or a journal."""

    def state(self) -> Mapping[str, Any]:
        """The checkpoints that were last saved, or nothing."""

    def save(self, items: Sequence[HarvestedItem], pass_number: int, state: Mapping[str, Any]) -> None:
        """Store the items, marked with the pass's number, and the checkpoints: all or nothing."""

    def seen(self, pass_number: int, identifiers: Collection[str]) -> set[str]:
        """Those of the identifiers that this pass or a later one has marked."""

    def unseen(self, pass_number: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The identifier and the sets of each record that neither this pass nor a later one has marked."""


@dataclass(frozen=True)
class HarvestOptions:
    """How to harvest. `say` is given each remark for the user, and `progress` the count of records so far."""

    full: bool = False
    remove_missing: bool = False  # also after a full list that is in doubt
    retry: RetryPolicy = RetryPolicy()  # noqa: RUF009 - it is frozen
    say: Callable[[str], None] = lambda remark: None
    progress: Callable[[int], None] = lambda count: None


@dataclass
class HarvestRun:
    """The state that the steps of one harvest share."""

    target: HarvestTarget
    store: HarvestStore
    options: HarvestOptions
    repository: Repository
    checkpoints: Checkpoints
    outcome: HarvestOutcome

    def say(self, remark: str) -> None:
        """Tell the user something about this repository."""
        self.options.say(f"{self.target.url}: {remark}")

    def save(self, items: Sequence[HarvestedItem], pass_number: int) -> None:
        """Store the items together with the checkpoints as they now stand."""
        self.store.save(items, pass_number, self.checkpoints.to_json())

    def keep(self, items: Sequence[HarvestedItem], pass_number: int, set_spec: str = "") -> None:
        """Store and count what the repository sent, less what lies outside the dates, in case it ignored them."""
        wanted = [item for item in items if self.target.in_window(item.datestamp)]
        # A page may hold both a record's deletion and its return.
        latest = {item.identifier: item for item in sorted(wanted, key=lambda item: item.datestamp) if item.identifier}
        kept = [item for item in wanted if latest.get(item.identifier) is item]
        for item in kept:
            if set_spec and item.records and not in_set(item.sets, set_spec):
                item.records[0].collections += (set_spec,)
        if checkpoint := self.checkpoints.sets.get(set_spec):
            checkpoint.missing = [identifier for identifier in checkpoint.missing if identifier not in latest]
        self.save(kept, pass_number)
        outcome = self.outcome
        outcome.records += sum(bool(item.records) for item in kept)
        outcome.deletions += sum(item.deleted for item in kept)
        outcome.unreadable += sum(not item.records and not item.deleted for item in wanted)
        self.options.progress(outcome.records + outcome.deletions)

    def not_seen(self, items: Sequence[HarvestedItem], pass_number: int) -> list[HarvestedItem]:
        """The deletions among the items, and the records that this pass has not yet stored."""
        seen = self.store.seen(pass_number, [item.identifier for item in items])
        return [item for item in items if item.deleted or item.identifier not in seen]

    def report(self, notices: Sequence[Notice]) -> None:
        """Tell the user what was wrong with a response, once for each kind of fault."""
        for notice in (notice._replace(line=None) for notice in notices):
            if notice in self.outcome.notices or len(self.outcome.notices) >= MAX_NOTICES:
                continue
            self.outcome.notices.append(notice)
            problem = notice.problem + (f" ({notice.value})" if notice.value else "")
            if notice.rule == "read-repair":
                self.say(f"{problem}. It was repaired.")
            elif notice.rule != "skipped-content":
                self.say(f"{problem}: {notice.advice}.")
