"""Getting round a record that breaks its whole page: the bare headers still list, and each record can be asked for."""

from dataclasses import replace

from dublint.remote.http.errors import Failure, Stop, has_code
from dublint.remote.oai.checkpoints import Sweep
from dublint.remote.oai.listing import Listing
from dublint.remote.oai.run import Run

MAX_MISSING = 1000  # records that the repository lists and then fails on
MAX_MISSING_IN_A_ROW = 10


class OneByOne:
    """For one set. A record that fails is noted in its bookmark, and asked for again in every later run."""

    def __init__(self, run: Run, set_spec: str) -> None:
        self._run = run
        self._set = set_spec
        self._bookmark = run.bookmarks.sets[set_spec]
        self._failed: set[str] = set()  # in this run
        self._in_a_row = 0

    @property
    def failures(self) -> int:
        return len(self._failed)

    def complete(self, broken: Sweep, cause: Failure) -> Listing:
        """Fetches what the sweep has not seen, and gives the listing that took its place. Raises `cause` if this way
        fails too."""
        run = self._run
        headers = replace(broken, token=None, count=0)
        listing = Listing(run.repository.list_headers, headers, self._set, run.identity.has_seconds)
        try:
            for number, page in enumerate(listing):
                if number == 0 and page.items:
                    run.say(f"{cause}. Asking for the other records one by one.")
                for header in run.not_seen(page.items, broken.number):
                    if header.deleted:
                        run.keep([header], broken.number, self._set)
                    elif run.target.in_window(header.datestamp):
                        self._fetch_listed(header.identifier, broken)
        except Stop:
            raise
        except Failure:
            raise cause from None
        if headers.count <= broken.count:
            raise cause
        return listing

    def retry_missing(self, sweep: Sweep) -> None:
        for identifier in [one for one in self._bookmark.missing if one not in self._failed]:
            if (failure := self._fetch(identifier, sweep)) and has_code(failure, "idDoesNotExist"):
                self._bookmark.missing.remove(identifier)

    def _fetch_listed(self, identifier: str, sweep: Sweep) -> None:
        failure = self._fetch(identifier, sweep)
        self._in_a_row = self._in_a_row + 1 if failure else 0
        if failure is None:
            return
        if self._in_a_row >= MAX_MISSING_IN_A_ROW or len(self._bookmark.missing) >= MAX_MISSING:
            raise failure
        self._failed.add(identifier)
        if identifier not in self._bookmark.missing:
            self._bookmark.missing.append(identifier)

    def _fetch(self, identifier: str, sweep: Sweep) -> Failure | None:
        try:
            item = self._run.repository.get_record(identifier, sweep.prefix)
        except Stop:
            raise
        except Failure as failure:
            return failure
        self._run.keep([item], sweep.number, self._set)
        return None
