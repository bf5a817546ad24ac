"""How far the harvests of one repository have come. This is saved with every page, in the same transaction.

The attributes' names are the keys of the saved JSON, so renaming one needs a migration.
"""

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
class ListPass:
    """One pass through a repository's list. The store marks each record that comes with the pass's number."""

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
        """Whether it lists every record, so that one which it lacks has been removed."""
        return not (self.since or self.until or self.is_excerpt)

    def note_times(self, response_date: str | None, datestamps: list[str]) -> None:
        """Note when the pass began, and the newest of a page's datestamps up to then."""
        self.started = started = self.started or stamp(read_time(response_date) or datetime.now(UTC))
        stamps = (stamp(moment) for text in set(datestamps) if (moment := read_time(text)))
        self.newest = max([self.newest, *(text for text in stamps if text <= started)])


@dataclass
class Checkpoint:
    """How far one set, or the whole repository, has been harvested."""

    prefix: str | None = None
    reached: str | None = None  # every change before this time has arrived
    swept: str | None = None  # when the last full pass ended, by our own clock
    missing: list[str] = field(default_factory=list)  # records that are listed, but that could not be had
    unfinished: ListPass | None = None

    @property
    def since(self) -> str | None:
        """The `from` argument for the next harvest of changes, or None if everything is still to be fetched."""
        return _earlier(self.reached, OVERLAP)

    def finish(self, list_pass: ListPass) -> None:
        """Record that a pass has reached its end.

        The next harvest starts at the newest change that was seen, which holds whatever the repository's lag or time
        zone, but no more than the longest lag before this pass.
        """
        self.unfinished = None
        if list_pass.is_excerpt or not list_pass.started or (list_pass.is_full and not list_pass.count):
            return
        self.prefix = list_pass.prefix
        if list_pass.count < (list_pass.size or 0) * _LEAST_SHARE_OF_ESTIMATE:
            return  # whatever it left out gets another chance
        known = None if list_pass.is_full else self.reached
        self.reached = min(
            list_pass.started, max(list_pass.newest, known or "", _earlier(list_pass.started, LONGEST_LAG) or "")
        )
        if list_pass.is_full:
            self.swept = stamp(datetime.now(UTC))


def _earlier(time: str | None, by: timedelta) -> str | None:
    moment = read_time(time)
    return stamp(moment - by) if moment and moment.year > 1 else None


@dataclass
class Checkpoints:
    """The checkpoint of each set that has been harvested from one address."""

    url: str
    sweeps: int = 0  # how many passes have been begun
    sets: dict[str, Checkpoint] = field(default_factory=dict)  # the whole repository is ""

    def next_number(self) -> int:
        """Give out the number for a new pass."""
        self.sweeps += 1
        return self.sweeps

    def to_json(self) -> dict[str, Any]:
        """The checkpoints as they are saved."""
        return {"dublint": VERSION, **asdict(self)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any], url: str) -> "Checkpoints":
        """Read saved checkpoints. Those that were saved for another address are forgotten."""
        if data.get("dublint", VERSION) != VERSION:
            raise DublintError.at(url, "a later Dublint made the last harvest. Upgrade to carry on from it.")
        checkpoints = cls(url, data.get("sweeps", 0))
        for name, saved in data["sets"].items() if data.get("url") == url else ():
            unfinished = saved["unfinished"] and ListPass(**saved["unfinished"])
            checkpoints.sets[name] = Checkpoint(**{**saved, "unfinished": unfinished})
        return checkpoints
