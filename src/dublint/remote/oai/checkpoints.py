"""How far the harvests of one repository have come. It is saved with every page, in the same transaction."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

from dublint.model import DublintError
from dublint.remote.oai.protocol import read_time, stamp

VERSION = 1
# A repository's list may lag behind its datestamps, as DSpace's does until its nightly indexing.
LONGEST_LAG = timedelta(days=1)
OVERLAP = timedelta(seconds=2)
_LEAST_SHARE_OF_ESTIMATE = 0.9


@dataclass
class Sweep:
    """One pass through one list. The store marks each record that it meets with the sweep's number."""

    number: int
    prefix: str
    since: str | None = None
    until: str | None = None
    is_excerpt: bool = False  # the dates are the user's
    started: str | None = None  # by the repository's clock
    newest: str = ""  # of the datestamps up to the start
    token: str | None = None  # asks for the next page
    count: int = 0  # of the headers before that page
    size: int | None = None

    @property
    def is_full(self) -> bool:
        return not (self.since or self.until or self.is_excerpt)

    def note_times(self, response_date: str | None, datestamps: list[str]) -> None:
        self.started = started = self.started or stamp(read_time(response_date) or datetime.now(UTC))
        stamps = (stamp(moment) for text in set(datestamps) if (moment := read_time(text)))
        self.newest = max([self.newest, *(text for text in stamps if text <= started)])


@dataclass
class Checkpoint:
    """Of one set, or of the whole repository."""

    prefix: str | None = None
    reached: str | None = None  # every change before this time has arrived
    swept: str | None = None  # when the last full sweep ended, by our own clock
    missing: list[str] = field(default_factory=list)  # records that are listed, but that could not be had
    unfinished: Sweep | None = None

    @property
    def since(self) -> str | None:
        return _earlier(self.reached, OVERLAP)

    def finish(self, sweep: Sweep) -> None:
        """The next harvest starts at the newest change that was seen, which holds whatever the lag or the time zone,
        but no more than the longest lag before this one."""
        self.unfinished = None
        if sweep.is_excerpt or not sweep.started or (sweep.is_full and not sweep.count):
            return
        self.prefix = sweep.prefix
        if sweep.count < (sweep.size or 0) * _LEAST_SHARE_OF_ESTIMATE:
            return  # whatever it left out gets another chance
        known = None if sweep.is_full else self.reached
        self.reached = min(sweep.started, max(sweep.newest, known or "", _earlier(sweep.started, LONGEST_LAG) or ""))
        if sweep.is_full:
            self.swept = stamp(datetime.now(UTC))


def _earlier(time: str | None, by: timedelta) -> str | None:
    moment = read_time(time)
    return stamp(moment - by) if moment and moment.year > 1 else None


@dataclass
class Checkpoints:
    url: str
    sweeps: int = 0
    sets: dict[str, Checkpoint] = field(default_factory=dict)  # the whole repository is ""

    def next_number(self) -> int:
        self.sweeps += 1
        return self.sweeps

    def to_json(self) -> dict[str, Any]:
        return {"dublint": VERSION, **asdict(self)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any], url: str) -> "Checkpoints":
        """Those of another address are forgotten."""
        if data.get("dublint", VERSION) != VERSION:
            raise DublintError.at(url, "a later Dublint made the last harvest. Upgrade to carry on from it.")
        bookmarks = cls(url, data.get("sweeps", 0))
        for name, saved in data["sets"].items() if data.get("url") == url else ():
            unfinished = saved["unfinished"] and Sweep(**saved["unfinished"])
            bookmarks.sets[name] = Checkpoint(**{**saved, "unfinished": unfinished})
        return bookmarks
